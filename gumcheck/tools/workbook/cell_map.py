"""The map from a problem's inputs and results to a workbook's cells, format 1."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.messages import validated
from gumcheck.files.tables import Table, invalid
from gumcheck.files.text import TomlText, read_toml
from gumcheck.kinds import all_conventions
from gumcheck.kinds.base import Number
from gumcheck.loading.normalisation import Normaliser, matching_choice

SUFFIX = ".map.toml"
_OF_CELLS = ("inputs", "results")


class ResultCell(Table):
    """A mapped cell. With ``of``, it holds a fraction of that quantity, in ``unit`` such as %.

    A ``shared`` cell is the same for every repetition of the block.
    """

    cell: str
    unit: str = ""
    of: str | None = None
    shared: bool = False


class Choice(Table):
    """What an entry of a drop-down list makes of an input. ``k`` divides a normal one's width."""

    distribution: Literal["normal", "rectangular", "triangular", "arcsine"]
    k: Annotated[Number, Field(gt=0)] | None = None


class Repeat(Table):
    """The same cells again for each point: further down, further right, or on other sheets."""

    times: int = Field(default=1, ge=1, le=200)
    rows: int = 0
    columns: int = 0
    sheets: list[str] = Field(default=[], max_length=200)

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if (self.times > 1) != bool(self.rows or self.columns) or not (
            self.times > 1 or self.sheets
        ):
            remedy = "give 'times' with a step in 'rows' or 'columns'; or the other 'sheets'"
            raise invalid("", "it does not say where the block is repeated", remedy)
        return self


class InputCell(ResultCell):
    """An input's cells. ``range`` is what fresh problems should cover, in the cell's unit."""

    range: list[Number] | None = Field(default=None, min_length=2, max_length=2)
    readings: list[Annotated[int, Field(ge=2)]] | None = Field(
        default=None, min_length=2, max_length=2
    )
    less: str | None = None  # a series is the column ``cell`` less this one
    also: list[ResultCell] = []
    choices: dict[str, Any] | None = None
    overwrite: bool = False

    @model_validator(mode="after")
    def _range_rises(self) -> Self:
        if self.range and self.range[0] >= self.range[1]:
            raise invalid("range", "its first end is not below its second", "write [low, high]")
        if self.readings and self.readings[0] > self.readings[1]:
            raise invalid("readings", "its first end is above its second", "write [fewest, most]")
        return self


class CellMap(Table):
    format: Literal[1]
    name: str = Field(default="", max_length=200)
    version: str = Field(default="", max_length=200)
    conventions: dict[str, str] = {}
    repeat: Repeat | None = None
    inputs: dict[str, InputCell] = Field(min_length=1)
    results: dict[str, ResultCell] = Field(min_length=1)

    @model_validator(mode="after")
    def _conventions_are_known(self) -> Self:
        known = all_conventions()
        for key, value in self.conventions.items():
            if key not in known:
                raise invalid(f"conventions.{key}", f"unknown key '{key}'", nearest(key, [*known]))
            if matching_choice(value, known[key]) not in known[key]:
                cause = f"'{value}' is not known here"
                raise invalid(f"conventions.{key}", cause, nearest(value, known[key]))
        return self

    def followed(self) -> dict[str, str]:
        return {
            key: matching_choice(self.conventions.get(key, choices[0]), choices)
            for key, choices in all_conventions().items()
        }


def read_map(workbook: Path, path: Path | None) -> tuple[CellMap, TomlText]:
    """Read the map. By default that of budget.xlsx is budget.map.toml, beside it."""
    beside = workbook.with_suffix(SUFFIX)
    if path is None and not beside.is_file():
        remedy = f"write one with 'gumcheck new map --from {workbook}', or name yours with --map"
        raise bad_input(workbook, "", f"there is no map of its cells, {beside.name}", remedy)
    text = read_toml(path or beside)
    text.require_format()
    data = dict(text.data)
    for key, table in text.data.items():
        if isinstance(table, dict) and matching_choice(key, _OF_CELLS) in _OF_CELLS:
            pairs = list(_entries(table, ""))
            if len(entries := dict(pairs)) < len(pairs):
                raise text.error([key], "a name is mapped twice", "remove one")
            data[key] = entries
    return validated(CellMap, Normaliser(text).normalise(CellMap, data), text), text


def _entries(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the entries by dotted name, whether or not that was in quotes."""
    for key, value in table.items():
        given = value if isinstance(value, dict) else ()
        keys = {matching_choice(key, InputCell.model_fields) for key in given}
        if isinstance(value, dict) and not ("cell" in keys or "unit" in keys or not value):
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _entry(value)


def _entry(value: Any) -> Any:
    """Spell out an address alone, or a list: one quantity that is typed in several places."""
    if isinstance(value, list) and value and isinstance(first := _entry(value[0]), dict):
        return first | {"also": [_entry(place) for place in value[1:]]}
    return {"cell": value} if isinstance(value, str) else value
