"""Whether the labels of bare numbers can fit a formula. Nothing is converted.

A number in the formula may be a conversion, or a constant with a unit of its own. So a term has
every size that its numbers allow, and a label is faulted only if it fits none of them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.formulas import ALIKE, COMPARING, LOGARITHMS
from gumcheck.kinds.common.quantities.terms import quoted, texts
from gumcheck.kinds.common.quantities.unit import ONE, Unit, UnknownUnitError, unit_of
from gumcheck.record.messages import Message, message
from refimpl.errors import ProblemError
from refimpl.formula import Formula
from refimpl.formula.precise import evaluate

_NEAR = 1e-3  # in the logarithm: 57.3 is taken for 180/π
_MOST_SIZES = 500
_PLAIN = (1, 2, 3, 4, 0.5, math.pi)  # such a number is no constant with a unit


@dataclass(frozen=True)
class _Sized:
    """A term's unit. ``shifts`` are the logarithms by which numbers may have changed it."""

    unit: Unit = ONE
    shifts: frozenset[float] = frozenset([0.0])
    loose: bool = False  # a number in it may carry any dimension
    number: float | None = None

    @property
    def sizes(self) -> list[float]:
        return [math.log(self.unit.scale) + shift for shift in self.shifts]


_Operand = tuple[_Sized | None, str | Message]  # with what a finding calls it


@dataclass
class Audit:
    """A check of ``labels``. A name with none, or with one that is no unit, fits anything."""

    labels: Mapping[str, str]
    findings: list[Message] = field(default_factory=list)
    tested: bool = False
    converts: bool = False  # whether they fit only because a number in a formula converts
    _derived: dict[str, _Sized | None] = field(default_factory=dict)

    def check(self, name: str, formula: Formula) -> None:
        """Check a formula against the label of ``name``. It comes after those that it uses."""
        whole, text = self.check_terms(name, formula)
        if whole and whole.number is None:
            self._meet([(whole, text), (self._named(name), name)], "")
        self._derived[name] = whole

    def check_terms(self, within: str | Message, formula: Formula) -> _Operand:
        """Check the terms of a formula against each other, and return its whole."""
        operands: list[_Operand] = []
        for index, (step, text) in enumerate(zip(formula.steps, texts(formula), strict=True)):
            parts = [operands[i] for i in step.arguments]
            if step.operation == "name":
                sized = self._named(step.text)
            elif all(part and part.number is not None for part, _ in parts):
                sized = _constant(formula, index, [part for part, _ in parts if part])
            else:
                sized = self._apply(step.operation, parts, within)
            operands.append((sized, quoted(text)))
        return operands[-1]

    def _named(self, name: str) -> _Sized | None:
        if not self.labels.get(name):
            return self._derived.get(name)
        try:
            return _Sized(unit_of(self.labels[name], physical=True))
        except UnknownUnitError:
            return None

    def _apply(self, operation: str, parts: list[_Operand], within: str | Message) -> _Sized | None:
        first, last = parts[0][0], parts[-1][0]
        if operation in (*ALIKE, *COMPARING, "if"):
            common = self._meet(parts[operation == "if" :], within, operation in ("+", "-"))
            return _Sized() if operation in COMPARING else common
        if operation in ("negate", "abs"):
            return first
        if operation in ("*", "/"):
            return first and last and _product(first, last, -1 if operation == "/" else 1)
        if operation == "sqrt" or (operation == "^" and last and last.number is not None):
            power = 0.5 if operation == "sqrt" else (last and last.number) or 0.0
            return first and _product(_Sized(), first, power) if abs(power) <= 100 else None
        # The logarithm of a resistance in ohms is common, and is no mistake.
        if last and not (operation in LOGARITHMS and last.unit.dimension):
            argument = message("units.argument-of", function=operation)
            self._meet([parts[-1], (_Sized(), argument)], within)
        is_any = operation in (*LOGARITHMS, "^") and not (first and not first.unit.dimension)
        return None if is_any else _Sized()

    def _meet(
        self, parts: Sequence[_Operand], within: str | Message, adds: bool = False
    ) -> _Sized | None:
        """Check parts that must share a unit, and return what they share.

        A number takes the unit of what it meets; only 1, added to a fraction, is a plain one.
        """
        named = [(part, text) for part, text in parts if part and part.number is None]
        if adds and len(named) == 1 and not named[0][0].unit.dimension:
            named += [(_Sized(), text) for part, text in parts if part and part.number == 1]
        if not named:
            return None
        (first, text), *others = named
        for other, its_text in others:
            self.tested = True
            place = {"within": within, "term": text, "other": its_text}
            if first.unit.dimension != other.unit.dimension:
                if not (first.loose or other.loose):
                    own, its = _label(first.unit), _label(other.unit)
                    self.findings.append(
                        message("units.other-dimension", unit=own, other_unit=its, **place)
                    )
                    return None
                first = other if first.loose and not other.loose else first
                if first.loose:
                    return None
            elif shared := [a for a in first.sizes if any(abs(a - b) < _NEAR for b in other.sizes)]:
                self.converts |= abs(math.log(first.unit.scale / other.unit.scale)) >= _NEAR
                shifts = frozenset(size - math.log(first.unit.scale) for size in shared)
                first = replace(first, shifts=shifts, loose=first.loose and other.loose)
            else:
                factor = first.unit.scale / other.unit.scale
                self.findings.append(message("units.needs-factor", factor=factor, **place))
                return None
        return first


def _label(unit: Unit) -> str:
    return unit.label or unit.coherent().label


def _constant(formula: Formula, index: int, parts: list[_Sized]) -> _Sized | None:
    """Size a part that has numbers alone. Each factor of a product may be a conversion."""
    step = formula.steps[index]
    values = [part.number or 0.0 for part in parts]
    if not parts:
        value = math.pi if step.operation == "pi" else float(step.text)
    else:
        steps = [replace(step, operation="number", text=repr(v), arguments=()) for v in values]
        last = replace(step, arguments=tuple(range(len(parts))))
        try:
            value = float(evaluate(replace(formula, steps=(*steps, last)), {}))
        except (ProblemError, TypeError):
            return None
    if not math.isfinite(value):
        return None
    if step.operation in ("*", "/"):
        product = _product(parts[0], parts[1], -1 if step.operation == "/" else 1)
        return product and replace(product, number=value)
    size = abs(value) or 1.0
    shifts = frozenset([0.0, -math.log(size)])
    return _Sized(ONE, shifts, size not in _PLAIN, value)


def _product(first: _Sized, second: _Sized, power: float) -> _Sized | None:
    shifts = frozenset(round(a + power * b, 9) for a in first.shifts for b in second.shifts)
    unit = first.unit.times(second.unit, Fraction(power).limit_denominator(1000))
    if second.number is not None or (first.number is not None and power == 1):
        unit = (first if second.number is not None else second).unit
    return _Sized(unit, shifts, first.loose or second.loose) if len(shifts) <= _MOST_SIZES else None
