"""How many digits of a result mean something."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from refimpl.exact import decade, exact

Rule = Literal["nearest", "up", "up-over-5-percent"]

_NOISE = Fraction(1, 10**12)  # a relative excess that floating-point arithmetic alone can cause
# The share of an uncertainty that rounding to nearest may take away, under each rule.
_MAY_LOSE: dict[Rule, Fraction] = {
    "nearest": Fraction(1),
    "up": Fraction(0),
    "up-over-5-percent": Fraction(5, 100),
}


@dataclass(frozen=True)
class Rounded:
    """An estimate and its uncertainty, ending at the same decimal place."""

    estimate: Decimal
    uncertainty: Decimal

    def __str__(self) -> str:
        exponent = max(self.estimate.copy_abs(), self.uncertainty).adjusted()
        if -5 <= exponent < 10:
            return f"{self.estimate:f} ± {self.uncertainty:f}"
        estimate = _times_ten_to(self.estimate, -exponent)
        return f"({estimate:f} ± {_times_ten_to(self.uncertainty, -exponent):f})e{exponent}"


def round_result(
    estimate: float, uncertainty: float, digits: int = 2, rule: Rule = "nearest", least: float = 0.0
) -> Rounded:
    """Round the uncertainty to ``digits`` digits, and the estimate to match (JCGM 100 7.2.6).

    Both go to the nearest value, and a tie away from zero. The uncertainty goes up instead where
    that would lose more than ``rule`` allows, or leave it below ``least``.
    """
    if (uncertainty := max(uncertainty, least)) == 0:
        return Rounded(Decimal(repr(estimate)), Decimal(0))
    place = last_place(uncertainty, digits)
    stated = _to_place(uncertainty, place)
    if is_below(Fraction(stated), _least_allowed(exact(uncertainty), rule, least)):
        above = Fraction(stated) + Fraction(10) ** place
        place = decade(above) - digits + 1
        stated = _to_place(above, place)
    return Rounded(_to_place(estimate, place), stated)


def round_interval(
    low: float, high: float, u: float, digits: int = 2, rule: Rule = "nearest", least: float = 0.0
) -> tuple[Decimal, Decimal]:
    """Round an interval's ends to the last place of ``u`` (JCGM 101 5.5).

    They go outwards under the rule "up", and wherever the nearest values would lose more of the
    width than ``rule`` allows, or leave a half-width below ``least``. An interval narrower than
    that is first widened equally at both ends, and then stops where ``least`` does.
    """
    centre, half = (exact(high) + exact(low)) / 2, (exact(high) - exact(low)) / 2
    if is_below(half, least):
        half, u = exact(least), least
    if u == 0:
        return Decimal(repr(low)), Decimal(repr(high))
    place = last_place(u, digits)
    ends = _to_place(centre - half, place), _to_place(centre + half, place)
    left = (Fraction(ends[1]) - Fraction(ends[0])) / 2
    if rule != "up" and not is_below(left, _least_allowed(half, rule, least)):
        return ends
    step = Fraction(10) ** place
    noise = _NOISE * half + 2 * Fraction(math.ulp(max(abs(low), abs(high))))
    reach = half - min(noise, step / 1000)
    return (
        _to_place(math.floor((centre - reach) / step) * step, place),
        _to_place(math.ceil((centre + reach) / step) * step, place),
    )


def is_below(value: float | Fraction, limit: float | Fraction) -> bool:
    """Tell whether it is below by more than floating-point noise: 0.3 is not below 0.1 + 0.2."""
    return exact(value) < exact(limit) * (1 - _NOISE)


def _least_allowed(uncertainty: Fraction, rule: Rule, least: float) -> Fraction:
    """Return the smallest figure that may stand for ``uncertainty``."""
    return max(uncertainty * (1 - _MAY_LOSE[rule]), exact(least))


def _to_place(value: float | Fraction, place: int) -> Decimal:
    steps = int(abs(exact(value)) / Fraction(10) ** place + Fraction(1, 2))
    return Decimal(f"{-steps if value < 0 else steps}e{place}")


def _times_ten_to(value: Decimal, power: int) -> Decimal:
    """Shift the decimal point exactly, whatever the precision of the decimal context."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + power))


def last_place(u: float, digits: int = 2) -> int:
    """Return the exponent l in u = c × 10^l, where c is an integer of ``digits`` digits."""
    place = decade(exact(u)) - digits + 1
    carries = exact(u) / Fraction(10) ** place + Fraction(1, 2) >= 10**digits
    return place + 1 if carries else place


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """Return half a unit in the last meaningful digit of u: the δ of JCGM 101 7.9.2."""
    return float(Fraction(10) ** last_place(u, digits) / 2) if u else 0.0
