"""Which separator a text file of data has. What the file leaves open is doubted, or refused."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from gumcheck.files.encoding import code_pages, decode
from gumcheck.files.errors import bad_input
from gumcheck.files.sheets import spaces
from gumcheck.files.sheets.numbers import readings
from gumcheck.files.sheets.reading import Cell, Grid, delimiters, folded, split
from gumcheck.files.sheets.spaces import EVERY, WIDE, is_figure, usual_row, words
from gumcheck.files.sheets.suffixes import is_number, number_and_unit
from gumcheck.loading.data.layout import headings, located
from gumcheck.loading.data.source import FileSeries
from gumcheck.record.messages import Message, message

_NAMED = {"spaces": EVERY, "wide spaces": WIDE, "none": "", "tab": "\t"}
_SAMPLE = 2000
_ONE_OR_TWO = 'add separator = "spaces" for several columns, or separator = "none" for one'

Split = tuple[Grid, Message | None]  # with a doubt, if it could have been split otherwise


def text_grid(path: Path, content: bytes, source: FileSeries, column: str | int) -> Split:
    """Split the file by the first code page and separator that has the column; add any doubt."""
    tried: list[Grid] = []
    for encoding in code_pages(content):
        text = decode(content, path, encoding)
        stated = _NAMED.get(source.separator or "", source.separator)
        marks = delimiters(text) if stated is None else [stated]
        if isinstance(column, int):
            return _split_for_number(path, text, source, column, marks)
        for grid in _candidates(path, text, marks, source, column):
            if _has_heading(grid, column):
                if not grid.delimiter and not source.separator:
                    _require_one_column(grid, column)
                return grid, None
            is_nearer = len(usual_row(grid.rows)) > 1 and headings(grid, column)
            if not tried or (is_nearer and not headings(tried[0], column)):
                tried = [grid]
    if tried[0].delimiter in (EVERY, WIDE) and (places := headings(tried[0], str(column))):
        cause = "split at spaces, the headings and the rows below have unlike numbers of cells"
        remedy = "put two spaces between headings, or give the column's number, from 1"
        raise tried[0].error(*places[0], cause, remedy)
    return tried[0], None


def _candidates(
    path: Path, text: str, marks: list[str], source: FileSeries, heading: str
) -> Iterator[Grid]:
    yield from (split(path, text, mark) for mark in marks if mark not in (EVERY, WIDE))
    if marks[0] in (EVERY, WIDE) or (not source.separator and folded(heading) in folded(text)):
        yield from spaces.headed(path, text, marks if source.separator else [WIDE, EVERY])


def _has_heading(grid: Grid, heading: str) -> bool:
    for row, column in headings(grid, heading):
        if grid.delimiter in (EVERY, WIDE):
            below = grid.rows[row + 1 : row + _SAMPLE]
            usual = usual_row(below)
            agrees = len(usual) == len(grid.rows[row]) > 1 and usual[column]
            if agrees and (grid.delimiter == EVERY or _is_regular(below)):
                return True
        elif len(grid.rows[row]) > 1:
            return True
        elif not grid.delimiter:  # unless it is a title that repeats one of the headings
            below = [cells for cells in grid.rows[row + 1 : row + 5] if cells]
            if not (below and heading.strip() in words(str(below[0][0]))[1:]):
                return True
    return False


def _is_regular(rows: list[list[Cell]]) -> bool:
    """Tell whether no row has two columns run together, as where a minus takes a space."""
    return not any(
        len(parts := words(cell)) > 1 and all(map(readings, parts)) and not readings(cell)
        for row in rows
        for cell in map(str, row)
    )


def _data_rows(grid: Grid, source: FileSeries, column: int) -> list[int]:
    """Sample the rows below the titles that have a digit."""
    start = max(located(grid, source, column)[0] + 1, (source.first_row or 1) - 1)
    rows = range(len(grid.rows))[start : source.last_row][:_SAMPLE]
    return [row for row in rows if re.search(r"\d", "".join(map(str, grid.rows[row])))]


def _number_rows(grid: Grid, source: FileSeries, column: int) -> list[int]:
    return [r for r in _data_rows(grid, source, column) if is_number(grid.cell(r, column - 1))]


def _split_for_number(
    path: Path, text: str, source: FileSeries, column: int, marks: list[str]
) -> Split:
    if marks[0] in (EVERY, WIDE):
        return spaces.split(path, text, marks[0]), None
    if source.separator or (len(marks) == 1 and marks[0]):
        return split(path, text, marks[0]), None
    for mark in marks[:-1]:
        grid = split(path, text, mark)
        rows = [grid.rows[row] for row in _data_rows(grid, source, column)]
        fitting = sum(len(row) > 1 or is_number(row[0]) for row in rows)
        first = next((row for row in rows if any(map(is_number, row))), [])
        if len(first) < 2 or 2 * fitting <= len(rows) or (mark == source.decimal == ","):
            continue
        if mark != "," or source.decimal:
            return grid, None
        if by_commas := _split_at_commas(grid, text, source, column):
            return by_commas
    grid, doubt = _split_at_spaces(path, text, source, column)
    if not _number_rows(grid, source, column) and source.decimal != ",":
        return split(path, text, marks[0]), None
    return grid, doubt


def _split_at_commas(grid: Grid, text: str, source: FileSeries, column: int) -> Split | None:
    """Return the grid if its commas separate cells; None if they are decimal marks."""
    lines = spaces.lines_of(text)
    rows = [row for row in _data_rows(grid, source, column) if any(map(is_figure, grid.rows[row]))]
    shown = [",".join(map(str, grid.rows[row])) for row in rows]
    if all(re.fullmatch(r"\W?\d+,?\d*", line) for line in shown) or all(
        '"' not in lines[row] and "." not in lines[row] and is_number(lines[row].strip())
        for row in rows
    ):
        if column > 1 and all(" " in line and readings(line) for line in shown):
            return None
        cause = f"'{shown[0]}' could be one number or two"
        raise grid.error(rows[0], 0, cause, 'add decimal = "," for one, or decimal = "." for two')
    parts = [words(lines[row]) for row in rows if "," in lines[row]]
    if not all(
        len(line) > 1
        and not any(re.fullmatch(r"\W?\d+\.\d+", w) for w in line)
        and all(re.fullmatch(r"\W?\d+,\d+[^,]*", w) and is_number(w) for w in line if "," in w)
        for line in parts
    ):
        return grid, None
    if all(sum(map(is_figure, line)) > 1 for line in parts):
        return None
    return grid, message("data.split-at-comma", file=source.file, line=shown[0])


def _split_at_spaces(path: Path, text: str, source: FileSeries, column: int) -> Split:
    """Split text as one column, or as several with spaces between them."""
    whole = split(path, text, "")
    every, wide = (spaces.split(path, text, mark) for mark in (EVERY, WIDE))
    rows, alone = _number_rows(every, source, column), _number_rows(whole, source, 1)
    if max(c for c in source.wanted if isinstance(c, int)) == 1 and 2 * len(alone) > len(rows):
        numbers = [(number_and_unit(str(whole.cell(row, 0))) or [""])[0] for row in alone]
        several = any(
            len(every.rows[row]) > 1 and all(map(is_number, every.rows[row]))
            for row in set(rows) - set(alone)
        )
        if not any(" " in number.lstrip("+-− ") for number in numbers):
            return whole, None
        if not several:
            return _one_column_or_two(whole, every, alone[0], numbers, source.file)
    in_wide = _number_rows(wide, source, column)
    widths = [{len(g.rows[row]) for row in in_wide} for g in (wide, every)]
    if len(widths[0]) != 1 or widths[0] == {1} or len(in_wide) < len(rows):
        return every, None
    if not rows or (len(widths[1]) > 1 and _is_regular([wide.rows[row] for row in in_wide])):
        return wide, None
    for row in in_wide:
        by_wide, by_every = cells = [str(grid.cell(row, column - 1)) for grid in (wide, every)]
        if len({(number_and_unit(cell) or [cell])[0] for cell in cells}) > 1:
            cause = f"column {column} could be '{by_wide}' or '{by_every}'"
            remedy = (
                'add separator = "spaces" if every space ends a cell, '
                'or separator = "wide spaces" if it takes two'
            )
            raise bad_input(path, f"row {row + 1}", cause, remedy)
    return wide, None


def _counts_the_rows(lines: list[str]) -> bool:
    """Return whether each line is 1, 2, 3… and a number."""
    matches = [re.fullmatch(r"([0-9]{1,3}) [1-9].*", line) for line in lines]
    counts = [int(match[1]) for match in matches if match]
    return len(counts) == len(lines) > 2 and all(b == a + 1 for a, b in pairwise(counts))


def _require_one_column(grid: Grid, heading: str) -> None:
    start = headings(grid, heading)[0][0] + 1
    lines = [str(row[0]) for row in grid.rows[start : start + 999] if row and is_number(row[0])]
    if _counts_the_rows(lines):
        remedy = 'add separator = "none" for one, or give column = 2 for the second of two'
        raise grid.error(start, 0, f"'{lines[0]}' could be one number or two", remedy)


def _one_column_or_two(whole: Grid, every: Grid, row: int, numbers: list[str], file: str) -> Split:
    """Decide whether lines such as ``1 100.012`` are two columns, or digits in groups."""
    parts = [number.split(" ") for number in numbers]
    if any(len(part) == 1 or re.match(r"0\d", part[1]) for part in parts):
        return whole, None
    heads = [part[0] for part in parts]
    if _counts_the_rows(numbers):
        return every, message("data.two-columns", file=file, line=numbers[0])
    if len(set(heads)) == 1:
        return whole, message("data.one-number", file=file, line=numbers[0])
    raise whole.error(row, 0, f"'{numbers[0]}' could be one number or two", _ONE_OR_TWO)
