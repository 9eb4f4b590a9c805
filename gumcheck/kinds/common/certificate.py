"""What a laboratory declares about its certificates: how U is rounded, and the least U."""

from dataclasses import dataclass
from decimal import Decimal

from gumcheck.kinds.common.statements import Statement, amount, with_unit
from refimpl.rounding import Rounded, Rule, is_below, round_interval, round_result

_OF_U: dict[Rule, str] = {
    "nearest": "U is rounded to nearest",
    "up": "U is rounded up",
    "up-over-5-percent": "U is rounded to nearest, or up where that would lose over 5 %",
}
_OF_ENDS: dict[Rule, str] = {
    "nearest": "The ends are rounded to nearest",
    "up": "The ends are rounded outwards",
    "up-over-5-percent": "The ends are rounded to nearest, or outwards where that would lose over "
    "5 % of the width",
}


@dataclass(frozen=True)
class Certificate:
    """For one row of a statement. ``rule`` is None, and ``cmc`` zero, where none is declared."""

    rule: Rule | None = None
    cmc: float = 0.0
    digits: int = 2

    def rounded(self, estimate: float, U: float) -> Rounded:
        return round_result(estimate, U, self.digits, self.rule or "nearest", self.cmc)

    def ends(self, low: float, high: float, u: float) -> tuple[Decimal, Decimal]:
        return round_interval(low, high, u, self.digits, self.rule or "nearest", self.cmc)

    def statement(
        self, quantity: str, estimate: float, U: float, unit: str, coverage: str, basis: str
    ) -> Statement:
        """The estimate ± U."""
        result = with_unit(self.rounded(estimate, U), unit)
        return Statement(quantity, result, coverage, basis + self.remark(U, unit))

    def remark(self, U: float, unit: str, of_ends: bool = False) -> str:
        """Sentences to follow a basis: whether the CMC replaced ``U``, and the rule."""
        if not (self.rule or self.cmc):
            return ""
        rule = (_OF_ENDS if of_ends else _OF_U)[self.rule or "nearest"]
        if not self.cmc:
            return f" {rule}."
        cmc = amount(self.cmc, unit, len(Decimal(f"{self.cmc:.12g}").normalize().as_tuple().digits))
        if not is_below(U, self.cmc):
            return f" {rule}, and never to less than the laboratory's CMC of {cmc}."
        digits = next(n for n in range(self.digits, 18) if float(amount(U, "", n)) < self.cmc)
        return (
            f" The laboratory's CMC of {cmc} replaces the computed "
            f"{'half-width' if of_ends else 'U'} of {amount(U, unit, digits)}, so the interval is "
            f"wider than its coverage needs. {rule}, and never to less than the CMC."
        )
