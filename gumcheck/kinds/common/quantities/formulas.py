"""A formula over quantities, checked for dimension and written anew for the bare numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import permutations

import numpy as np

from gumcheck.kinds.common.quantities.temperatures import Temperatures
from gumcheck.kinds.common.quantities.terms import Term, Text, joined, quoted, texts
from gumcheck.kinds.common.quantities.unit import LEVEL, ONE, TEMPERATURE, Unit
from gumcheck.record.messages import Message, message
from refimpl.errors import ProblemError
from refimpl.formula import Formula
from refimpl.formula.operations import OPERATIONS

ALIKE = ("+", "-", "hypot", "min", "max", "round")  # their arguments and result share a unit
COMPARING = ("<", "<=", ">", ">=", "atan2")  # their arguments do
LOGARITHMS = ("ln", "log", "log10")
_CHAINED = ("*", "/", "^", "negate")
_PLAINEST_FACTOR = 25  # a smaller number in a formula is hardly a conversion
_LARGEST_POWER = 100


@dataclass
class Converter:
    """A rewriter of formulas. ``terms`` are the names that they may use; each adds its own."""

    terms: dict[str, Term]
    temperatures: Temperatures = field(default_factory=Temperatures)

    def convert(self, name: str, formula: Formula, unit: Unit | None) -> str:
        """Return the formula that gives ``name`` in that unit, or else in a fitting one."""
        dimensions = _Walk(formula, self.terms, Temperatures(), []).run()
        walk = _Walk(formula, self.terms, self.temperatures, dimensions)
        term = walk.run()[-1]
        unit = unit or self._fitting(term)
        term = walk.like(term, unit, f"{quoted(walk.shown[-1])} is in {{}}, and {name} in {unit}")
        self.temperatures.doubts += self._own_conversions(name, formula, unit)
        self.terms[name] = replace(term, text=Text(name), unit=unit, literal=False)
        return formula.text if term.text == walk.shown[-1] else term.text.text

    def _fitting(self, term: Term) -> Unit:
        """Choose a unit of its dimension that the case uses, or else the coherent one."""
        unit = term.unit
        if unit.label or not unit.dimension:
            return unit if unit.label else ONE
        if unit.dimension == TEMPERATURE:
            return unit.coherent()
        alike = [t.unit for t in self.terms.values() if t.unit.dimension == unit.dimension]
        return next((other for other in alike if other.scale == unit.scale), unit.coherent())

    def _own_conversions(self, name: str, formula: Formula, unit: Unit) -> list[Message]:
        """Doubt each number in the formula that looks like a conversion between its units."""
        units = {unit, *(self.terms[used].unit for used in formula.names)}
        sizes = {float(used_unit.scale) ** power for used_unit in units for power in (1, 2, 3)}
        sizes |= {
            float(a.scale / b.scale)
            for a, b in permutations(units, 2)
            if a.dimension == b.dimension
        }
        sizes |= {size / math.pi for size in sizes} | {size / math.tau for size in sizes}
        sizes = {s for s in sizes if s and abs(math.log(s)) > math.log(_PLAINEST_FACTOR)}
        numbers = (step.text for step in formula.steps if step.operation == "number")
        return [
            message("units.own-conversion", number=text, name=name)
            for text in dict.fromkeys(numbers)
            if 0 < float(text) < math.inf
            and any(
                math.isclose(abs(math.log(float(text))), abs(math.log(s)), abs_tol=1e-3)
                for s in sizes
            )
        ]


@dataclass
class _Walk:
    """A pass over a formula. ``earlier``, a first pass's terms, show what else a product holds."""

    formula: Formula
    names: Mapping[str, Term]
    temperatures: Temperatures
    earlier: Sequence[Term]

    def __post_init__(self) -> None:
        steps = self.formula.steps
        self.shown = texts(self.formula)
        self._root, self._below = list(range(len(steps))), [False] * len(steps)
        for index, step in reversed(list(enumerate(steps))):
            if step.operation not in _CHAINED:
                continue
            for position, argument in enumerate(step.arguments):
                is_divisor = step.operation == "/" and position == 1
                self._root[argument] = self._root[index]
                self._below[argument] = self._below[index] != is_divisor
        self._coefficients = {
            self._root[i]
            for i, t in enumerate(self.earlier)
            if t.unit.per_degree and steps[i].operation not in _CHAINED
        }
        self._absolute = {
            self._root[i]
            for i, t in enumerate(self.earlier)
            if t.absolute and steps[i].operation == "name"
        }
        self._ratios = {
            self._root[i]
            for i, t in enumerate(self.earlier)
            if self._below[i] and t.unit.zero and t.weight
        }

    def run(self) -> list[Term]:
        terms: list[Term] = []
        for index, step in enumerate(self.formula.steps):
            if step.operation == "name":
                terms.append(self.names[step.text])
            elif step.arguments:
                terms.append(self._apply(index, [terms[i] for i in step.arguments]))
            else:
                value = math.pi if step.operation == "pi" else float(step.text)
                terms.append(Term(self.shown[index], value, literal=True))
        return terms

    def like(self, term: Term, unit: Unit, clash: str) -> Term:
        """Convert a term to that unit. ``clash`` has a place for the unit that it has instead."""
        own = term.unit
        if term.literal and not term.value:
            return replace(term, unit=unit)
        if unit.dimension == LEVEL and not own.dimension and (term.logarithm or term.literal):
            return replace(term.rescaled(ONE), unit=unit)
        references = {side.label for side in (own, unit) if side.dimension == LEVEL}
        differ = len(references - {"", "dB"}) > 1 or {"dB", "Np"} <= references
        if own.dimension == unit.dimension and not differ:
            return self.temperatures.on_scale(term, unit)
        remedy = "correct the formula, or the units"
        if term.literal:
            remedy = (
                f'declare the number as a constant input with its unit: "{term.value:g} {unit}"'
            )
        elif references:
            remedy = "a level in dB is never converted: write the conversion, as 10^(L / 10)"
        elif not own.dimension or not unit.dimension:
            remedy = "write every input with its unit, and a constant that has one as an input"
        cause = clash.replace("{}", str(own if own.label else own.coherent()))
        raise ProblemError(self.formula.place, cause, remedy)

    def _apply(self, index: int, parts: list[Term]) -> Term:
        operation = self.formula.steps[index].operation
        if operation in (*ALIKE, *COMPARING):
            parts = self._alike(index, parts, 0)
            term = _summed(operation, parts) if operation in ALIKE else Term(Text(""), 0.0)
        elif operation == "if":
            parts[1:] = self._alike(index, parts[1:], 1)
            term = parts[1]
        elif operation in ("negate", "abs"):
            term = _scaled(parts[0], -1 if operation == "negate" else 1)
        elif operation in ("*", "/"):
            parts, term = self._product(index, parts)
        else:
            parts, term = self._function(index, parts)
        return replace(
            term,
            text=joined(operation, [part.text for part in parts]),
            value=_value(operation, [part.value for part in parts]),
            literal=all(part.literal for part in parts),
            absolute=any(part.absolute for part in parts),
        )

    def _alike(self, index: int, parts: list[Term], start: int) -> list[Term]:
        """Convert to the unit of the first part that has one, or that is on a scale such as °C."""
        shown = [self.shown[i] for i in self.formula.steps[index].arguments[start:]]
        first = max(
            range(len(parts)),
            key=lambda i: (
                bool(parts[i].unit.zero),
                bool(parts[i].unit.dimension),
                parts[i].unit.dimension == LEVEL and parts[i].unit.label not in ("", "dB"),
                parts[i].literal and bool(parts[i].value),
                not parts[i].literal,
            ),
        )
        unit = parts[first].unit
        other = f"{quoted(shown[first])} in {unit if unit.label else unit.coherent()}"
        return [
            self.like(
                part, unit, f"in {quoted(self.shown[index])}, {quoted(text)} is in {{}} and {other}"
            )
            for part, text in zip(parts, shown, strict=True)
        ]

    def _product(self, index: int, parts: list[Term]) -> tuple[list[Term], Term]:
        step, root = self.formula.steps[index], self._root[index]
        (a, b), divides = parts, step.operation == "/"
        by_coefficient = root in self._coefficients
        if b.literal and b.value and not a.literal and not (a.unit.zero and by_coefficient):
            return parts, _scaled(a, 1 / b.value if divides else b.value)
        if a.literal and not divides and not (b.unit.zero and by_coefficient):
            return parts, _scaled(b, a.value)
        a, b = (self._factor(i, part) for i, part in zip(step.arguments, parts, strict=True))
        unit = a.unit.times(b.unit, Fraction(-1 if divides else 1))
        for kept, plain in ((a, b), (b, a))[: 2 - divides]:
            if not plain.unit.dimension and plain.unit.scale == 1:
                unit = kept.unit
        logarithm = a.logarithm or b.logarithm
        return [a, b], Term(a.text, 0.0, unit, logarithm=logarithm, by_coefficient=by_coefficient)

    def _factor(self, index: int, term: Term, is_raised: bool = False) -> Term:
        root = self._root[index]
        is_likely = is_raised or self._below[index] or root in self._ratios
        by_gas = root in self._absolute
        return self.temperatures.as_factor(term, root in self._coefficients, by_gas, is_likely)

    def _function(self, index: int, parts: list[Term]) -> tuple[list[Term], Term]:
        step = self.formula.steps[index]
        parts = [self._factor(i, part, True) for i, part in zip(step.arguments, parts, strict=True)]
        power = 0.5 if step.operation == "sqrt" else parts[-1].value
        is_fixed = step.operation == "sqrt" or (step.operation == "^" and parts[1].literal)
        if is_fixed and abs(power) <= _LARGEST_POWER and parts[0].unit.dimension:
            unit = ONE.times(parts[0].unit, Fraction(power).limit_denominator(1000))
            return parts, Term(parts[0].text, 0.0, unit)
        needs = f"{quoted(self.shown[index])} needs a plain number, and"
        parts = [
            replace(part, unit=ONE)
            if part.unit.dimension == LEVEL and (step.operation, position) in (("^", 1), ("exp", 0))
            else self.like(part, ONE, f"{needs} {quoted(self.shown[i])} is in {{}}")
            for position, (i, part) in enumerate(zip(step.arguments, parts, strict=True))
        ]
        return parts, Term(parts[0].text, 0.0, logarithm=step.operation in LOGARITHMS)


def _scaled(term: Term, factor: float) -> Term:
    large = None if term.large is None else term.large * factor
    return replace(term, weight=term.weight * factor, large=large)


def _summed(operation: str, parts: list[Term]) -> Term:
    a, b = parts[0], _scaled(parts[-1], -1 if operation == "-" else 1)
    if operation not in ("+", "-"):
        return a
    large = None if a.large is None and b.large is None else (a.large or 0.0) + (b.large or 0.0)
    return replace(
        a,
        weight=a.weight + b.weight,
        large=large,
        logarithm=a.logarithm or b.logarithm,
        by_coefficient=a.by_coefficient or b.by_coefficient,
    )


def _value(operation: str, values: list[float]) -> float:
    with np.errstate(all="ignore"):
        return float(OPERATIONS[operation].on_arrays(*map(np.float64, values)))
