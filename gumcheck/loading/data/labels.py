"""How the other cells of a row set it apart from the readings, or show it to be one of them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from string import ascii_uppercase

from gumcheck.files.sheets.numbers import readings
from gumcheck.files.sheets.reading import Cell, Grid, column_letters
from gumcheck.files.sheets.spaces import is_figure
from gumcheck.files.sheets.suffixes import is_number
from gumcheck.loading.data.codes import is_code_word
from gumcheck.loading.data.layout import is_filled

MOST_COLUMNS = 30

MEAN, ORDER = "mean", ("median", "minimum", "maximum")
SCATTER = ("standard deviation", "standard deviation of the mean", "population standard deviation")

_STATISTICS = {
    r"mean|average|avg|mittel(?:wert)?|moyenne|m[eé]dia|promedio|średnia|gemiddelde": (MEAN,),
    r"sum|total|summe": ("sum",),
    r"std\.? ?dev|stdev|sd|standard deviation": SCATTER,
    r"min(?:imum)?": ("minimum",),
    r"max(?:imum)?": ("maximum",),
    r"median": ("median",),
    r"count": ("count",),
    r"range": ("range",),
    r"variance": ("variance", "population variance"),
    r"rsd": ("relative standard deviation", "relative standard deviation in %"),
}
_NAMES = {re.compile(rf"(?:{words})\b(.*)", re.I): names for words, names in _STATISTICS.items()}
_NO_FURTHER_NAME = re.compile(r"(?: value| of \w+)?\W*(?:[(\[/].*)?", re.I)  # Mean value / mm
_SUMMING = re.compile(r"\b(AVERAGE|SUM|STDEV|VAR|MEDIAN|COUNT|MIN|MAX|SUBTOTAL)[\w.]*\(")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+")


@dataclass
class Marks:
    """What the layout says of the rows."""

    kept: set[int] = field(default_factory=set)  # the case says that they are readings
    counted: set[int] = field(default_factory=set)  # numbered or timed as the others are
    after_gap: set[int] = field(default_factory=set)
    summing: set[int] = field(default_factory=set)  # a formula over the column itself
    names: dict[int, tuple[str, ...]] = field(default_factory=dict)  # the statistics in a label
    only_named: set[int] = field(default_factory=set)  # "Mean", and not "Media A"
    labelled: set[int] = field(default_factory=set)  # words where the others are numbered or timed
    unusual: set[int] = field(default_factory=set)  # those, a blank there, or a lone formula
    suspect: set[int] = field(default_factory=set)  # to be questioned, whatever their values

    @property
    def apart(self) -> set[int]:
        return (self.summing | self.names.keys() | self.unusual) - self.kept


def marks_of(grid: Grid, rows: list[int], column: int, kept: set[int]) -> Marks:
    marks = Marks(kept)
    marks.after_gap = {row for row in rows[1:] if not is_filled(grid.rows[row - 1])}
    width = max((len(grid.rows[row]) for row in rows), default=0)
    for other in set(range(min(width, MOST_COLUMNS))) - {column}:
        cells = {row: grid.cell(row, other) for row in rows}
        _mark_unnumbered(marks, cells, is_first=other == 0, is_before=other < column)
        if other < column and len(set(cells.values())) > 1:
            _mark_names(marks, cells)
    for unlike in (marks.labelled, marks.unusual, marks.suspect):
        unlike -= marks.counted
    formulas = {row for row in rows if (row, column) in grid.formulas}
    marks.summing = {row for row in formulas if _sums_its_column(grid, row, column)}
    if len(rows) - len(formulas) > 1:
        marks.unusual |= formulas
    is_apart = marks.apart.__contains__
    for row in (*takewhile(is_apart, rows), *takewhile(is_apart, reversed(rows))):
        if row in marks.only_named and marks.names[row][0] in (MEAN, "sum", *SCATTER):
            marks.suspect.add(row)  # it may be out of date
    return marks


def _mark_names(marks: Marks, cells: dict[int, Cell]) -> None:
    """Mark the rows whose label starts with the name of a statistic."""
    labels = {
        row: cell for row, cell in cells.items() if isinstance(cell, str) and cell[:1].isalpha()
    }
    for row, label in labels.items():
        for pattern, statistics in _NAMES.items():
            if match := pattern.fullmatch(label):
                marks.names[row] = statistics
                if _NO_FURTHER_NAME.fullmatch(match[1]):
                    marks.only_named.add(row)


def _mark_unnumbered(marks: Marks, cells: dict[int, Cell], is_first: bool, is_before: bool) -> None:
    """Mark the rows that lack the number or the time that the others have in these cells."""
    shapes = {row: _pattern(cell) for row, cell in cells.items()}
    letters = [row for row in list(cells)[:50] if re.fullmatch(r"[A-Z]", shapes[row])]
    for row, letter in zip(letters, ascii_uppercase, strict=False):
        if shapes[row] != letter or len({cells[r] for r in letters}) < len(letters):
            break
        shapes[row] = "A#"  # rows that are lettered A, B, C
    counts = Counter(shape for shape in shapes.values() if shape.endswith("#"))
    usual = max(counts, key=counts.__getitem__, default="")
    if counts[usual] < 2:
        return
    unlike = {row for row in cells if shapes[row] != usual and not is_code_word(cells[row])}
    are_indices = is_index([cell for row, cell in cells.items() if shapes[row] == usual])
    if are_indices:
        marks.counted |= {row for row in cells if shapes[row] == usual}
    if is_first or (are_indices and (is_before or usual == "#")):
        unnumbered = {row for row in unlike if usual == "#" or not shapes[row].endswith("#")}
        worded = {row for row in unnumbered if shapes[row]}
        marks.unusual |= unnumbered
        marks.labelled |= worded
        if usual == "#":  # whereas "Blank" may well stand among "Standard 1" and "Standard 2"
            marks.suspect |= worded


def _pattern(cell: Cell) -> str:
    """Classify a cell: a number or a time is "#", Run 7 is "run#", and other text is itself."""
    if is_figure(cell):
        return "#"
    if len(re.findall(r"\d", text := str(cell))) > 3:
        return "serial#"
    numbered = re.fullmatch(r"([^\d=]*)\d+[a-z.)]?", text)
    return f"{numbered[1].casefold()}#" if numbered else text


def is_index(cells: list[Cell]) -> bool:
    """Tell whether cells index the rows: times, numbered names, or numbers in equal steps."""
    if not all(map(is_number, cells[:50])):
        return True
    values = [
        cell if isinstance(cell, float) else float(min(readings(str(cell)).values(), default=0))
        for cell in cells[:50]
    ]
    steps = Counter(round(b - a, 6) for a, b in pairwise(values))
    step, count = steps.most_common(1)[0]
    is_count = step == 1 or (step > 0 and len(values) > 2)
    return is_count and min(steps) > 0 and 3 * count >= 2 * steps.total()


def _sums_its_column(grid: Grid, row: int, column: int) -> bool:
    formula = grid.formulas[row, column]
    return bool(_SUMMING.search(formula)) and column_letters(column) in _RANGE.findall(formula)
