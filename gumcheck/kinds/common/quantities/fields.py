"""The conversion of a problem whose fields each have a unit, as a pattern over the case's roles."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, get_args

from pydantic import BaseModel

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities.temperatures import Interpretation, Key
from gumcheck.kinds.common.quantities.unit import TEMPERATURE, Unit
from gumcheck.kinds.common.quantities.written import (
    Column,
    Converted,
    Widths,
    amounts,
    is_relative,
    numbers,
    of_label,
    split,
    units_in,
    width_unit,
)
from gumcheck.kinds.common.units import Units
from gumcheck.record.messages import message
from refimpl.errors import ProblemError, located
from refimpl.exact import exact

Patterns = Callable[[str, str], str | None]  # from a place and its field's pattern, to the real one
_EXTRAS = ("unit", "of")


@dataclass(frozen=True)
class _Field:
    table: Any
    key: str | int
    place: str
    pattern: str
    of: str = ""  # the key beside it, of which it may be written as a fraction

    @property
    def value(self) -> Any:
        return self.table[self.key]

    @property
    def texts(self) -> list[str]:
        """The members of an uncertainty that are written as text."""
        members = self.value if isinstance(self.value, list) else [self.value]
        return [member for member in members if isinstance(member, str)] if self.of else []

    @property
    def is_relative_column(self) -> bool:
        """Whether it is a file's column of uncertainties in %, ppm or the like."""
        if not (self.of and isinstance(self.value, Column) and self.value.unit):
            return False
        is_worded = self.value.source == "case" and not width_unit(f"1 {self.value.unit}")
        return is_worded or is_relative(of_label(self.value.unit.removesuffix(" absolute")))

    @property
    def first_unit(self) -> Unit | None:
        if self.is_relative_column:
            return None
        units = filter(None, map(width_unit, self.texts)) if self.texts else units_in(self.value)
        return next(units, None)

    @property
    def role(self) -> str:
        """The role that is its whole pattern, if there is one."""
        return self.pattern[1:-1] if re.fullmatch(r"\{\w+\}", self.pattern) else ""


def by_fields(
    schema: type[BaseModel],
    data: Data,
    labels: Mapping[str, str],
    interpretation: Interpretation,
    points: Collection[str],
    patterns: Patterns,
) -> Converted:
    """Convert each field to its unit. A role with no label takes that of its first value.

    ``points`` are the keys whose values lie on a scale, and are no differences.
    """
    converted = Converted(deepcopy(data), dict(labels), interpretation)
    fields = sorted(
        _fields(schema, converted.problem, "", patterns), key=lambda f: not _is_point(f, points)
    )
    for field in fields:
        with located(field.place):
            label = labels.get(field.role, "")
            given = None if _is_all_in(field.value, label) else field.first_unit
        converted.has_units |= bool(field.role and (given or _is_all_in(field.value, label)))
        if given and field.role and field.role not in converted.units:
            converted.units[field.role] = _in_scale_of_values(given, field, fields).label
            _refuse_bare(field, fields)
    for role in dict.fromkeys(field.role for field in fields):
        if role and role not in converted.units:
            _label_from_columns([field for field in fields if field.role == role], converted)
    moving = _moving_roles([field for field in fields if _is_point(field, points)], converted)
    for field in fields:
        unit = of_label(Units(converted.units).fill(field.pattern))
        with located(field.place):
            if moving.get(field.role) and _is_of_reading(field, unit):
                converted.doubts.append(message("units.fraction-across-scales", place=field.place))
            if field.texts:
                value = _widths(field, unit, converted)
            elif field.is_relative_column:
                value = _relative_column(field, unit, converted)
            else:
                is_point = _is_point(field, points) and moving.get(field.role, True)
                value = numbers(field.value, unit, is_point, converted, field.place)
        field.table[field.key] = value
    return converted


def _in_scale_of_values(given: Unit, first: _Field, fields: list[_Field]) -> Unit:
    """Return the unit for a role. An uncertainty's does not move its values to another scale."""
    values = (field.value for field in fields if field.role == first.role and not field.of)
    units = (of_label(column.unit) for value in values for column in _columns(value))
    other = (u for u in units if first.of and u.dimension == TEMPERATURE and u.zero != given.zero)
    return next(other, given)


def _moving_roles(fields: list[_Field], converted: Converted) -> dict[str, bool]:
    """Say of each role with values in another scale whether they move with its zero."""
    interpretation, moving = converted.interpretation, {}
    for role in dict.fromkeys(field.role for field in fields):
        if (unit := of_label(converted.units.get(role, ""))).dimension != TEMPERATURE:
            continue
        values = []
        for field in (field for field in fields if field.role == role):
            with located(field.place):
                values += amounts(field.value, unit)
        interpretation.register(key := Key("role", role), unit, values)
        if any(written.zero != unit.zero for _, written in values):
            moving[role] = interpretation.moves(key, unit, values)
    return moving


def _is_of_reading(field: _Field, unit: Unit) -> bool:
    """Say whether an uncertainty is written, even in part, as a fraction of its value."""
    at_one, at_two = (Widths(unit, exact(reading)) for reading in (1, 2))
    unused = Converted({}, {})
    differ = (at_one.convert(t, unused, "") != at_two.convert(t, unused, "") for t in field.texts)
    return field.is_relative_column or any(differ)


def _widths(field: _Field, unit: Unit, converted: Converted) -> Any:
    """Convert an uncertainty. A text for a series becomes a list if it depends on the reading."""

    def width_at(text: Any, reading: Any, place: str) -> Any:
        widths = Widths(unit, exact(reading) if is_number(reading) else None)
        unlisted = replace(converted, steps=[])
        return widths.convert(text, converted if place else unlisted, place)

    readings, given = field.table.get(field.of), field.value
    if isinstance(given, list):
        paired = readings if isinstance(readings, list) else []
        return [
            width_at(text, (paired[i : i + 1] or [None])[0], "") for i, text in enumerate(given)
        ]
    if not (isinstance(readings, list) and readings):
        return width_at(given, readings, field.place)
    each = [width_at(given, reading, "") for reading in readings]
    if len(set(each)) == 1:
        return width_at(given, readings[0], field.place)
    converted.note("units.width-for-each", place=field.place, given=given, of=field.of)
    return each


def _is_all_in(value: Any, label: str) -> bool:
    """Say whether a value is written in this label, which need not be a known unit."""
    first = value[0] if isinstance(value, list) and value else value
    return bool(label and (parts := split(first)) and parts[1] == label)


def _is_point(field: _Field, points: Collection[str]) -> bool:
    """Say whether it lies on a scale. An uncertainty is a difference wherever it stands."""
    return not (field.of or set(points).isdisjoint(field.place.split(".")))


def _columns(value: Any) -> list[Column]:
    """List the columns with a unit that a value is, or holds."""
    members = value if type(value) is list else [value]
    return [member for member in members if isinstance(member, Column) and member.unit]


def _label_from_columns(fields: list[_Field], converted: Converted) -> None:
    """Give the fields' role the unit of its first column of values.

    An uncertainty's unit does not say what its value is in. Nor can bare numbers be read beside
    values in several units.
    """
    role, amounts = fields[0].role, [field for field in fields if not field.is_relative_column]
    columns = [(field, column) for field in amounts for column in _columns(field.value)]
    values = [column for field, column in columns if not field.of]
    if values and (values[0].source != "name" or converted.has_units):
        converted.units[role] = values[0].unit
        if not any(_has_bare(field.value) for field in fields):
            return
        columns = [(field, column) for field, column in columns if not field.of]
    first = of_label(values[0].unit if values else "")
    for field, column in columns:
        own = of_label(column.unit)
        is_comparable = column.source != "name" or own.dimension == first.dimension
        if is_comparable and (own.dimension, own.scale) != (first.dimension, first.scale):
            parameters = {"place": field.place, "source": column.unit, "role": role}
            converted.doubts.append(message("units.column-needs-label", **parameters))
            return


def _relative_column(field: _Field, unit: Unit, converted: Converted) -> Any:
    """Convert a column of fractions as if each were written in the case.

    Where they could as well be amounts in the values' unit, they stand, and are doubted.
    """

    def written_in(words: str) -> Any:
        texts = [f"{number!r} {words}" for number in field.value]
        return _widths(replace(field, table=field.table | {field.key: texts}), unit, converted)

    source, readings = field.value.unit, field.table.get(field.of)
    if isinstance(readings, list) and len(readings) != len(field.value):
        return list(field.value)  # for validation to refuse
    try:
        widths = written_in(source)
    except ProblemError:
        if field.value.source == "case":
            raise
        if source != unit.label:
            written_in(f"{source} of reading")  # refuses a fraction of zero
        converted.doubts.append(message("units.column-of-what", place=field.place, source=source))
        return list(field.value)
    if widths != field.value:
        converted.note("units.column-relative", place=field.place, source=source)
    return widths


def _refuse_bare(first: _Field, fields: list[_Field]) -> None:
    remedy = f'write its unit too, or give that of the bare numbers: units.{first.role} = "…"'
    for field in fields:
        if re.search(rf"[{{*]{first.role}[*}}]", field.pattern) and _has_bare(field.value):
            cause = f"a number here has no unit, although {first.place} is written with one"
            raise ProblemError(field.place, cause, remedy)


def _has_bare(value: Any) -> bool:
    if isinstance(value, Column):
        return not value.unit
    if isinstance(value, list):
        return any(map(_has_bare, value))
    return isinstance(value, int | float) and bool(value)


def _fields(
    schema: type[BaseModel], data: Any, prefix: str, patterns: Patterns
) -> Iterator[_Field]:
    for index, member in enumerate(data) if isinstance(data, list) else ():
        yield from _fields(schema, member, f"{prefix}{index}.", patterns)
    for key, field in schema.model_fields.items() if isinstance(data, dict) else ():
        types, extra = list(_types(field.annotation)), field.json_schema_extra
        if key not in data:
            continue
        if tables := [cls for cls in types if isinstance(cls, type) and issubclass(cls, BaseModel)]:
            yield from _fields(tables[0], data[key], f"{prefix}{key}.", patterns)
        elif float in types:
            own, of = (str(extra.get(k, "")) if isinstance(extra, dict) else "" for k in _EXTRAS)
            if (pattern := patterns(prefix + key, own)) is not None:
                yield _Field(data, key, prefix + key, pattern, of)
            elif isinstance(data[key], list):  # each member has a unit of its own
                for index in range(len(data[key])):
                    place = f"{prefix}{key}.{index}"
                    yield _Field(data[key], index, place, patterns(place, own) or "")


def _types(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _types(argument)
