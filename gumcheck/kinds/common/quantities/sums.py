"""What the coefficients of a sum show, with or without conversion: of levels, and of scales."""

import math
from collections.abc import Iterator, Mapping

from gumcheck.kinds.common.quantities.terms import Term, quoted, texts
from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit, unit_of
from gumcheck.record.messages import Message, message
from refimpl.formula import Formula

Coefficients = dict[str, float]  # by name; under these two, a number and a term that is not linear
_NUMBER, _OTHER = "", "?"
_REFERENCES = {"dBm": "mW", "dBW": "W", "dBV": "V", "dBmV": "mV", "dBµV": "µV", "dBuV": "µV"}


def coefficients(formula: Formula) -> list[Coefficients]:
    """Return for each step the coefficient with which each name enters it."""
    sums: list[Coefficients] = []
    for step in formula.steps:
        parts = [sums[index] for index in step.arguments]
        if step.operation in ("name", "number"):
            sums.append({step.text: 1} if step.operation == "name" else {_NUMBER: float(step.text)})
        else:
            sums.append(_combined(step.operation, parts))
    return sums


def _combined(operation: str, parts: list[Coefficients]) -> Coefficients:
    numbers = [part[_NUMBER] if part.keys() == {_NUMBER} else 0 for part in parts]
    if operation in ("+", "-"):
        factors = [1.0, 1.0 if operation == "+" else -1.0]
    elif operation == "negate":
        factors = [-1.0]
    elif operation in ("*", "/") and numbers[1]:
        factors = [numbers[1] if operation == "*" else 1 / numbers[1]]
    elif operation == "*" and numbers[0]:
        factors, parts = [numbers[0]], parts[1:]
    else:
        return {_OTHER: 1}
    combined: Coefficients = {}
    for factor, part in zip(factors, parts, strict=False):
        combined |= {name: combined.get(name, 0) + factor * c for name, c in part.items()}
    return combined


def has_reference(unit: Unit) -> bool:
    """Tell whether a unit is of a level above a reference, as dBm is and dB is not."""
    return unit.label.startswith("dB") and unit.label != "dB"


def level_weight(terms: Coefficients, units: Mapping[str, Unit]) -> float:
    """Return how many times a sum holds the reference of its levels: 1 for dBm, and 0 for dB."""
    return round(sum(c for name, c in terms.items() if has_reference(units.get(name, Unit()))), 9)


def misfit_levels(name: str, formula: Formula, units: Mapping[str, Unit]) -> Iterator[Message]:
    """Find where levels above a reference are added, and a result whose unit belies them."""
    sums, shown, own = coefficients(formula), texts(formula), units.get(name, Unit())
    weights = [level_weight(terms, units) for terms in sums]
    for index, step in enumerate(formula.steps):
        if step.operation in ("+", "-") or abs(weights[index]) == 1:  # it may yet be a mean
            continue
        for part in step.arguments:
            if weights[part] and step.operation in ("*", "/") and _OTHER in sums[index]:
                yield message("units.level-scaled", term=quoted(shown[index]))
                return
            if abs(weights[part]) > 1 and formula.steps[part].operation in ("+", "-"):
                yield message("units.levels-added", term=quoted(shown[part]))
                return
    if not own.label.startswith("dB") and (own.label or weights[-1] <= 1):
        return
    is_plain = all(units.get(used, Unit()).label.startswith("dB") for used in sums[-1])
    if weights[-1] not in (0, 1):
        yield message("units.levels-added", term=quoted(shown[-1]))
    elif is_plain and has_reference(own) != bool(weights[-1]):
        yield message("units.level-unit", name=name, unit=own.label, is_level=bool(weights[-1]))


def misfit_references(name: str, formula: Formula, terms: Mapping[str, Term]) -> Iterator[Message]:
    """Find a level that is made from a power, or turned into one, with another reference."""
    used = [terms[key] for key in formula.names]
    units, sums = {key: term.unit for key, term in terms.items()}, coefficients(formula)
    raised = (sums[step.arguments[-1]] for step in formula.steps if step.operation in ("^", "exp"))
    levels = [key for exponent in raised if level_weight(exponent, units) for key in exponent]
    if _OTHER in sums[-1] and not level_weight(sums[-1], units):
        levels.append(name)
    for label in {units[key].label for key in levels if key in units} & _REFERENCES.keys():
        reference = unit_of(_REFERENCES[label])
        sizes = [t.value * t.unit.scale for t in used if t.unit.dimension == reference.dimension]
        if sizes and not any(math.isclose(size, reference.scale) for size in sizes):
            yield message("units.level-reference", name=name, unit=label, reference=reference.label)


def lacks_zero(name: str, formula: Formula, units: Mapping[str, Unit]) -> Iterator[Message]:
    """Find a sum of bare numbers, none of them in the scale of its result, with no offset in it."""
    whole, own = coefficients(formula)[-1], units.get(name, Unit())
    if own.dimension != TEMPERATURE or own.is_difference or not whole.keys() <= units.keys():
        return
    plain = {n: c for n, c in whole.items() if not units[n].is_difference}
    are_other = all(units[n].dimension == TEMPERATURE and units[n].zero != own.zero for n in plain)
    if are_other and round(sum(plain.values()), 9):
        yield message("units.lacks-zero", name=name, unit=own.label, names=list(plain))
