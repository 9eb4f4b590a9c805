"""Text whose columns are separated by spaces, which also stand within numbers, dates and names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from gumcheck.files.sheets.numbers import MINUS_SIGNS
from gumcheck.files.sheets.reading import Cell, Grid
from gumcheck.files.sheets.suffixes import is_known, is_number

EVERY, WIDE = " ", "  "  # a grid's delimiter: any run of spaces, or only one of two or more
SIGNS = frozenset("+-" + MINUS_SIGNS)

_CELLS = {
    EVERY: re.compile(r'"[^"]*"(?![^ \t])|[^ \t]+'),
    WIDE: re.compile(r"[^ \t]+(?: [^ \t]+)*"),
}
_TIME = re.compile(r"\d\d?:\d\d[\d:.,]*|[AP]M")
_STAMP = re.compile(r"\d+[-./]\w+[-./]\d+|\d\d?:\d\d[\d:.,]*")


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text.replace("\x1a", ""))


def words(line: str, delimiter: str = EVERY) -> list[str]:
    return [word.strip('"').strip() for word in _CELLS[delimiter].findall(line)]


def is_figure(cell: Cell) -> bool:
    """Tell whether a cell is a number, a date or a time, which data have and headings lack."""
    return is_number(cell) or not isinstance(cell, str) or bool(_STAMP.match(cell))


def usual_row(rows: Sequence[Sequence[Cell]]) -> tuple[bool, ...]:
    """Tell which cells are numbers in most rows of data; the length is the table's width."""
    patterns = Counter(
        tuple(map(is_number, row)) for row in rows[:2000] if any(map(is_number, row))
    )
    return max(patterns, key=lambda row: (patterns[row], sum(row)), default=())


def split(path: Path, text: str, delimiter: str) -> Grid:
    return _grid(path, [words(line, delimiter) for line in lines_of(text)], delimiter)


def headed(path: Path, text: str, delimiters: Sequence[str]) -> Iterator[Grid]:
    """Yield each way to split headings and data, for the caller to find one where they agree."""
    lines = lines_of(text)
    of_data = [any(map(is_number, words(line))) for line in lines]
    for delimiter in delimiters:
        for heading in dict.fromkeys([WIDE, delimiter]):
            for stamps, units in ((False, False), (False, True), (True, False), (True, True)):
                rows = [
                    _join_times_and_units(words(line, delimiter), stamps, units)
                    if is_data and is_figure(words(line)[-1]) + is_figure(words(line)[0])
                    else _headings(line, heading)
                    for line, is_data in zip(lines, of_data, strict=True)
                ]
                yield _grid(path, rows, delimiter)


def _headings(line: str, delimiter: str) -> list[str]:
    """Split a line into headings; ``t / °C`` and ``t (°C)`` are one each."""
    names: list[str] = []
    for word in words(line, delimiter):
        if names and delimiter == EVERY and (word[:1] in "([/" or names[-1].endswith(" /")):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _join_times_and_units(cells: list[str], stamps: bool, units: bool) -> list[str]:
    """Join a time to its date, and a unit to its number."""
    joined = cells[:1]
    for cell in cells[1:]:
        is_time = stamps and _TIME.fullmatch(cell) and _STAMP.match(joined[-1])
        is_unit = units and (is_known(cell) or cell in ("DC", "AC"))
        if is_time or (is_unit and is_number(f"{joined[-1]} {cell}")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _join_signs(cells: list[str], has_signs: bool) -> list[str]:
    """Join a sign that a balance prints apart. Mid-line, with no + about, - may be a dash."""
    joined = cells[:1]
    for cell in cells[1:]:
        is_sign = joined[-1] in SIGNS and (has_signs or len(joined) == 1)
        if is_sign and is_number(joined[-1] + cell):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _grid(path: Path, rows: list[list[str]], delimiter: str) -> Grid:
    """Make a grid, joining a label's words and dropping a comment's # where the row then fits."""
    has_signs = any("+" in row[:-1] for row in rows)
    rows = [_join_signs(row, has_signs) for row in rows]
    width, mended = len(usual_row(rows)), list[list[Cell]]()
    for row in rows:
        extra = len(row) - width
        if extra == 1 and row[0] in ("#", "%", "//"):
            row = row[1:]
        elif extra > 0 and is_number(row[-1]) and not any(map(is_figure, row[: extra + 1])):
            row = [" ".join(row[: extra + 1]), *row[extra + 1 :]]
        mended.append([*row])
    return Grid(path, mended, delimiter=delimiter)
