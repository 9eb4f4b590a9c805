"""Where a column stands in a grid: its sheet, its heading, and what lies above its numbers."""

import re
from pathlib import Path

from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.sheets.numbers import readings
from gumcheck.files.sheets.reading import Cell, Grid, folded
from gumcheck.files.sheets.spaces import is_figure
from gumcheck.files.sheets.suffixes import is_known, is_number, stated_unit
from gumcheck.loading.data.codes import is_code_word
from gumcheck.loading.data.heading_units import is_unit
from gumcheck.loading.data.source import FileSeries

_MOST_TITLES = 200
_U = re.compile(r"(?<![^\W\d_])[uU](?=(?i:[cxy]|rel|ref|lab)?(?![^\W\d_]))")


def sheet_of(path: Path, grids: list[Grid], source: FileSeries, column: str | int) -> Grid:
    if source.sheet is not None:
        if named := [grid for grid in grids if folded(grid.sheet) == folded(source.sheet)]:
            return next((grid for grid in named if grid.sheet == source.sheet), named[0])
        remedy = nearest(source.sheet, [grid.sheet for grid in grids])
        raise bad_input(path, "", f"there is no sheet '{source.sheet}'", remedy)
    having = [g for g in grids if (headings(g, column) if isinstance(column, str) else g.rows)]
    if len(having) > 1:
        cause = f"the sheets '{having[0].sheet}' and '{having[1].sheet}' both have this column"
        raise bad_input(path, "", cause, f'choose one in the case: sheet = "{having[0].sheet}"')
    return (having or grids or [Grid(path, [])])[0]


def headings(grid: Grid, heading: str) -> list[tuple[int, int]]:
    """Find a heading: exactly if anywhere, since u is not U; or else in other case and spacing."""
    wanted = folded(heading)
    near = [
        (row, column)
        for row, cells in enumerate(grid.rows[:1000])
        for column, cell in enumerate(cells)
        if wanted and folded(cell) == wanted
    ]
    if readings(heading):  # a heading such as 20 could also be a value further down
        near = [place for place in near if place[0] == near[0][0]]
    exact = [place for place in near if grid.cell(*place) == heading.strip()]
    return exact or [place for place in near if has_same_u(grid.cell(*place), heading)] or near


def has_same_u(cell: Cell, heading: str) -> bool:
    """Tell whether two headings agree in the case of the symbol u. U is k times as much."""
    return _U.findall(str(cell))[:1] == _U.findall(heading)[:1]


def located(grid: Grid, source: FileSeries, column: str | int) -> tuple[int, int]:
    """Find the heading's row, or -1 for a column by number that has none; and the column."""
    if isinstance(column, int):
        return _last_title(grid, source, column - 1), column - 1
    places = headings(grid, column)
    if source.first_row:
        above = [row for row, _ in places if row + 1 < source.first_row]
        places = [place for place in places if above and place[0] == above[-1]] or places
    elif source.last_row:
        places = [place for place in places if place[0] < source.last_row] or places
    if not places:
        texts = [text for text in list(dict.fromkeys(grid.texts()))[:200] if not readings(text)]
        listed = f"the file has: {', '.join(text[:40] for text in texts[:12])}" if texts else ""
        remedy = nearest(column, texts, listed or "give the column's number, from 1")
        raise bad_input(grid.path, grid.sheet, f"there is no column '{column}'", remedy)
    if len(places) > 1 and sum(cell != "" for cell in grid.rows[places[0][0]]) == 1:
        between = range(places[0][0] + 1, places[1][0])
        if not any(is_number(cell) for row in between for cell in grid.rows[row]):
            places = places[1:]  # a title that repeats the heading
    if is_known(column):  # V heads the column, and is the unit further down
        places[1:] = [at for at in places[1:] if not _holds_units(grid, places[0], at[0])]
    if "events" in source.skipped:  # a logger repeats its headings when it is started again
        places[1:] = [
            at
            for at in places[1:]
            if at[1] != places[0][1] or grid.rows[at[0]] != grid.rows[places[0][0]]
        ]
    if len(places) > 1:
        cause = f"the heading '{column}' is also at {grid.place(*places[0])}"
        remedy = "rename one, or give the column's number with 'first_row' and 'last_row'"
        raise grid.error(*places[1], cause, remedy)
    return places[0]


def _holds_units(grid: Grid, heading: tuple[int, int], row: int) -> bool:
    is_data = any(map(is_figure, grid.rows[row]))
    return row > heading[0] and (is_data or row in unit_rows(grid, *heading))


def is_words(cell: Cell) -> bool:
    """Tell whether a cell is text that is neither a number nor a mistyped one, such as 1O.5."""
    if not isinstance(cell, str) or is_number(cell):
        return False
    is_mistyped = re.match(r"\W*\d|\w\W?\d[\d.,]+$", cell)
    return not is_mistyped or bool(re.search(r"[^\W\d_]{3}|[\u3040-\ud7af]|\d:\d\d", cell))


def _last_title(grid: Grid, source: FileSeries, column: int) -> int:
    """Find the last row of titles, settings and headings: none down to it is like a data row."""

    def form(row: int) -> tuple[int, bool, bool]:
        first = next((cell for cell in grid.rows[row] if cell != ""), "")
        filled = max(at for at, cell in enumerate(grid.rows[row]) if cell != "")
        return filled, is_figure(first), is_number(grid.cell(row, column))

    if source.first_row:
        return -1
    rows = [row for row, cells in enumerate(grid.rows[: source.last_row]) if is_filled(cells)]
    numbers = [row for row in rows[: 2 * _MOST_TITLES] if is_number(grid.cell(row, column))]
    last = -1
    for row in rows[:_MOST_TITLES]:
        cell, cells = grid.cell(row, column), grid.rows[row]
        above, below = [n for n in numbers if last < n < row], [n for n in numbers if n > row]
        if not below:
            break
        if row in numbers or is_code_word(cell):
            continue
        if above:  # settings such as "Interval,5", if this is a full row of headings below them
            is_full = sum(c != "" for c in cells) > max(form(below[0])[0], 1)
            are_settings = not any(form(n)[1] or form(n) == form(below[0]) for n in above)
            if is_full and are_settings and not any(map(is_figure, cells)):
                last = row
        else:
            is_heading = not any(map(is_figure, cells)) and is_words(cell)
            is_short = form(row)[0] < form(below[0])[0] and form(row)[1] != form(below[0])[1]
            last = row if is_heading or is_short else last
    return last


def is_filled(cells: list[Cell]) -> bool:
    return any(cell != "" for cell in cells)


def name_in(grid: Grid, row: int) -> str:
    """Return a row's name: its text in a column where the rows of data near it have words."""
    near = (*grid.rows[row + 1 : row + 9], *reversed(grid.rows[max(row - 8, 0) : row]))
    data = [cells for cells in near if any(map(is_number, cells))][:2]
    for at, cell in enumerate(grid.rows[row]):
        theirs = [cells[at] if at < len(cells) else "" for cells in data]
        if (
            theirs
            and all(c and not is_figure(c) for c in (cell, *theirs))
            and stated_unit(cell) != ""
        ):
            return str(cell)[:40]
    return ""


def unit_rows(grid: Grid, header: int, column: int) -> list[int]:
    """Find the row of units under the heading, and a further row of words that loggers may add.

    A row with a name, such as "A, pending", is one only if it has a known unit besides.
    """
    rows = [
        r for r in range(header + 1, min(header + 5, len(grid.rows))) if is_filled(grid.rows[r])
    ]
    of_units: list[int] = []
    for row in rows[:2]:
        cell, name = grid.cell(row, column), name_in(grid, row)
        if any(map(is_figure, grid.rows[row])) or stated_unit(cell) is None:
            break
        units = [unit for other in grid.rows[row] if other != name and (unit := stated_unit(other))]
        is_full = len(units) > 1 or bool(re.search(r"^[(\[]|[/%°²³]", str(cell)))
        is_full |= bool(of_units) and len(grid.rows[row]) == len(grid.rows[header]) > 1
        has_unit = any(map(is_unit, units))
        if not (has_unit or (is_full and not name)) or (is_code_word(cell) and stated_unit(cell)):
            break
        of_units.append(row)
    return of_units
