"""How many digits of a result mean something."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from refimpl.exact import decade, exact


@dataclass(frozen=True)
class Rounded:
    """An estimate and its uncertainty, ending at the same decimal place."""

    estimate: Decimal
    uncertainty: Decimal

    def __str__(self) -> str:
        exponent = max(self.estimate.copy_abs(), self.uncertainty).adjusted()
        if -5 <= exponent < 10:
            return f"{self.estimate:f} ± {self.uncertainty:f}"
        estimate, uncertainty = (
            _times_ten_to(v, -exponent) for v in (self.estimate, self.uncertainty)
        )
        return f"({estimate:f} ± {uncertainty:f})e{exponent}"


def round_result(estimate: float, uncertainty: float, digits: int = 2) -> Rounded:
    """The uncertainty to ``digits`` digits, and the estimate to match (JCGM 100 7.2.6).

    Both go to the nearest value, and a tie away from zero.
    """
    if uncertainty == 0:
        return Rounded(Decimal(repr(estimate)), Decimal(0))
    place = last_place(uncertainty, digits)
    return Rounded(_to_place(estimate, place), _to_place(uncertainty, place))


def _to_place(value: float, place: int) -> Decimal:
    steps = int(abs(exact(value)) / Fraction(10) ** place + Fraction(1, 2))
    return Decimal(f"{-steps if value < 0 else steps}e{place}")


def _times_ten_to(value: Decimal, power: int) -> Decimal:
    """Exact, whatever the precision of the decimal context."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + power))


def last_place(u: float, digits: int = 2) -> int:
    """The exponent l in u = c × 10^l, where c is an integer of ``digits`` digits."""
    place = decade(exact(u)) - digits + 1
    carries = exact(u) / Fraction(10) ** place + Fraction(1, 2) >= 10**digits
    return place + 1 if carries else place


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """Half a unit in the last meaningful digit of u: the δ of JCGM 101 7.9.2."""
    return float(Fraction(10) ** last_place(u, digits) / 2) if u else 0.0
