"""A model whose inputs are written with units, in bare numbers. Each keeps its own unit."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities import named
from gumcheck.kinds.common.quantities.named import rescaled
from gumcheck.kinds.common.quantities.scales import Scales
from gumcheck.kinds.common.quantities.temperatures import Interpretation, Key
from gumcheck.kinds.common.quantities.unit import ONE, TEMPERATURE, Unit
from gumcheck.kinds.common.quantities.written import (
    Column,
    Converted,
    Widths,
    amounts,
    known,
    marked,
    numbers,
    of_label,
    units_in,
    width_unit,
)
from gumcheck.record.messages import message
from refimpl.errors import ProblemError, located, require
from refimpl.exact import exact
from refimpl.model import Constant, Model

POINTS = ("value", "data", "mode", "low", "high")
WIDTHS = ("u", "U", "half_width", "limit_half_width", "scale", "resolution", "sd")
REFERRED_TO = ("range", "digit")  # by a width; no tool sees them
_FRACTIONS = ("coverage", "doubt", "beta")


def converted(
    data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
) -> Converted:
    """Convert a model. The units of data files suffice for that if every input has one.

    They remain labels if the formulas do not fit them, or convert between them already.
    """
    tables = named.subtables(data.get("inputs")).values()
    columns = [table.get("data") for table in tables]
    units = [
        of_label(c.unit) for c in columns if isinstance(c, Column) and c.source != "name" and c.unit
    ]
    if units and len(units) == len(columns):
        with suppress(ProblemError):
            conversion = _converted(data, labels, interpretation, coherent, by_columns=True)
            if all(doubt.code != "units.own-conversion" for doubt in conversion.doubts):
                return conversion
    conversion = _converted(data, labels, interpretation, coherent, by_columns=False)
    is_mixed = any(a.dimension == b.dimension and a.scale != b.scale for a in units for b in units)
    if is_mixed and not conversion.has_units:
        unlabelled = (name for name in data.get("outputs", ()) if name not in labels)
        conversion.doubts += [message("units.result-needs-label", name=y) for y in unlabelled]
    return conversion


def _converted(
    data: Data,
    labels: Mapping[str, str],
    interpretation: Interpretation,
    coherent: bool,
    by_columns: bool,
) -> Converted:
    conversion = Converted(problem := deepcopy(data), dict(labels), interpretation)
    _convert_fractions(problem, conversion, "")
    inputs = named.subtables(problem.get("inputs"))
    written = {name: _written_unit(name, table, labels.get(name)) for name, table in inputs.items()}
    conversion.has_units = by_columns or any(written.values())
    terms, bare, factors = {}, {}, {}
    for name, table in inputs.items():
        unit = written[name] or _unit_of_column(table, labels.get(name), conversion)
        if not unit and _has_bare(table, POINTS) and conversion.has_units:
            bare[f"inputs.{name}"] = of_label(labels.get(name, ""))
        if not (unit or conversion.has_units or _has_text(table)):
            continue
        unit = unit or of_label(labels.get(name, ""))
        if unit.label:
            conversion.units[name] = unit.label
        estimate = _convert_input(table, unit, conversion, name)
        factors[name] = unit.scale / (final := unit.coherent() if coherent else unit).scale
        _rescale(table, factors[name])
        is_exact = str(table.get("distribution")).lower() == "constant"
        terms[name] = Scales(interpretation).leaf(
            name, float(estimate * factors[name]), final, is_exact
        )
    if conversion.has_units:
        _convert_formulas(conversion, terms, coherent, bare)
        _rescale_covariance(problem.get("covariance"), factors)
    _convert_cmc(conversion, labels)
    return conversion


def _parts(table: Data) -> Iterator[tuple[str, Data]]:
    """Yield the input itself and its components, each with its place below the input."""
    yield "", table
    components = table.get("components")
    for index, component in enumerate(components) if isinstance(components, list) else ():
        if isinstance(component, dict):
            yield f".components.{index}", component


def _has_text(table: Data) -> bool:
    return any(
        key in ("unit", *REFERRED_TO) or (key != "distribution" and isinstance(value, str | Column))
        for _, part in _parts(table)
        for key, value in part.items()
    )


def _has_bare(table: Data, keys: tuple[str, ...]) -> bool:
    """Say whether one of these keys has a number without a unit. Zero needs none."""
    values = (part.get(key) for _, part in _parts(table) for key in keys)
    bare = (value for value in values if not getattr(value, "unit", ""))
    lists = (value if isinstance(value, list) else [value] for value in bare)
    return any(is_number(number) and number for members in lists for number in members)


def _written_unit(name: str, table: Data, label: str | None) -> Unit | None:
    """Return the unit of its value, or else of an uncertainty. A bare value keeps its label's."""
    place, units, own = f"inputs.{name}", [], None if label is None else of_label(label)
    if isinstance(table.get("unit"), str):
        with located(f"{place}.unit"):
            units.append(known(table["unit"]))
    for key in POINTS:
        for below, part in _parts(table):
            with located(f"{place}{below}.{key}"):
                units += [*units_in(part.get(key))][:1]
    has_value = bool(units)
    for key in (*REFERRED_TO, *WIDTHS):
        for below, part in _parts(table):
            with located(f"{place}{below}.{key}"):
                units += filter(None, [width_unit(part.get(key))])
    if not units:
        return None
    unit, remedy = marked(units[0], own), "write every number of this input with its unit"
    columns = [
        part["data"].unit for _, part in _parts(table) if getattr(part.get("data"), "unit", "")
    ]
    if not has_value and (own or columns):
        return own or of_label(columns[0])
    cause = f"it is written in {unit}, and labelled {own} in [units]"
    require(not own or own.dimension == unit.dimension, place, cause, "correct one of the two")
    if "unit" not in table:
        if own and (own.scale, own.zero) != (unit.scale, unit.zero):
            unclear = _has_bare(table, (*POINTS, *WIDTHS))
        else:
            unclear = not has_value and _has_bare(table, POINTS)
        require(not unclear, place, "it is not clear which unit its bare numbers are in", remedy)
    return unit


def _unit_of_column(table: Data, label: str | None, conversion: Converted) -> Unit | None:
    """Return the unit of its data file. One that a name suggests counts only beside others."""
    for _, part in _parts(table):
        column = part.get("data")
        is_named = isinstance(column, Column) and column.unit
        if column and is_named and (conversion.has_units or column.source != "name"):
            return of_label(column.unit if label is None else label)
    return None


def _convert_input(table: Data, unit: Unit, conversion: Converted, name: str) -> Fraction:
    """Convert an input in place, and return its estimate, to which a relative width refers."""
    table.pop("unit", None)
    place = f"inputs.{name}"
    moves = unit.dimension != TEMPERATURE or _moves(table, unit, conversion.interpretation, name)
    for below, part in _parts(table):
        _convert_fractions(part, conversion, f"{place}{below}.")
        for key in (key for key in POINTS if key in part):
            with located(at := f"{place}{below}.{key}"):
                is_point = moves and (not below or key == "data")
                part[key] = numbers(part[key], unit, is_point, conversion, at)
    estimate = sum((_centre(part) for _, part in _parts(table)), Fraction(0))
    referred: dict[str, Fraction] = {}
    for below, part in _parts(table):
        for key in (key for key in REFERRED_TO if key in part):
            with located(f"{place}{below}.{key}"):
                size = numbers(part.pop(key), unit, False, conversion, "")
                is_positive = is_number(size) and size > 0
                require(is_positive, "", "it is no positive number", "give its size")
                referred[key] = exact(size)
        for key in (key for key in WIDTHS if key in part):
            with located(at := f"{place}{below}.{key}"):
                part[key] = Widths(unit, estimate, **referred).convert(part[key], conversion, at)
    return estimate


def _moves(table: Data, unit: Unit, interpretation: Interpretation, name: str) -> bool:
    """Register an input of temperature, and say if its values move with the zeros of scales."""
    values = []
    for below, part in _parts(table):
        for key in ("data",) if below else POINTS:
            with located(f"inputs.{name}{below}.{key}"):
                values += amounts(part.get(key), unit)
    if not any(number for number, _ in values):  # its components, or its mu, may hold its value
        parts = (part.get("value") for _, part in _parts(table))
        values = [
            amount for value in parts for amount in amounts(value, unit) if amount[0]
        ] or values
        values += [(math.exp(table["mu"]), unit)] if is_number(table.get("mu")) else []
    interpretation.register(Key("input", name), unit, values)
    return interpretation.moves(Key("input", name), unit, values)


def _centre(part: Data) -> Fraction:
    listed = (part.get("data"), [part.get("value")], [part.get("low"), part.get("high")])
    for values in listed:
        if isinstance(values, list) and values and all(map(is_number, values)):
            return sum(map(exact, values), Fraction(0)) / len(values)
    return Fraction(0)


def _convert_fractions(table: Data, conversion: Converted, prefix: str) -> None:
    for key in (key for key in _FRACTIONS if key in table):
        with located(prefix + key):
            table[key] = numbers(table[key], ONE, False, conversion, "")


def _rescale(table: Data, factor: Fraction) -> None:
    for _, part in _parts(table) if factor != 1 else ():
        part |= {key: rescaled(part[key], factor) for key in (*POINTS, *WIDTHS) if key in part}
        if is_number(part.get("mu")):
            part["mu"] += math.log(factor)


def _rescale_covariance(table: Any, factors: Mapping[str, Fraction]) -> None:
    """Rescale entries that are in the inputs' own units. The case is valid by this point."""
    if table and any(factor != 1 for factor in factors.values()):
        own = [factors[name] for name in table["inputs"]]
        table["matrix"] = [
            [rescaled(entry, a * b) for entry, b in zip(row, own, strict=True)]
            for row, a in zip(table["matrix"], own, strict=True)
        ]


def _convert_formulas(
    conversion: Converted, terms: dict[str, Any], coherent: bool, bare: dict[str, Unit]
) -> None:
    tables = [conversion.problem.get(key, {}) for key in ("outputs", "intermediates")]
    is_valid = all(
        isinstance(t, dict) and all(isinstance(f, str) for f in t.values()) for t in tables
    )
    if is_valid and tables[0] and len(terms) == len(conversion.problem["inputs"]):
        model = Model(tables[0], dict.fromkeys(terms, Constant(0.0)), intermediates=tables[1])
        unknown = {
            role: label for role, label in conversion.units.items() if role not in model.depends_on
        }
        texts = named.convert_formulas(conversion, terms, model.formulas, coherent, bare)
        conversion.units |= unknown  # to be refused by name
        for table in tables:
            table |= {name: texts[name] for name in table}


def _convert_cmc(conversion: Converted, labels: Mapping[str, str]) -> None:
    """Convert each CMC to its output's unit, which may have been made coherent."""
    least, outputs = conversion.problem.get("cmc"), conversion.problem.get("outputs")
    may_convert = isinstance(least, str | dict) or (conversion.has_units and is_number(least))
    if not (may_convert and isinstance(outputs, dict)):
        return
    if is_number(least) and len({labels.get(name) for name in outputs}) > 1:
        return  # validation refuses one number for several units
    table = dict(least) if isinstance(least, dict) else dict.fromkeys(outputs, least)
    conversion.problem["cmc"] = table
    for name, given in table.items():
        unit = of_label(conversion.units.get(name, ""))
        with located(f"cmc.{name}" if isinstance(least, dict) else "cmc"):
            own = of_label(labels.get(name, unit.label))
            if conversion.has_units and is_number(given) and unit.label:
                cause = "it has no unit, and nor has its output in [units]"
                require(name in labels, "", cause, "write it with its unit")
            number = numbers(given, own, False, conversion, f"cmc.{name}")
            table[name] = rescaled(number, own.scale / unit.scale)
