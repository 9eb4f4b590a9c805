"""Every operator and function that a formula may use, each with its partial derivatives."""

import operator
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import mpmath
import numpy as np

mp = mpmath.mp.clone()  # a private context: the caller's mpmath precision is left alone
mp.dps = 60

Real = Any  # an mpmath number, which the library does not annotate
MAX_DECADES = 5000  # of an intermediate value; far beyond double precision, and still quick
CANCELLED = mp.mpf("1e-50")  # of the terms' size: what is left of an exact cancellation
DOUBLE_TIE = 4 * sys.float_info.epsilon  # the same in double precision


@dataclass(frozen=True)
class Operation:
    """One operation in high precision and on arrays, and its derivative by each argument.

    The derivatives are themselves formulas, in the arguments ``a`` and ``b`` and the result ``y``.
    A comparison has none, nor has a switch, whose slope is that of the argument that it takes.
    """

    precise: Callable[..., Real]
    on_arrays: Callable[..., Any]
    partials: tuple[str, ...] = ()


def _exp(a: Real) -> Real:
    if a > MAX_DECADES * mp.ln10:
        raise OverflowError
    return mp.exp(a) if a > -MAX_DECADES * mp.ln10 else mp.zero


def _power(a: Real, b: Real) -> Real:
    if a != 0 and _exp(b * mp.log(abs(a))) == 0 and (a > 0 or mp.isint(b)):
        return mp.zero
    return a**b


def _hyperbolic(function: Callable[[Real], Real]) -> Callable[[Real], Real]:
    def bounded(a: Real) -> Real:
        _exp(abs(a))
        return function(a)

    return bounded


def _round(a: Real, step: Real) -> Real:
    # The nudge keeps a decimal tie, which binary cannot hold, on its side away from zero.
    return mp.sign(a) * mp.floor(abs(a / step) + mp.mpf("0.5") + mp.mpf("1e-40")) * abs(step)


def _round_arrays(a: Any, step: Any) -> Any:
    return np.sign(a) * np.floor(np.abs(a / step) + 0.5) * np.abs(step)


def tied(a: Real, b: Real) -> bool:
    """Return whether two numbers are equal but for rounding, as 0.1 + 0.2 and 0.3 are."""
    return bool(abs(a - b) <= CANCELLED * (abs(a) + abs(b)))


def _comparison(holds: Callable[[Any, Any], Any]) -> Operation:
    """Make an operation that is 1 where it holds, 0 where not, and NaN on an undefined side."""

    def on_arrays(a: Any, b: Any) -> Any:
        truth = np.where(np.isclose(a, b, rtol=DOUBLE_TIE, atol=0), holds(0, 0), holds(a, b))
        return np.where(np.isnan(a) | np.isnan(b), np.nan, truth)

    return Operation(lambda a, b: mp.mpf(holds(0, 0) if tied(a, b) else holds(a, b)), on_arrays)


def _if_arrays(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition, then, otherwise))


OPERATORS = {
    "+": Operation(lambda a, b: a + b, np.add, ("1", "1")),
    "-": Operation(lambda a, b: a - b, np.subtract, ("1", "-1")),
    "*": Operation(lambda a, b: a * b, np.multiply, ("b", "a")),
    "/": Operation(lambda a, b: a / b, np.divide, ("1/b", "-y/b")),
    "^": Operation(_power, np.power, ("b*a^(b-1)", "y*ln(a)")),
    "negate": Operation(lambda a: -a, np.negative, ("-1",)),
}

_UNDEFINED = "0/0"
FUNCTIONS = {
    "sqrt": Operation(mp.sqrt, np.sqrt, ("1/(2*y)",)),
    "exp": Operation(_exp, np.exp, ("y",)),
    "ln": Operation(mp.log, np.log, ("1/a",)),
    "log": Operation(mp.log, np.log, ("1/a",)),
    "log10": Operation(mp.log10, np.log10, ("1/(a*ln(10))",)),
    "sin": Operation(mp.sin, np.sin, ("cos(a)",)),
    "cos": Operation(mp.cos, np.cos, ("-sin(a)",)),
    "tan": Operation(mp.tan, np.tan, ("1+y^2",)),
    "asin": Operation(mp.asin, np.arcsin, ("1/sqrt(1-a^2)",)),
    "acos": Operation(mp.acos, np.arccos, ("-1/sqrt(1-a^2)",)),
    "atan": Operation(mp.atan, np.arctan, ("1/(1+a^2)",)),
    "atan2": Operation(mp.atan2, np.arctan2, ("b/(a^2+b^2)", "-a/(a^2+b^2)")),
    "sinh": Operation(_hyperbolic(mp.sinh), np.sinh, ("cosh(a)",)),
    "cosh": Operation(_hyperbolic(mp.cosh), np.cosh, ("sinh(a)",)),
    "tanh": Operation(mp.tanh, np.tanh, ("1-y^2",)),
    "abs": Operation(abs, np.abs, ("a/y",)),
    "hypot": Operation(mp.hypot, np.hypot, ("a/y", "b/y")),
    "round": Operation(_round, _round_arrays, (_UNDEFINED, _UNDEFINED)),
}

COMPARISONS = {
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
}

# A switch gives one of its arguments.
SWITCHES = {
    "min": Operation(min, lambda *values: reduce(np.minimum, values)),
    "max": Operation(max, lambda *values: reduce(np.maximum, values)),
    "if": Operation(lambda condition, a, b: a if condition else b, _if_arrays),
}

OPERATIONS = OPERATORS | FUNCTIONS | COMPARISONS | SWITCHES
