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
from refimpl.errors import ProblemError
from refimpl.formula import Formula
from refimpl.formula.precise import evaluate

_NEAR = 1e-3  # in the logarithm: 57.3 is taken for 180/π
_MOST_SIZES = 500
_PLAIN = (1, 2, 3, 4, 0.5, math.pi)  # such a number is no constant with a unit


@dataclass(frozen=True)
class _Sized:
    """``shifts`` are the logarithms by which the formula's numbers may have changed the unit."""

    unit: Unit = ONE
    shifts: frozenset[float] = frozenset([0.0])
    loose: bool = False  # a number in it may carry any dimension
    number: float | None = None

    @property
    def sizes(self) -> list[float]:
        return [math.log(self.unit.scale) + shift for shift in self.shifts]


@dataclass
class Audit:
    """``labels`` are by name. A name with none, or with one that is no unit, fits anything."""

    labels: Mapping[str, str]
    findings: list[str] = field(default_factory=list)
    tested: bool = False
    _derived: dict[str, _Sized | None] = field(default_factory=dict)

    def check(self, name: str, formula: Formula) -> None:
        """A formula comes after those that it uses."""
        shown, found = [quoted(text) for text in texts(formula)], list[_Sized | None]()
        for index, step in enumerate(formula.steps):
            parts = [(found[i], shown[i]) for i in step.arguments]
            if step.operation == "name":
                found.append(self._named(step.text))
            elif all(part and part.number is not None for part, _ in parts):
                found.append(_constant(formula, index, [part for part, _ in parts if part]))
            else:
                found.append(self._apply(step.operation, parts, f"In {name}, "))
        if found[-1] and found[-1].number is None:
            self._meet([(found[-1], shown[-1]), (self._named(name), name)], "")
        self._derived[name] = found[-1]

    def _named(self, name: str) -> _Sized | None:
        if not self.labels.get(name):
            return self._derived.get(name)
        try:
            return _Sized(unit_of(self.labels[name], physical=True))
        except UnknownUnitError:
            return None

    def _apply(
        self, operation: str, parts: list[tuple[_Sized | None, str]], where: str
    ) -> _Sized | None:
        first, last = parts[0][0], parts[-1][0]
        if operation in (*ALIKE, *COMPARING, "if"):
            common = self._meet(parts[operation == "if" :], where, operation in ("+", "-"))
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
            self._meet([parts[-1], (_Sized(), f"the argument of {operation}")], where)
        is_any = operation in (*LOGARITHMS, "^") and not (first and not first.unit.dimension)
        return None if is_any else _Sized()

    def _meet(
        self, parts: Sequence[tuple[_Sized | None, str]], where: str, adds: bool = False
    ) -> _Sized | None:
        """A number takes the unit of what it meets; only 1, added to a fraction, is a plain one."""
        named = [(part, text) for part, text in parts if part and part.number is None]
        if adds and len(named) == 1 and not named[0][0].unit.dimension:
            named += [(_Sized(), text) for part, text in parts if part and part.number == 1]
        if not named:
            return None
        (first, text), *others = named
        for other, its_text in others:
            self.tested = True
            units = [one.unit if one.unit.label else one.unit.coherent() for one in (first, other)]
            if first.unit.dimension != other.unit.dimension:
                if not (first.loose or other.loose):
                    self.findings.append(
                        f"{where}{text} is in {units[0]}, and {its_text} in {units[1]}."
                    )
                    return None
                first = other if first.loose and not other.loose else first
                if first.loose:
                    return None
            elif shared := [a for a in first.sizes if any(abs(a - b) < _NEAR for b in other.sizes)]:
                shifts = frozenset(size - math.log(first.unit.scale) for size in shared)
                first = replace(first, shifts=shifts, loose=first.loose and other.loose)
            else:
                factor = float(first.unit.scale / other.unit.scale)
                size = f"{factor:.6g} (1/{1 / factor:.6g})" if factor < 1 else f"{factor:.6g}"
                self.findings.append(f"{where}{text} needs a factor of {size} to match {its_text}.")
                return None
        return first


def _constant(formula: Formula, index: int, parts: list[_Sized]) -> _Sized | None:
    """A part that has numbers alone. Each factor of a product may be a conversion by itself."""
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
        found = _product(parts[0], parts[1], -1 if step.operation == "/" else 1)
        return found and replace(found, number=value)
    size = abs(value) or 1.0
    hidden = [size, size / 2, size * 2] if size in (90, 360) else [size]
    if abs(decades := math.log10(size)) > 2 and abs(decades - round(decades)) > 1e-9:
        hidden += [10.0 ** math.floor(decades), 10.0 ** math.ceil(decades)]  # 0.002 may be 2/1000
    shifts = frozenset([0.0, *(-math.log(one) for one in hidden)])
    return _Sized(ONE, shifts, size not in _PLAIN, value)


def _product(first: _Sized, second: _Sized, power: float) -> _Sized | None:
    shifts = frozenset(round(a + power * b, 9) for a in first.shifts for b in second.shifts)
    unit = first.unit.times(second.unit, Fraction(power).limit_denominator(1000))
    if second.number is not None or (first.number is not None and power == 1):
        unit = (first if second.number is not None else second).unit
    return _Sized(unit, shifts, first.loose or second.loose) if len(shifts) <= _MOST_SIZES else None
