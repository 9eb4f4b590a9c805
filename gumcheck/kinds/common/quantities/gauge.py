"""Keep a gauge pressure from standing for an absolute one, in a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gumcheck.kinds.common.quantities.unit import ONE, PRESSURE, Unit
from refimpl.errors import require
from refimpl.formula import Formula

_REMEDY = (
    "add the atmosphere's pressure, in an absolute unit such as psia or hPa(a); where only the "
    "excess over the atmosphere matters, write psi or bar for every pressure"
)


@dataclass(frozen=True)
class _Term:
    """A part of a formula, as the coefficient and the reference of each pressure that it sums."""

    pressures: tuple[tuple[float, str], ...] = ()
    unit: Unit = ONE
    number: float | None = None

    def weight(self, reference: str) -> float:
        return round(sum(factor for factor, own in self.pressures if own == reference), 9)

    def times(self, factor: float) -> "_Term":
        pressures = tuple((factor * weight, own) for weight, own in self.pressures)
        return _Term(pressures, self.unit, self.number and self.number * factor)

    @property
    def is_gauge(self) -> bool:
        """Say whether a gauge pressure is left, to which no absolute one has been added."""
        gauge = self.weight("g")
        return bool(gauge) and not any(w * gauge > 0 for w, own in self.pressures if own == "a")


@dataclass
class Pressures:
    """A check of formulas, each after those that it uses."""

    _results: dict[str, _Term] = field(default_factory=dict)

    def checked(self, name: str, formula: Formula, units: Mapping[str, Unit], given: bool) -> Unit:
        """Return the unit of ``name``, with the reference that it has unless that was ``given``."""
        terms: list[_Term] = []
        for step in formula.steps:
            if step.operation == "name":
                unit = units.get(step.text, ONE)
                pressures = ((1.0, unit.reference),) if unit.dimension == PRESSURE else ()
                terms.append(self._results.get(step.text, _Term(pressures, unit)))
            elif step.operation == "number":
                terms.append(_Term(number=float(step.text)))
            else:
                terms.append(_apply(step.operation, [terms[i] for i in step.arguments], formula))
        term, unit = terms[-1], units.get(name, ONE)
        is_absolute = bool(term.weight("a"))
        if not given:
            unit = unit.referred_to("g" if term.is_gauge else "a" * is_absolute)
        if unit.reference == "g":
            fits = not is_absolute and (term.is_gauge or not term.weight(""))
            cause = f"{name} is in {unit}, and its formula gives a pressure that is not gauge"
            require(fits, formula.place, cause, _REMEDY.replace("add", "subtract", 1))
        elif unit.dimension == PRESSURE:
            cause = f"{name} is in {unit}, and its formula gives a gauge pressure"
            require(not term.is_gauge, formula.place, cause, _REMEDY)
        if unit.reference and not term.pressures:
            term = replace(term, pressures=((1.0, unit.reference),))
        self._results[name] = term
        return unit


def _apply(operation: str, parts: list[_Term], formula: Formula) -> _Term:
    if not parts:
        return _Term()
    first, last = parts[0], parts[-1]
    if operation in ("negate", "abs"):
        return first.times(-1 if operation == "negate" else 1)
    if operation in ("+", "-"):
        pressures = first.pressures + last.times(-1 if operation == "-" else 1).pressures
        return _Term(pressures, first.unit if first.unit.dimension else last.unit)
    if operation in ("*", "/") and not last.unit.dimension:
        return first.times((last.number or 1.0) ** (-1 if operation == "/" else 1))
    if operation == "*" and not first.unit.dimension:
        return last.times(first.number or 1.0)
    if operation in ("min", "max", "round", "if", "<", "<=", ">", ">="):
        alike = [part for part in parts if part.pressures]
        cause = "a gauge pressure is set against one that is not gauge"
        require(len({part.is_gauge for part in alike}) < 2, formula.place, cause, _REMEDY)
        return alike[0] if alike and operation.isalpha() else _Term()
    cause = "a gauge pressure is in a product or a function, which may need the absolute one"
    require(not any(part.is_gauge for part in parts), formula.place, cause, _REMEDY)
    if operation in ("*", "/"):
        return _Term(unit=first.unit.times(last.unit, Fraction(-1 if operation == "/" else 1)))
    return _Term(unit=first.unit if operation in ("^", "sqrt", "hypot") else ONE)
