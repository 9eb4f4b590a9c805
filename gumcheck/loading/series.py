"""A series of numbers from a CSV or .xlsx file beside the case."""

import re
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Self

from pydantic import Field, field_validator, model_validator

from gumcheck.errors import bad_input, nearest
from gumcheck.loading.encoding import read_bytes
from gumcheck.sheets.numbers import AmbiguousError, Convention, Mark, NotANumberError, readings
from gumcheck.sheets.reading import Cell, Grid, Percent, Unusable, folded, is_workbook, read_grids
from gumcheck.tables import Table, invalid

_SUMMARY = re.compile(
    r"(mean|average|avg|sum|total|std\.? ?dev|stdev|sd|standard deviation|min(imum)?|max(imum)?"
    r"|mittel(wert)?|summe|moyenne|media|średnia|gemiddelde)\b[^\d]*",
    re.IGNORECASE,
)
_SUMMING = re.compile(r"\b(AVERAGE|SUM|STDEV|VAR|MEDIAN|COUNT|MIN|MAX|SUBTOTAL)[\w.]*\(")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+")


class FileSeries(Table):
    """A column, by its heading or its number from 1; ``columns`` give a list of lists."""

    file: str
    column: str | int | None = None
    columns: list[str | int] | None = Field(default=None, min_length=1)
    sheet: str | None = None
    decimal: Mark | None = None
    first_row: int | None = Field(default=None, ge=1)
    last_row: int | None = Field(default=None, ge=1)

    @field_validator("file")
    @classmethod
    def _is_beside_the_case(cls, file: str) -> str:
        path = PureWindowsPath(file.strip())
        if path.anchor or ".." in path.parts or not path.parts or "\n" in file:
            remedy = "put it in the case's folder or below, so that the two are filed together"
            raise invalid("", f"'{file}' is not beside the case", remedy)
        return path.as_posix()

    @model_validator(mode="after")
    def _names_its_columns(self) -> Self:
        self.one_of("column", "columns")
        if any(isinstance(column, int) and column < 1 for column in self.wanted):
            raise invalid("column", "columns count from 1", "give its number or its heading")
        return self

    @property
    def wanted(self) -> list[str | int]:
        return self.columns or ([] if self.column is None else [self.column])


@dataclass
class DataFiles:
    """The files that one case reads, by their path from its folder, and what was passed over."""

    folder: Path
    contents: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _books: dict[str, list[Grid]] = field(default_factory=dict)

    def read(self, source: FileSeries, column: str | int) -> list[float]:
        grid = self._grid(source, column)
        header, index = _located(grid, source, column)
        rows = range(max(header + 1, (source.first_row or 1) - 1), len(grid.rows))
        rows = rows[: max(0, source.last_row - rows.start)] if source.last_row else rows
        filled = [row for row in rows if grid.cell(row, index) != ""]
        if not filled:
            raise grid.error(
                max(header, 0), index, "there are no numbers below it", "check the column"
            )
        rows = range(rows.start, filled[-1] + 1)
        for row in rows:
            _check_row(grid, header, row, index, follows_data=row > filled[0])
        self._note_empty_rows(source, grid, range(filled[0], rows.stop))
        own = (cell for row in filled if isinstance(cell := grid.cell(row, index), str))
        convention = (
            Convention(frozenset([source.decimal]), stated=True)
            if source.decimal
            else Convention.shown_by(own, grid.texts(), semicolons=grid.delimiter == ";")
        )
        return [_number(grid, row, index, convention) for row in filled]

    def _note_empty_rows(self, source: FileSeries, grid: Grid, rows: range) -> None:
        empty = [str(row + 1) for row in rows if _is_empty(grid, row)]
        listed = ", ".join(empty[:10]) + "…" * (len(empty) > 10)
        note = f"{source.file}: empty rows within the data were passed over: {listed}"
        if empty and note not in self.notes:
            self.notes.append(note)

    def _grid(self, source: FileSeries, column: str | int) -> Grid:
        path = self.folder / source.file
        if source.file not in self.contents:
            self.contents[source.file] = read_bytes(path)
        content = self.contents[source.file]
        grids = self._books.get(source.file) or read_grids(
            path, content, lambda grid: _fits(grid, source, column)
        )
        if not is_workbook(content):
            if source.sheet is not None:
                raise bad_input(path, "", "a text file has no sheets", "remove 'sheet'")
            return grids[0]
        self._books[source.file] = grids
        return _sheet(path, grids, source, column)


def _sheet(path: Path, grids: list[Grid], source: FileSeries, column: str | int) -> Grid:
    if source.sheet is not None:
        if named := [grid for grid in grids if folded(grid.sheet) == folded(source.sheet)]:
            return next((grid for grid in named if grid.sheet == source.sheet), named[0])
        remedy = nearest(source.sheet, [grid.sheet for grid in grids])
        raise bad_input(path, "", f"there is no sheet '{source.sheet}'", remedy)
    having = [g for g in grids if (_headings(g, column) if isinstance(column, str) else g.rows)]
    if len(having) > 1:
        cause = f"the sheets '{having[0].sheet}' and '{having[1].sheet}' both have this column"
        raise bad_input(path, "", cause, f'choose one in the case: sheet = "{having[0].sheet}"')
    return (having or grids or [Grid(path, [])])[0]


def _fits(grid: Grid, source: FileSeries, column: str | int) -> bool:
    """Whether the text, split in this way, has the column in a table."""
    if isinstance(column, str):
        rows = [grid.rows[row] for row, _ in _headings(grid, column)]
    else:
        rows = [row for row in grid.rows[(source.first_row or 1) - 1 :] if any(row)][:1]
        if grid.delimiter == "," and source.decimal == ",":
            return False
    return any(len(row) > 1 or not grid.delimiter for row in rows)


def _headings(grid: Grid, heading: str) -> list[tuple[int, int]]:
    """Where it stands: exactly if anywhere, since u is not U; or else in other case and spacing."""
    wanted = folded(heading)
    near = [
        (row, column)
        for row, cells in enumerate(grid.rows[:1000])
        for column, cell in enumerate(cells)
        if wanted and folded(cell) == wanted
    ]
    if readings(heading):  # a heading such as 20 could also be a value further down
        near = [place for place in near if place[0] == near[0][0]]
    return [place for place in near if grid.cell(*place) == heading.strip()] or near


def _located(grid: Grid, source: FileSeries, column: str | int) -> tuple[int, int]:
    """The heading's row, or -1 for a column given by number; and the column."""
    if isinstance(column, int):
        _require_no_split_numbers(grid, source)
        return -1, column - 1
    found = _headings(grid, column)
    if source.first_row:
        above = [row for row, _ in found if row + 1 < source.first_row]
        found = [place for place in found if above and place[0] == above[-1]] or found
    elif source.last_row:
        found = [place for place in found if place[0] < source.last_row] or found
    if not found:
        texts = [text for text in list(dict.fromkeys(grid.texts()))[:200] if not readings(text)]
        listed = f"the file has: {', '.join(text[:40] for text in texts[:12])}" if texts else ""
        remedy = nearest(column, texts, listed or "give the column's number, from 1")
        raise bad_input(grid.path, grid.sheet, f"there is no column '{column}'", remedy)
    if len(found) > 1 and sum(cell != "" for cell in grid.rows[found[0][0]]) == 1:
        between = range(found[0][0] + 1, found[1][0])
        if not any(_is_number(cell) for row in between for cell in grid.rows[row]):
            found = found[1:]  # a title that repeats the heading
    if len(found) > 1:
        cause = f"the heading '{column}' is also at {grid.place(*found[0])}"
        remedy = "rename one, or give the column's number with 'first_row' and 'last_row'"
        raise grid.error(*found[1], cause, remedy)
    return found[0]


def _require_no_split_numbers(grid: Grid, source: FileSeries) -> None:
    """With no heading, rows such as 1,5 are one column or two."""
    start = (source.first_row or 1) - 1
    rows = [row for row in grid.rows[start : source.last_row] if any(row)]
    whole = all(
        len(row) <= 2 and re.fullmatch(r"\W?\d+\d*", "".join(map(str, row))) for row in rows
    )
    if rows and whole and grid.delimiter == "," and not source.decimal:
        cause = f"'{','.join(map(str, rows[0]))}' could be one number or two"
        raise grid.error(start, 0, cause, 'add decimal = "," for one, or decimal = "." for two')


def _check_row(grid: Grid, header: int, row: int, column: int, follows_data: bool) -> None:
    cells = grid.rows[row]
    if _is_empty(grid, row):
        return
    if grid.cell(row, column) == "":
        remedy = "fill the cell in, remove the row, or set 'first_row' and 'last_row' in the case"
        raise grid.error(row, column, "there is a gap in the series", remedy)
    width = len(grid.rows[header]) if header >= 0 and grid.delimiter else len(cells)
    if any(cell != "" for cell in cells[width:]):
        cause = f"this row has {len(cells)} cells, and the heading has {width}"
        raise grid.error(row, width, cause, "a decimal comma needs semicolons between the cells")
    formula = grid.formulas.get((row, column), "")
    sums_a_column = _SUMMING.search(formula) and any(
        grid.place(row, column).endswith(f" {letters}") for letters in _RANGE.findall(formula)
    )
    labels = (cell for cell in cells[:column] if isinstance(cell, str))
    if follows_data and (sums_a_column or any(map(_SUMMARY.fullmatch, labels))):
        remedy = (
            f"end the series with last_row = {row} in the case; or, if it is a value, relabel it"
        )
        raise grid.error(row, column, "this row looks like a summary of those above", remedy)


def _is_empty(grid: Grid, row: int) -> bool:
    return all(cell == "" for cell in grid.rows[row])


def _is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, float)


def _number(grid: Grid, row: int, column: int, convention: Convention) -> float:
    cell = grid.cell(row, column)
    if isinstance(cell, Unusable):
        raise grid.error(row, column, cell.cause, cell.remedy)
    if isinstance(cell, Percent):
        cause = f"this percentage could be {100 * cell.fraction:g} or {cell.fraction:g}"
        raise grid.error(row, column, cause, "format the cell as a plain number")
    try:
        return float(convention.read(cell)) if isinstance(cell, str) else cell
    except AmbiguousError as error:
        remedy = 'state the decimal mark in the case: decimal = "," or decimal = "."'
        raise grid.error(row, column, str(error), remedy) from None
    except NotANumberError as error:
        remedy = "correct it, or leave the row out with 'first_row' or 'last_row' in the case"
        raise grid.error(row, column, str(error), remedy) from None
