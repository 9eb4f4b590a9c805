"""Round a risk up, a conformance probability down, and an acceptance limit inwards."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from gumcheck.kinds.base import written
from gumcheck.kinds.common import Quoted
from gumcheck.kinds.conformity.assessment import Assessment
from gumcheck.record.messages import Message, message
from refimpl.conformity import Limits
from refimpl.exact import exact
from refimpl.rounding import last_place

_LEAST_RISK, _LEAST_COMPLEMENT = Decimal("1e-300"), Decimal("1e-9")
_UP, _DOWN, _WIDE = Context(2, ROUND_CEILING), Context(2, ROUND_FLOOR), Context(700)


def _cleaned(p: float) -> Decimal:
    """Remove the noise that would turn a risk of exactly 5 % into 5.1 %."""
    return Decimal(f"{min(max(p, 0.0), 1.0):.10g}")


def risk(p: float, error: float = 0.0) -> Quoted:
    """Quote a risk to two digits, or as a bound if it is known less well or too small to hold."""
    rounded = max(_UP.plus(_cleaned(p + error)), _LEAST_RISK)
    is_bound = error > p / 10 or p < _LEAST_RISK
    return _quoted("conformity.under" if is_bound else "conformity.probability", rounded)


def conformance(inside: float, outside: float, error: float = 0.0) -> Quoted:
    """Quote two digits of the probability, or of its complement if that is the smaller."""
    if inside < outside:
        if rounded := _DOWN.plus(_cleaned(inside - error)):
            return _quoted("conformity.probability", rounded)
        return risk(inside, error)._replace(estimate=0)
    complement = max(_UP.plus(_cleaned(outside + error)), _LEAST_COMPLEMENT)
    is_bound = error > outside / 10 or outside < _LEAST_COMPLEMENT
    return _quoted("conformity.over" if is_bound else "conformity.probability", 1 - complement)


def _quoted(code: str, p: Decimal) -> Quoted:
    """Quote a probability. It travels as digits, since a float would lose its last zeros."""
    return Quoted(message(code, p=str(p)), p, role="probability")


def interval(limits: dict[int, Decimal], unit: str) -> Message:
    lower, upper = (digits(limits[side]) if side in limits else None for side in (-1, 1))
    return message("conformity.interval", lower=lower, upper=upper, unit=unit)


def digits(value: Decimal) -> str:
    return f"{value:f}" if -9 <= value.adjusted() < 16 else f"{value:e}"


def as_given(limits: Limits) -> dict[int, Decimal]:
    return {side: Decimal(written(float(limit))) for side, limit in limits.sides.items()}


def acceptance_limits(case: Assessment) -> dict[int, Decimal]:
    """Round to the third digit of u, or further to keep the value's side and the limits' order."""
    sides, value = case.acceptance.sides, exact(case.value or 0)
    start = min(
        last_place(case.u_near(limit) or float(case.measurement.u), 3) for limit in sides.values()
    )
    for place in range(start, start - 40, -1):
        rounded = {side: _inwards(limit, side, place) for side, limit in sides.items()}
        holds = all(side * (Fraction(limit) - value) >= 0 for side, limit in rounded.items())
        in_order = len(rounded) < 2 or rounded[-1] < rounded[1]
        if in_order and (case.value is None or holds == case.acceptance.holds(value)):
            break
    return rounded


def _inwards(limit: Fraction, side: int, place: int) -> Decimal:
    """Round a limit inwards, unless it has few digits."""
    if (given := Decimal(written(float(limit)))) == limit and len(given.as_tuple().digits) < 13:
        return given
    return Decimal(side * (side * limit // Fraction(10) ** place)).scaleb(place, _WIDE)
