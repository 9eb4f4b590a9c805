"""What a laboratory declares about its certificates: how U is rounded, and the least U."""

from dataclasses import dataclass
from decimal import Decimal

from gumcheck.kinds.common.statements import Meaning, amount, statement, with_unit
from gumcheck.record.messages import Message, message
from gumcheck.record.statements import Stated
from refimpl.rounding import Rounded, Rule, is_below, round_interval, round_result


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
        self,
        name: str,
        estimate: float,
        U: float,
        unit: str,
        meaning: Meaning,
        *basis: Message | None,
    ) -> Stated:
        """State the estimate ± U."""
        quoted = with_unit(self.rounded(estimate, U), unit)
        return statement(name, quoted, meaning, *basis, self.remark(U, unit))

    def remark(self, U: float, unit: str, of_ends: bool = False) -> Message | None:
        """Say by which rule ``U`` is rounded and whether the CMC replaced it, if declared."""
        rounding = "common.rounding-of-ends" if of_ends else "common.rounding-of-U"
        rule = message(rounding, rule=self.rule or "nearest")
        if not self.cmc:
            return message("common.rounded", rule=rule) if self.rule else None
        digits = len(Decimal(f"{self.cmc:.12g}").normalize().as_tuple().digits)
        floor = {"rule": rule, "cmc": self.cmc, "unit": unit, "cmc_digits": digits}
        if not is_below(U, self.cmc):
            return message("common.above-cmc", **floor)
        digits = next(n for n in range(self.digits, 18) if float(amount(U, "", n)) < self.cmc)
        return message("common.floored-by-cmc", **floor, U=U, digits=digits, of_ends=of_ends)
