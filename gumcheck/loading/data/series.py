"""The series of numbers that a case takes from text or .xlsx files beside it."""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from gumcheck.files.encoding import read_bytes
from gumcheck.files.errors import bad_input
from gumcheck.files.sheets.reading import Grid, is_workbook, read_grids
from gumcheck.files.sheets.spaces import EVERY, WIDE
from gumcheck.files.sheets.suffixes import is_known, symbol
from gumcheck.files.text import Location, TomlText
from gumcheck.kinds.common.quantities.written import Column
from gumcheck.loading.data.column import ColumnReader, Series, listed
from gumcheck.loading.data.coverage import factor_in, is_expanded
from gumcheck.loading.data.heading_units import label_of
from gumcheck.loading.data.layout import sheet_of
from gumcheck.loading.data.source import FileSeries
from gumcheck.loading.data.splitting import text_grid
from gumcheck.record.messages import Message

__all__ = ["DataFiles", "FileSeries", "Taken"]

_STANDARD_KEYS = ("u", "u_x", "u_y")


@dataclass(frozen=True)
class Taken:
    """A series, and the key of the case that takes it."""

    at: Location
    source: FileSeries
    series: Series


@dataclass
class DataFiles:
    """The files that one case reads, by their path from its folder, and what was passed over."""

    folder: Path
    contents: dict[str, bytes] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)  # readings that may not be what was meant
    taken: list[Taken] = field(default_factory=list)
    _books: dict[str, list[Grid]] = field(default_factory=dict)

    def read(
        self, source: FileSeries, column: str | int, at: Location = (), ragged: bool = False
    ) -> list[float]:
        """Read a column. The list is the series' own, so ``keep_in_step`` may yet shorten it."""
        grid = self._grid(source, column)
        series = ColumnReader(grid, source, column, paired=not ragged).read()
        for other in self.taken:
            marks = {grid.delimiter, other.series.grid.delimiter}
            same = (other.source.file, other.series.rows) == (source.file, series.rows)
            if same and "" in marks and marks & {EVERY, WIDE}:
                cause = "it would be read as one column for one key, and as several for another"
                raise bad_input(grid.path, "", cause, 'add separator = "spaces" to each')
        series.values = values = Column(series.values)
        values.unit = source.unit or label_of(series.unit)
        values.unknown_unit = "" if values.unit else series.unknown_unit
        values.source = "case" if source.unit else series.unit_source
        is_stated = series.unit_source == "file" and is_known(series.unit)
        if source.unit and is_stated and not _restates(source.unit, series.unit):
            cause = f"{series.name} is in {series.unit}, and the case says {source.unit}"
            raise bad_input(grid.path, "", cause, "remove 'unit'")
        self.taken.append(Taken(at, source, series))
        return series.values

    def read_names(self, source: FileSeries, column: str | int, at: Location) -> list[str]:
        """Read a column of names. They go with the rows of the first series from that sheet."""
        grid = self._grid(source, column)
        beside = (t.series for t in self.taken if _start(t)[:2] == (source.file, grid.sheet))
        rows = next((series.rows for series in beside), [])
        series = ColumnReader(grid, source, column, paired=True).read_names(rows)
        if rows:
            series.notes.clear()  # the values' own say as much
        self.taken.append(Taken(at, source, series))
        return series.names

    def doubt_coverage(self, k: object) -> None:
        """Doubt uncertainties whose heading has another coverage than their key, or than ``k``."""
        factors = k if isinstance(k, list) else [k]
        for taken in self.taken:
            series, key = taken.series, str(taken.at[-1]).strip()
            stated = factor_in(series.heading)
            if key in _STANDARD_KEYS and is_expanded(series.heading):
                code = "data.expanded"
            elif key == "U" and stated and any(factor != stated for factor in factors):
                code = "data.other-k"
            else:
                continue
            factor = f"{stated:g}" if stated else "…"
            series.doubts.append(series.remark(code, [], heading=series.heading, key=key, k=factor))

    def close(self) -> None:
        """Gather the remarks on every series, once they are in step."""
        for taken in self.taken:
            taken.series.close()
            _add(self.notes, taken.series.notes)
            _add(self.doubts, taken.series.doubts)

    @property
    def rows_taken(self) -> list[tuple[str, str, str]]:
        """For each series, its key in the problem, its file and column, and its rows."""
        return [
            (
                ".".join(map(str, t.at[1:])),
                f"{t.source.file}, {t.series.name}",
                listed(t.series.rows),
            )
            for t in self.taken
        ]

    def keep_in_step(
        self, text: TomlText, are_paired: Callable[[Location, Location], bool]
    ) -> None:
        """Leave a row out of every series whose values go together, if it is left out of one."""
        gaps = [set(taken.series.left_out) for taken in self.taken]
        for (i, first), (j, second) in combinations(enumerate(self.taken), 2):
            if not are_paired(first.at, second.at):
                continue
            if _start(first) == _start(second):
                gaps[i] |= second.series.left_out
                gaps[j] |= first.series.left_out
            elif _would_misalign(first.series, second.series):
                cause = (
                    f"other rows are left out here than of '{first.at[-1]}', so pairs would part"
                )
                raise text.error(second.at, cause, "list the matching rows in the 'skip' of each")
        for taken, gap in zip(self.taken, gaps, strict=True):
            series = taken.series
            if more := gap.intersection(series.rows):
                pairs = [
                    p for p in zip(series.rows, series.values, strict=True) if p[0] not in more
                ]
                series.rows, series.values[:] = [p[0] for p in pairs], [p[1] for p in pairs]
                series.notes.append(series.remark("data.kept-in-step", more))
            series.left_out |= gap

    def _grid(self, source: FileSeries, column: str | int) -> Grid:
        path = self.folder / source.file
        if source.file not in self.contents:
            self.contents[source.file] = read_bytes(path)
        content = self.contents[source.file]
        if not is_workbook(content):
            if source.sheet is not None:
                raise bad_input(path, "", "a text file has no sheets", "remove 'sheet'")
            grid, doubt = text_grid(path, content, source, column)
            _add(self.doubts, [doubt] if doubt else [])
            return grid
        if source.separator:
            raise bad_input(path, "", "a workbook has no separator", "remove 'separator'")
        if source.file not in self._books:
            self._books[source.file] = read_grids(path, content, lambda _: True)
        return sheet_of(path, self._books[source.file], source, column)


def _add(messages: list[Message], more: list[Message]) -> None:
    messages += [new for new in more if new not in messages]


def _restates(unit: str, in_file: str) -> bool:
    """Tell whether the case's unit is the file's, at most with a Δ, or words as in "% absolute"."""
    spellings = (unit, unit.split(" ")[0], unit.removeprefix("Δ"))
    return symbol(in_file) in map(symbol, spellings)


def _start(taken: Taken) -> tuple[str, str, int]:
    series = taken.series
    return taken.source.file, series.grid.sheet, min([series.rows[0], *series.left_out])


def _would_misalign(first: Series, second: Series) -> bool:
    """Tell whether both lost rows, at different places, and yet are equally long."""
    places = [
        [bisect(series.rows, row) for row in sorted(series.left_out) if row < series.rows[-1]]
        for series in (first, second)
    ]
    both = bool(first.left_out and second.left_out)
    return both and len(first.rows) == len(second.rows) and places[0] != places[1]
