"""A problem as a flat list of what is given, each with its meaning and unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gumcheck.files.tables import Data, Table
from gumcheck.kinds.model.conversion import POINTS, WIDTHS
from gumcheck.loading.cases import Case

Path = tuple[str | int, ...]

_IN_THE_READINGS_UNIT = ("offset", "linearity", "a", "full_scale")


@dataclass(frozen=True)
class StatedInput:
    """One entry of a problem. ``value`` is a number, a word, or a list or matrix of them."""

    path: Path
    meaning: str
    unit: str
    value: Any

    @property
    def name(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def is_numeric(self) -> bool:
        value = self.value
        while isinstance(value, list) and value:
            value = value[0]
        return isinstance(value, int | float) and not isinstance(value, bool)


def stated_inputs(case: Case, restated: Data | None = None) -> list[StatedInput]:
    """List them in the order of the case file, or of its problem as ``restated`` for a tool."""
    return list(_below(case, case.problem, restated or case.text.data["problem"], (), ("", "")))


def _below(
    case: Case, parsed: Any, data: Any, path: Path, described: tuple[str, str]
) -> Iterator[StatedInput]:
    if isinstance(parsed, Table):
        for key, value in data.items():
            field = type(parsed).model_fields[key]
            extra = field.json_schema_extra
            unit = str(extra["unit"]) if isinstance(extra, dict) else ""
            own = (field.description or key, case.units.fill(unit))
            yield from _below(case, getattr(parsed, key), value, (*path, key), own)
    elif isinstance(data, dict) or (isinstance(data, list) and data and isinstance(data[0], dict)):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _below(case, parsed[key], value, (*path, key), described)
    else:
        meaning, unit = described
        yield StatedInput(path, meaning, unit or _named_unit(case, path), data)


def _named_unit(case: Case, path: Path) -> str:
    """Return a unit that goes with a name which the case chose: an input's, or a reading's."""
    units = case.units
    if path[0] == "inputs" and path[-1] in (*POINTS, *WIDTHS):
        return units[str(path[1])]
    if path[0] == "cmc" and (outputs := case.text.data["problem"].get("outputs")):
        return units[str(path[1]) if path[1:] else next(iter(outputs))]
    if path[0] == "readings" and path[-1] == "value":
        return units[str(path[1]) if path[1] in units.by_role else "reading"]
    if path[0] == "devices" and path[-1] in _IN_THE_READINGS_UNIT:
        return units["reading"]
    return ""
