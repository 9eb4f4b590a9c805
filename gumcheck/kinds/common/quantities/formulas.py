"""A formula over quantities, checked for dimension and written anew for the bare numbers."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gumcheck.kinds.common.quantities import sums
from gumcheck.kinds.common.quantities.scales import Scales, is_coefficient
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.terms import Term, Text, joined, quoted, texts
from gumcheck.kinds.common.quantities.unit import (
    LEVEL,
    ONE,
    TEMPERATURE,
    Unit,
    as_plain_product,
    unit_of,
)
from refimpl.errors import ProblemError
from refimpl.formula import Formula
from refimpl.formula.operations import OPERATIONS

ALIKE = ("+", "-", "hypot", "min", "max", "round")  # their arguments and result share a unit
COMPARING = ("<", "<=", ">", ">=", "atan2")  # their arguments do
LOGARITHMS = ("ln", "log", "log10")
_CHAINED = ("*", "/", "^", "negate")
_LARGEST_POWER = 100


@dataclass
class Converter:
    """A rewriter of formulas. ``terms`` are the names that they may use; each adds its own."""

    terms: dict[str, Term]
    interpretation: Interpretation

    def convert(self, name: str, formula: Formula, unit: Unit | None, coherent: bool) -> str:
        """Return the formula that gives ``name`` in that unit, or else in a fitting one."""
        trial = replace(self.interpretation.again({}), known=dict(self.interpretation.known))
        dimensions = _Walk(formula, self.terms, Scales(trial), []).run()
        walk = _Walk(formula, self.terms, scales := Scales(self.interpretation), dimensions)
        term, shown = walk.run()[-1], walk.shown[-1]
        if unit and unit.dimension != as_plain_product(unit).dimension == term.unit.dimension:
            unit = as_plain_product(unit)
        unit = (unit.coherent() if unit and coherent else unit) or self._fitting(term, formula)
        if term.unit.dimension == unit.dimension == TEMPERATURE:
            term = scales.as_result(term, unit, shown)
        else:
            term = walk.like(term, unit, f"{quoted(shown)} is in {{}}, and {name} in {unit}")
        self.terms[name] = replace(term, text=Text(name), unit=unit, literal=False)
        return formula.text if term.text == shown else term.text.text

    def _fitting(self, term: Term, formula: Formula) -> Unit:
        """Choose a unit of its dimension that the case uses, or else the coherent one."""
        unit, units = term.unit, {name: known.unit for name, known in self.terms.items()}
        whole = sums.coefficients(formula)[-1]
        levels = [name for name in whole if name in units and sums.has_reference(units[name])]
        if levels and sums.has_reference(unit) and not sums.level_weight(whole, units):
            return unit_of("dB")
        if unit.is_difference and not Scales(self.interpretation).is_difference(term):
            return unit_of("K")
        if unit.label or not unit.dimension:
            return unit if unit.label else ONE
        if unit.dimension == TEMPERATURE:
            return unit.coherent()
        alike = [t.unit for t in self.terms.values() if t.unit.dimension == unit.dimension]
        return next((other for other in alike if other.scale == unit.scale), unit.coherent())


@dataclass
class _Walk:
    """A pass over a formula. ``earlier``, a first pass's terms, show what else a product holds."""

    formula: Formula
    names: Mapping[str, Term]
    scales: Scales
    earlier: Sequence[Term]

    def __post_init__(self) -> None:
        steps = self.formula.steps
        self.shown = texts(self.formula)
        self._root = list(range(len(steps)))
        for index, step in reversed(list(enumerate(steps))):
            for argument in step.arguments if step.operation in _CHAINED else ():
                self._root[argument] = self._root[index]
        factors = [i for i, _ in enumerate(self.earlier) if steps[i].operation not in _CHAINED]
        self._by_coefficient = {
            self._root[i] for i in factors if is_coefficient(self.earlier[i].unit)
        }
        named = Counter(self._root[i] for i in factors if not self.earlier[i].literal)
        self._with_quantities = {root for root, count in named.items() if count > 1}
        # An offset such as the 234.5 K of copper shows that temperatures count from 0 °C.
        if any(self.scales.is_offset(self.names[name]) for name in self.formula.names):
            self._by_coefficient |= set(self._root)
        # A temperature times plain numbers may be a reading with an error of gain.
        for root in {self._root[i] for i in factors}:
            dimensions = [self.earlier[i].unit.dimension for i in factors if self._root[i] == root]
            if (
                list(filter(None, dimensions))
                == [TEMPERATURE]
                == [self.earlier[root].unit.dimension]
            ):
                self._by_coefficient.add(root)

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
            return self.scales.as_summand(term, unit)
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
            term = self._summed(operation, parts) if operation in ALIKE else Term(Text(""), 0.0)
        elif operation == "if":
            parts[1:] = self._alike(index, parts[1:], 1)
            term = self._summed(operation, parts[1:])
        elif operation in ("negate", "abs"):
            term = _scaled(parts[0], -1 if operation == "negate" else 1)
        elif operation in ("*", "/"):
            parts, term = self._product(index, parts)
        else:
            parts, term = self._function(index, parts)
        term = replace(
            term,
            text=joined(operation, [part.text for part in parts]),
            value=_value(operation, [part.value for part in parts]),
            literal=all(part.literal for part in parts),
        )
        is_new = operation not in (*ALIKE, "if", "negate", "abs") and not _is_multiple(parts)
        if term.unit.dimension == TEMPERATURE and is_new:
            by_coefficient = self._root[index] in self._by_coefficient
            return self.scales.derived(term, self.shown[index], by_coefficient)
        return term

    def _summed(self, operation: str, parts: list[Term]) -> Term:
        """Combine terms that are in one unit."""
        first, last = parts[0], _scaled(parts[-1], -1 if operation == "-" else 1)
        crossed = any(part.crossed for part in parts)
        if operation not in ("+", "-"):
            weighed = next((part for part in parts if part.weights), first)
            return replace(first, weights=weighed.weights, crossed=crossed)
        weights = {**first.weights}
        weights |= {key: weights.get(key, 0.0) + w for key, w in last.weights.items()}
        if operation == "-" and self.scales.cancels(*parts):
            weights = dict.fromkeys(weights, 0.0)
        logarithm = first.logarithm or last.logarithm
        return Term(first.text, 0.0, first.unit, False, logarithm, weights, crossed)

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
        whole = self.shown[index]
        parts = [
            self.like(part, unit, f"in {quoted(whole)}, {quoted(text)} is in {{}} and {other}")
            for part, text in zip(parts, shown, strict=True)
        ]
        if self.formula.steps[index].operation not in ("+", "-"):
            self.scales.require_alike([part for part in parts if not part.literal], whole)
        return parts

    def _product(self, index: int, parts: list[Term]) -> tuple[list[Term], Term]:
        step, root = self.formula.steps[index], self._root[index]
        (a, b), divides = parts, step.operation == "/"
        is_plain = root not in self._with_quantities
        if b.literal and b.value and not a.literal and (is_plain or not a.unit.zero):
            return parts, _scaled(a, 1 / b.value if divides else b.value)
        if a.literal and not divides and (is_plain or not b.unit.zero):
            return parts, _scaled(b, a.value)
        a, b = (self._factor(i, part) for i, part in zip(step.arguments, parts, strict=True))
        unit = a.unit.times(b.unit, Fraction(-1 if divides else 1))
        for kept, plain in ((a, b), (b, a))[: 2 - divides]:
            if not plain.unit.dimension and plain.unit.scale == 1:
                unit = kept.unit
        logarithm = a.logarithm or b.logarithm
        weights = (
            {**a.weights, **b.weights}
            if _is_multiple([a, b]) and unit.dimension == TEMPERATURE
            else {}
        )
        return [a, b], Term(a.text, 0.0, unit, logarithm=logarithm, weights=weights)

    def _factor(self, index: int, term: Term) -> Term:
        by_coefficient = self._root[index] in self._by_coefficient
        return self.scales.as_factor(term, self.shown[index], by_coefficient)

    def _function(self, index: int, parts: list[Term]) -> tuple[list[Term], Term]:
        step = self.formula.steps[index]
        parts = [self._factor(i, part) for i, part in zip(step.arguments, parts, strict=True)]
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
    return replace(term, weights={key: w * factor for key, w in term.weights.items()})


def _is_multiple(parts: Sequence[Term]) -> bool:
    """Tell whether these are a temperature or a difference, and a plain number."""
    return sorted(part.unit.dimension for part in parts) == [(), TEMPERATURE]


def _value(operation: str, values: list[float]) -> float:
    with np.errstate(all="ignore"):
        return float(OPERATIONS[operation].on_arrays(*map(np.float64, values)))
