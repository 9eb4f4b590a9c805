"""Formulas drawn from the whole grammar, on which double precision cannot go astray.

A step is kept only if it stays clear of every pole, kink and edge of a domain, and if nothing
cancels in it. So a correct tool agrees tightly, and its simulation has no invalid trial.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Dice
from refimpl import ProblemError
from refimpl.formula import parse
from refimpl.formula.operations import COMPARISONS, FUNCTIONS
from refimpl.formula.precise import evaluate, gradient

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)  # how tightly a text binds
# Each form, with its own binding and the least that each argument needs to go without brackets.
_Form = tuple[str, int, tuple[int, ...]]
_OPERATORS: list[_Form] = [
    ("{} + {}", _SUM, (_SUM, _PRODUCT)),
    ("{} - {}", _SUM, (_SUM, _PRODUCT)),
    ("{} * {}", _PRODUCT, (_PRODUCT, _SIGNED)),
    ("{} / {}", _PRODUCT, (_PRODUCT, _SIGNED)),
    ("{}^{}", _POWER, (_ATOM, _SIGNED)),
    ("{}**{}", _POWER, (_ATOM, _SIGNED)),
    ("-{}", _SIGNED, (_POWER,)),
]


def _call(name: str, count: int) -> _Form:
    return f"{name}({', '.join(['{}'] * count)})", _ATOM, (_SUM,) * count


_SMOOTH = [_call(name, len(f.partials)) for name, f in FUNCTIONS.items() if name != "round"]
_STEPPED: list[_Form] = [
    *(_call(name, count) for name in ("min", "max") for count in (2, 3)),
    *((f"if({{}} {sign} {{}}, {{}}, {{}})", _ATOM, (_SUM,) * 4) for sign in COMPARISONS),
    _call("round", 2),
]
_LITERALS = ("0", "1", "1", "2", "2", "3", "10", "-1", "-2", "1.0", "2.0", "0.5", "-0.5", "pi")
_SMALLEST, _LARGEST = 1e-3, 1e3  # of a value or a slope that is not zero
_MARGIN, _SPREADS = 0.05, 30  # from any trouble: absolutely, and in standard uncertainties
_TRIES = 40


@dataclass(frozen=True)
class _Term:
    """A drawn part of a formula. ``parts`` are c·u by input; ``gross``, if nothing cancelled."""

    text: str
    value: float
    binding: int = _ATOM
    parts: Mapping[str, float] = field(default_factory=dict)
    gross: Mapping[str, float] = field(default_factory=dict)
    is_leaf: bool = True
    is_literal: bool = False


def generate(dice: Dice) -> Data:
    """Draw a problem of normal and exact inputs, so that no distribution keeps a tool from it."""
    inputs = {f"x{i}": _input(dice) for i in range(1, dice.whole(2, 4) + 1)}
    leaves = [_leaf(name, stated) for name, stated in inputs.items()]
    problem = dice.coverage() | _correlation(dice, inputs)
    if dice.chance():
        inputs["c"] = {"distribution": "constant", "value": _value(dice)}
        leaves.append(_Term("c", inputs["c"]["value"]))
    forms = [*_OPERATORS * 4, *_SMOOTH, *_STEPPED * (2 * dice.chance(0.15))]
    if dice.chance(0.3):
        shared = _formula(dice, forms, leaves, 2)
        problem["intermediates"] = {"t": shared.text}
        leaves += [_Term("t", shared.value, _ATOM, shared.parts, shared.gross, is_leaf=False)] * 2
    names = ("y", "z")[: dice.whole(1, 2)]
    outputs = {name: _formula(dice, forms, leaves, dice.whole(2, 3)).text for name in names}
    return problem | {"outputs": outputs, "inputs": inputs}


def _value(dice: Dice) -> float:
    if dice.chance(0.35):
        return dice.one_of((0, 1, -1, 2, 3, -2, 1.0))
    return dice.one_of((1, 1, -1)) * dice.size(0.1, 6)


def _input(dice: Dice) -> Data:
    stated = {"distribution": "normal", "value": _value(dice), "u": dice.size(2e-4, 2e-3)}
    return stated | ({"dof": dice.whole(5, 60)} if dice.chance(0.2) else {})


def _leaf(name: str, stated: Data) -> _Term:
    return _Term(name, stated["value"], parts={name: stated["u"]}, gross={name: stated["u"]})


def _correlation(dice: Dice, inputs: Data) -> Data:
    """Perhaps correlate the first two inputs, in one of the three ways of stating that."""
    names, r = list(inputs)[:2], dice.between(-0.9, 0.9, 2)
    if any("dof" in inputs[name] for name in names) or dice.chance():
        return {}
    a, b = (inputs[name]["u"] for name in names)
    ab, aa, bb = (float(f"{product:.12g}") for product in (r * a * b, a * a, b * b))
    forms: list[Data] = [
        {"correlations": [{"between": names, "r": r}]},
        {"correlation_matrix": {"inputs": names, "matrix": [[1, r], [r, 1]]}},
        {"covariance": {"inputs": names, "matrix": [[aa, ab], [ab, bb]]}},
    ]
    return dice.one_of(forms)


def _formula(dice: Dice, forms: Sequence[_Form], leaves: Sequence[_Term], depth: int) -> _Term:
    """Draw a term that has an uncertainty."""
    drawn = (_term(dice, forms, leaves, depth) for _ in range(_TRIES))
    return next((term for term in drawn if any(term.parts.values())), leaves[0])


def _term(dice: Dice, forms: Sequence[_Form], leaves: Sequence[_Term], depth: int) -> _Term:
    if depth == 0:
        return dice.one_of(leaves) if dice.chance(0.65) else _literal(dice)
    form = dice.one_of(forms)
    for _ in range(3):
        depths = dice.shuffled([depth - 1, *(dice.whole(0, depth - 1) for _ in form[2][1:])])
        arguments = [_term(dice, forms, leaves, below) for below in depths]
        if term := _applied(form, arguments):
            return term
    return dice.one_of(leaves)


def _literal(dice: Dice) -> _Term:
    size = dice.size(0.1, 9)
    text = dice.one_of((dice.one_of(_LITERALS),) * 3 + (str(size), f"{size:.2e}"))
    value = math.pi if text == "pi" else float(text)
    return _Term(text, value, _SIGNED if value < 0 else _ATOM, is_literal=True)


def _applied(form: _Form, arguments: Sequence[_Term]) -> _Term | None:
    """Apply a form to its arguments; None unless that step is safe."""
    pattern, binding, needs = form
    if all(term.is_literal for term in arguments) or not _is_clear(pattern, arguments):
        return None
    named = dict(zip("abcd", arguments, strict=False))
    step, values = parse(pattern.format(*named), named), {n: a.value for n, a in named.items()}
    try:
        value = float(evaluate(step, values))
        by = [name for name, term in named.items() if term.gross]
        slopes = {name: float(c) for name, c in gradient(step, values, by).items()}
    except ProblemError:
        return None
    sources = dict.fromkeys(source for term in arguments for source in term.gross)
    parts = {x: sum(c * named[n].parts.get(x, 0) for n, c in slopes.items()) for x in sources}
    gross = {x: sum(abs(c) * named[n].gross.get(x, 0) for n, c in slopes.items()) for x in sources}
    may_be_zero = all(term.is_leaf for term in arguments)
    sizes = [abs(size) for size in (value, *slopes.values()) if size or not may_be_zero]
    is_moderate = all(_SMALLEST <= size <= _LARGEST for size in sizes)
    if not (is_moderate or (form in _STEPPED and value)):
        return None
    if any(abs(parts[x]) < _SMALLEST * gross[x] for x in sources) or sum(gross.values()) > 0.2:
        return None
    texts = (
        term.text if term.binding >= need else f"({term.text})"
        for term, need in zip(arguments, needs, strict=True)
    )
    return _Term(pattern.format(*texts), value, binding, parts, gross, is_leaf=False)


def _is_clear(pattern: str, arguments: Sequence[_Term]) -> bool:
    """Say whether the arguments keep their distance from where the step has no derivative."""
    a, b = arguments[0].value, arguments[-1].value
    name = pattern.partition("(")[0].replace("{}", "").strip()
    distance = math.inf
    if name in ("sqrt", "ln", "log", "log10", "abs", "/"):
        distance = abs(b)
    elif name in ("asin", "acos"):
        distance = 1 - abs(a)
    elif name == "tan":
        distance = abs(math.cos(a))
    elif name in ("hypot", "atan2"):
        distance = abs(a) if name == "atan2" and b < 0 else math.hypot(a, b)
    elif name in ("^", "**"):
        whole = arguments[1].is_leaf and not arguments[1].gross and b % 1 == 0
        distance = math.inf if whole and b > 0 else abs(a) if whole else a
    elif name == "round":
        exact = b > 0 and not any(term.gross for term in arguments)
        distance = abs(abs(a / b) % 1 - 0.5) if exact else 0.0
    elif name in ("min", "max", "if"):
        ordered = sorted(term.value for term in arguments[: 2 if name == "if" else None])
        distance = min(high - low for low, high in pairwise(ordered))
    spread = sum(sum(term.gross.values()) for term in arguments)
    return distance >= max(_MARGIN, _SPREADS * spread)
