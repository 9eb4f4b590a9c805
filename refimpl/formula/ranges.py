"""Ranges that hold a formula's value and its derivatives, by interval arithmetic.

A range holds every value that its operation can take, up to double-precision rounding. Where an
operation may be undefined or may jump, it is the whole line.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from refimpl.formula.parser import Formula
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


def ranges(
    formula: Formula, values: Mapping[str, Range], angles: Mapping[int, float] | None = None
) -> list[Range]:
    """Of every step. Those in ``angles`` lie within half a turn of them, as on arrays."""
    found: list[Range] = []
    for index, step in enumerate(formula.steps):
        arguments = [found[i] for i in step.arguments]
        if step.operation == "name":
            found.append(values[step.text])
        elif not arguments:
            found.append(Range.of(math.pi if step.operation == "pi" else float(step.text)))
        elif WHOLE in arguments:
            found.append(WHOLE)
        elif step.operation == "atan2":
            found.append(_angle(arguments[0], arguments[1], (angles or {}).get(index, 0.0)))
        else:
            try:
                found.append(_OPERATIONS[step.operation](*arguments))
            except (ArithmeticError, ValueError):
                found.append(WHOLE)
    return found


def derivative_ranges(formula: Formula, steps: list[Range]) -> dict[str, Range]:
    """By each name, from the ``ranges`` of the steps: the chain rule from the last step back."""
    found = dict.fromkeys(formula.names, Range(0.0, 0.0))
    adjoints = {len(steps) - 1: Range(1.0, 1.0)}
    for index, step in reversed(list(enumerate(formula.steps))):
        if step.operation == "name":
            found[step.text] = found[step.text].plus(adjoints[index])
        local = dict(zip("ab", (steps[i] for i in step.arguments), strict=False), y=steps[index])
        for position, argument in enumerate(step.arguments):
            adjoints[argument] = adjoints[index].times(_partial(step.operation, position, local))
    return found


def _partial(operation: str, position: int, local: dict[str, Range]) -> Range:
    y = local["y"]
    if y == WHOLE or (operation == "atan2" and y.high - y.low > math.pi):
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


def _wave(function: Callable[[float], float], peak: float) -> Callable[[Range], Range]:
    def of(a: Range) -> Range:
        turns = ((1.0, peak), (-1.0, peak + math.pi))
        return Range.of(*map(function, a), *(y for y, x in turns if _passes(a, x, math.tau)))

    return of


def _angle(y: Range, x: Range, centre: float) -> Range:
    """A rectangle that does not hold the origin is seen widest at its corners."""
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
    "sin": _wave(math.sin, math.pi / 2),
    "cos": _wave(math.cos, 0.0),
    "tan": lambda a: WHOLE if _passes(a, math.pi / 2, math.pi) else _monotonic(math.tan)(a),
    "cosh": lambda a: _monotonic(math.cosh)(_magnitude(a)),
    "abs": _magnitude,
    "hypot": lambda a, b: Range.of(*map(math.hypot, _magnitude(a), _magnitude(b))),
    "round": _rounded,
}
