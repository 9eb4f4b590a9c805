"""What the kinds with formulas share: each name has a unit, and the formulas get the factors."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities import constants, sums
from gumcheck.kinds.common.quantities.audit import Audit
from gumcheck.kinds.common.quantities.formulas import Converter
from gumcheck.kinds.common.quantities.gauge import Pressures
from gumcheck.kinds.common.quantities.temperatures import is_marked
from gumcheck.kinds.common.quantities.terms import Term
from gumcheck.kinds.common.quantities.unit import Unit, lacks_full_turn
from gumcheck.kinds.common.quantities.written import Converted, of_label
from gumcheck.record.messages import Message, message
from refimpl.errors import ProblemError
from refimpl.exact import exact
from refimpl.formula import Formula


def subtables(table: Any) -> dict[str, Data]:
    """Return the members of a table that are tables. Validation refuses the rest."""
    members = table.items() if isinstance(table, dict) else ()
    return {name: member for name, member in members if isinstance(member, dict)}


def rescaled(value: Any, factor: Fraction) -> Any:
    """Multiply a number, or those in its lists, by an exact factor."""
    if isinstance(value, list):
        return [rescaled(member, factor) for member in value]
    return float(exact(value) * factor) if is_number(value) and factor != 1 else value


def convert_formulas(
    converted: Converted,
    terms: dict[str, Term],
    formulas: Mapping[str, Formula],
    coherent: bool,
    bare: Mapping[str, Unit],
) -> dict[str, str]:
    """Rewrite each formula for bare numbers. ``bare`` are the places that have only a label."""
    converter, texts = Converter(terms, converted.interpretation), {}
    for name, formula in formulas.items():
        unit = of_label(converted.units[name]) if name in converted.units else None
        converted.interpretation.has_marks |= bool(unit and is_marked(unit))
        texts[name] = converter.convert(name, formula, unit, coherent)
        converted.doubts += _doubts(name, formula, terms, texts[name] != formula.text)
        if texts[name] != formula.text:
            converted.coherent = False
            converted.note(
                "units.formula-rewritten", name=name, given=formula.text, rewritten=texts[name]
            )
    _refer_pressures(terms, formulas, converted.units)
    for place, unit in bare.items() if not (coherent or converted.coherent) else ():
        if unit.scale != 1:
            cause = f"it is a bare number in {unit}, which would have to be converted"
            raise ProblemError(place, cause, f"write it in quotes, with {unit} after the number")
    converted.units = {name: term.unit.label for name, term in terms.items() if term.unit.label}
    converted.terms = terms
    return texts


def _refer_pressures(
    terms: dict[str, Term], formulas: Mapping[str, Formula], labels: Mapping[str, str]
) -> None:
    """Refuse a gauge pressure that stands for an absolute one, and mark the results that are."""
    pressures, units = Pressures(), {name: term.unit for name, term in terms.items()}
    for name, formula in formulas.items():
        unit = pressures.checked(name, formula, units, name in labels)
        terms[name] = replace(terms[name], unit=unit)


def _doubts(
    name: str, formula: Formula, terms: Mapping[str, Term], is_rewritten: bool
) -> list[Message]:
    """Find a misuse of levels, and a number that may do what the conversion of units does too."""
    units = {key: term.unit for key, term in terms.items()}
    audit = Audit({key: unit.label or "1" for key, unit in units.items()})
    audit.check(name, formula)
    doubts = list(sums.misfit_references(name, formula, terms))
    if audit.converts or (is_rewritten and constants.may_convert(name, formula, units)):
        doubts.append(message("units.own-conversion", name=name))
    has_factor = any(step.operation in ("pi", "number") for step in formula.steps)
    if not has_factor and lacks_full_turn(map(units.__getitem__, formula.names), units[name]):
        doubts.append(message("units.full-turn", name=name, unit=units[name].label))
    return [*sums.misfit_levels(name, formula, units), *doubts]


def audited(
    labels: Mapping[str, str],
    formulas: Mapping[str, Formula],
    values: Iterable[tuple[str, float]],
    unnamed: Iterable[tuple[Message, Formula]] = (),
) -> list[Message] | None:
    """Audit the labels, and show on some ``values`` the spelling that would be converted.

    ``unnamed`` formulas define no quantity. None means that nothing could show a misfit.
    """
    if not any(label not in ("", "1") for label in labels.values()):
        return None
    audit, units = Audit(labels), {name: of_label(label) for name, label in labels.items()}
    of_sums: list[Message] = []
    for name, formula in formulas.items():
        audit.check(name, formula)
        of_sums += [
            *sums.misfit_levels(name, formula, units),
            *sums.lacks_zero(name, formula, units),
        ]
    pressures = Pressures()
    try:
        for name, formula in formulas.items():
            pressures.checked(name, formula, units, name in labels)
    except ProblemError as error:
        return [message("units.gauge-pressure", cause=error.cause, remedy=error.remedy)]
    for title, formula in unnamed:
        audit.check_terms(title, formula)
    labelled = [(name, value) for name, value in values if labels.get(name, "1") != "1"]
    if not (audit.findings and labelled):
        return audit.findings + of_sums if audit.tested or of_sums else None
    labelled.sort(key=lambda pair: of_label(labels[pair[0]]).scale == 1)
    examples = [
        message("units.input-with-unit", name=name, value=value, unit=labels[name])
        for name, value in labelled[:2]
    ]
    return [
        message("units.write-with-units", finding=finding, examples=examples)
        for finding in audit.findings
    ] + of_sums
