"""What the kinds with formulas share: each name has a unit, and the formulas get the factors."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from gumcheck.files.tables import is_number
from gumcheck.kinds.common.quantities.audit import Audit
from gumcheck.kinds.common.quantities.formulas import Converter
from gumcheck.kinds.common.quantities.terms import Term
from gumcheck.kinds.common.quantities.unit import Unit
from gumcheck.kinds.common.quantities.written import Converted, Widths, of_label
from refimpl.errors import ProblemError
from refimpl.exact import exact
from refimpl.formula import Formula


def width(value: Any, widths: Widths, found: Converted, place: str) -> Any:
    if not isinstance(value, str) or (number := widths.of(value)) is None:
        return value
    return found.record(place, value, number, widths.unit)


def rescaled(value: Any, factor: Fraction) -> Any:
    if isinstance(value, list):
        return [rescaled(one, factor) for one in value]
    return float(exact(value) * factor) if is_number(value) and factor != 1 else value


def convert_formulas(
    found: Converted,
    terms: dict[str, Term],
    formulas: Mapping[str, Formula],
    coherent: bool,
    bare: Mapping[str, Unit],
) -> dict[str, str]:
    """Each formula for the bare numbers. ``bare`` are the places that have only a label."""
    converter, texts = Converter(terms), {}
    for name, formula in formulas.items():
        unit = of_label(found.units[name]) if name in found.units else None
        texts[name] = converter.convert(
            name, formula, unit.coherent() if unit and coherent else unit
        )
        if texts[name] != formula.text:
            found.coherent = False
            found.notes.append(
                f"For the numbers in their units, {name} = {formula.text} becomes {texts[name]}."
            )
    for place, unit in bare.items() if not (coherent or found.coherent) else ():
        if unit.scale != 1:
            cause = f"it is a bare number in {unit}, which would have to be converted"
            raise ProblemError(place, cause, f"write it in quotes, with {unit} after the number")
    found.units = {name: term.unit.label for name, term in terms.items() if term.unit.label}
    found.notes += converter.readings.notes
    found.doubts += converter.readings.doubts
    return texts


def audited(
    labels: Mapping[str, str], formulas: Mapping[str, Formula], values: Iterable[tuple[str, float]]
) -> list[str] | None:
    """Each finding with the spelling that converts, shown on some of the ``values``."""
    if not any(label not in ("", "1") for label in labels.values()):
        return None
    audit = Audit(labels)
    for name, formula in formulas.items():
        audit.check(name, formula)
    spelt = [(n, f'"{value:.9g} {labels[n]}"') for n, value in values if labels.get(n, "1") != "1"]
    spelt.sort(key=lambda pair: of_label(labels[pair[0]]).scale == 1 if audit.findings else 0)
    shown = ", ".join(f"{text} for {name}" for name, text in spelt[:2])
    remedy = f" Write each input with its unit, as {shown}, and it is converted." * bool(spelt)
    return [finding + remedy for finding in audit.findings] if audit.tested else None
