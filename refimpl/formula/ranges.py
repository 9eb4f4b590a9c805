"""Ranges that hold a formula's value and its derivatives, by interval arithmetic.

A range holds every value that its operation can take, up to double-precision rounding. Where an
operation may be undefined it is the whole line, and so is its derivative where it may jump.
In a branch of an ``if``, a range holds the values at the points where that branch is taken.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from refimpl.formula.guards import Bound, bounds_in_branches
from refimpl.formula.operations import COMPARISONS, DOUBLE_TIE, SWITCHES
from refimpl.formula.parser import Formula, Step
from refimpl.formula.precise import partial_formula


class Range(NamedTuple):
    low: float
    high: float

    @classmethod
    def of(cls, *values: float) -> "Range":
        return cls(min(values), max(values)) if all(map(math.isfinite, values)) else WHOLE

    @property
    def size(self) -> float:
        """The largest magnitude."""
        return max(-self.low, self.high)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def plus(self, other: "Range") -> "Range":
        return Range.of(self.low + other.low, self.high + other.high)

    def times(self, other: "Range") -> "Range":
        return Range.of(*(a * b for a in self for b in other))


WHOLE = Range(-math.inf, math.inf)
_NEVER, _ALWAYS, _SOMETIMES = Range(0.0, 0.0), Range(1.0, 1.0), Range(0.0, 1.0)


def ranges(
    formula: Formula, values: Mapping[str, Range], angles: Mapping[int, float] | None = None
) -> list[Range]:
    """Return the range of every step. Those in ``angles`` lie within half a turn of them."""
    steps: list[Range] = []
    guarded = bounds_in_branches(formula) if formula.switches else {}
    for index, step in enumerate(formula.steps):
        arguments = [steps[i] for i in step.arguments]
        if step.operation == "name":
            steps.append(values[step.text])
        elif not arguments:
            steps.append(Range.of(math.pi if step.operation == "pi" else float(step.text)))
        elif step.operation == "if":
            steps.append(_if_range(*arguments))
        elif WHOLE in arguments:
            steps.append(WHOLE)
        elif step.operation in COMPARISONS:
            steps.append(_compared(formula, step, steps))
        elif step.operation == "atan2":
            steps.append(_angle(arguments[0], arguments[1], (angles or {}).get(index, 0.0)))
        else:
            try:
                steps.append(_OPERATIONS[step.operation](*arguments))
            except (ArithmeticError, ValueError):
                steps.append(WHOLE)
        for bound in guarded.get(index, ()):
            steps[index] = _narrowed(steps[index], bound, steps)
    return steps


def derivative_ranges(formula: Formula, steps: list[Range]) -> dict[str, Range]:
    """Return the derivative's range by each name, by the chain rule over the steps' ``ranges``."""
    derivatives = dict.fromkeys(formula.names, Range(0.0, 0.0))
    adjoints = {len(steps) - 1: Range(1.0, 1.0)}
    for index, step in reversed(list(enumerate(formula.steps))):
        if index not in adjoints:  # in a branch that is never taken
            continue
        if step.operation == "name":
            derivatives[step.text] = derivatives[step.text].plus(adjoints[index])
        if step.operation in SWITCHES:
            shares = _switch_slopes(step, steps, steps[index]).items()
            adjoints |= {i: adjoints[index].times(share) for i, share in shares if share != _NEVER}
            continue
        local = dict(zip("ab", (steps[i] for i in step.arguments), strict=False), y=steps[index])
        for position, argument in enumerate(step.arguments):
            adjoints[argument] = adjoints[index].times(_partial(step.operation, position, local))
    return derivatives


def _switch_slopes(switch: Step, steps: list[Range], y: Range) -> dict[int, Range]:
    """Return a switch's slope by each argument: 1 where it is taken, and any across a jump."""
    if y == WHOLE:
        return dict.fromkeys(switch.arguments, WHOLE)
    if switch.operation == "if":
        condition, then, otherwise = switch.arguments
        holds = steps[condition]
        jump = WHOLE if holds == _SOMETIMES else _NEVER
        return {condition: jump, then: holds, otherwise: Range(1 - holds.high, 1 - holds.low)}
    taken = [i for i in switch.arguments if steps[i].low <= y.high and steps[i].high >= y.low]
    return dict.fromkeys(taken, _SOMETIMES if len(taken) > 1 else _ALWAYS)


def _compared(formula: Formula, step: Step, steps: list[Range]) -> Range:
    """Decide a comparison, unless its sides come within rounding, which a jump would magnify."""
    a, b = (steps[i] for i in step.arguments)
    margin = DOUBLE_TIE * sum(_size_before_cancelling(formula, i, steps) for i in step.arguments)
    apart = a.high + margin < b.low or b.high + margin < a.low
    if apart or (a.low == a.high and b.low == b.high):
        return Range.of(float(COMPARISONS[step.operation].on_arrays(a.low, b.low)))
    return _SOMETIMES


def _size_before_cancelling(formula: Formula, last: int, steps: list[Range]) -> float:
    """Return the size that a step would have if no terms cancelled, which its rounding goes by."""
    first, sizes = last, dict[int, float]()
    while formula.steps[first].arguments:
        first = formula.steps[first].arguments[0]
    for index in range(first, last + 1):
        step = formula.steps[index]
        parts, sizes[index] = [sizes[i] for i in step.arguments], steps[index].size
        if step.operation in ("+", "-", "negate", "abs", "min", "max"):
            sizes[index] = sum(parts)
        elif step.operation == "*":
            sizes[index] = math.prod(parts)
        elif step.operation == "/" and steps[index] != WHOLE:
            divisor = _magnitude(steps[step.arguments[1]]).low
            sizes[index] = (parts[0] / divisor) * (parts[1] / divisor)
    return sizes[last]


def _if_range(holds: Range, then: Range, otherwise: Range) -> Range:
    if holds == _SOMETIMES:
        return Range.of(*then, *otherwise)
    return {_ALWAYS: then, _NEVER: otherwise}.get(holds, WHOLE)


def _narrowed(own: Range, bound: Bound, steps: list[Range]) -> Range:
    """Narrow a range by a bound, if its condition holds in just a part of the box."""
    if own == WHOLE or steps[bound.condition] != _SOMETIMES:
        return own
    by = Range.of(0.0) if bound.step is None else steps[bound.step].times(Range.of(bound.sign))
    if bound.is_upper:
        return Range(min(own.low, by.high), min(own.high, by.high))
    return Range(max(own.low, by.low), max(own.high, by.low))


def _partial(operation: str, position: int, local: dict[str, Range]) -> Range:
    y = local["y"]
    wraps = operation == "atan2" and y.high - y.low > math.pi
    if y == WHOLE or operation in COMPARISONS or wraps:
        return WHOLE
    if operation in ("abs", "hypot") and y.low == 0:
        return Range(-1.0, 1.0)  # at a kink, every slope between those on either side
    if operation == "round" and y.low == y.high:
        return Range(0.0, 0.0)
    return ranges(partial_formula(operation, position), local)[-1]


def _monotonic(function: Callable[[float], float]) -> Callable[[Range], Range]:
    return lambda a: Range.of(function(a.low), function(a.high))


def _magnitude(a: Range) -> Range:
    return Range(0.0 if a.holds(0) else min(map(abs, a)), a.size)


def _quotient(a: Range, b: Range) -> Range:
    return WHOLE if b.holds(0) else Range.of(*(x / y for x in a for y in b))


def _power(a: Range, b: Range) -> Range:
    whole = b.low == b.high and b.low.is_integer()
    if (a.low < 0 and not whole) or (a.holds(0) and b.low < 0):
        return WHOLE
    bases = (*a, 0.0) if a.holds(0) else a
    return Range.of(*(math.pow(x, y) for x in bases for y in b))


def _passes(a: Range, point: float, period: float) -> bool:
    return math.floor((a.high - point) / period) >= math.ceil((a.low - point) / period)


def _sinusoid(function: Callable[[float], float], peak: float) -> Callable[[Range], Range]:
    def of(a: Range) -> Range:
        turns = ((1.0, peak), (-1.0, peak + math.pi))
        return Range.of(*map(function, a), *(y for y, x in turns if _passes(a, x, math.tau)))

    return of


def _angle(y: Range, x: Range, centre: float) -> Range:
    """Bound atan2 over a rectangle: without the origin, it is seen widest at its corners."""
    corners = Range.of(*(math.remainder(math.atan2(a, b) - centre, math.tau) for a in y for b in x))
    if (y.holds(0) and x.holds(0)) or corners.high - corners.low > math.pi:
        corners = Range(-math.pi, math.pi)
    return corners.plus(Range.of(centre))


def _rounded(a: Range, step: Range) -> Range:
    counts = _quotient(a, _magnitude(step))
    nearest = Range.of(*(math.copysign(math.floor(abs(n) + 0.5), n) for n in counts))
    return nearest.times(_magnitude(step))


_OPERATIONS: dict[str, Callable[..., Range]] = {
    "+": Range.plus,
    "-": lambda a, b: Range.of(a.low - b.high, a.high - b.low),
    "*": Range.times,
    "/": _quotient,
    "^": _power,
    "negate": lambda a: Range(-a.high, -a.low),
    "ln": _monotonic(math.log),
    **{
        name: _monotonic(getattr(math, name))
        for name in ("sqrt", "exp", "log", "log10", "asin", "acos", "atan", "sinh", "tanh")
    },
    "sin": _sinusoid(math.sin, math.pi / 2),
    "cos": _sinusoid(math.cos, 0.0),
    "tan": lambda a: WHOLE if _passes(a, math.pi / 2, math.pi) else _monotonic(math.tan)(a),
    "cosh": lambda a: _monotonic(math.cosh)(_magnitude(a)),
    "abs": _magnitude,
    "hypot": lambda a, b: Range.of(*map(math.hypot, _magnitude(a), _magnitude(b))),
    "round": _rounded,
    "min": lambda *parts: Range(min(a.low for a in parts), min(a.high for a in parts)),
    "max": lambda *parts: Range(max(a.low for a in parts), max(a.high for a in parts)),
}
