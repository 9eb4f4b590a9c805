"""How the other cells of a row set it apart from the readings, or show it to be one of them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from string import ascii_uppercase

from gumcheck.files.sheets.numbers import readings
from gumcheck.files.sheets.reading import Cell, Grid
from gumcheck.files.sheets.spaces import is_figure
from gumcheck.files.sheets.suffixes import is_number
from gumcheck.loading.data.codes import is_code_word

MOST_COLUMNS = 30

_SUMMARY = re.compile(
    r"(mean|average|avg|sum|total|std\.? ?dev|stdev|sd|standard deviation|min(imum)?|max(imum)?"
    r"|mittel(wert)?|summe|moyenne|media|średnia|gemiddelde)\b[^\d]*",
    re.IGNORECASE,
)
_SUMMING = re.compile(r"\b(AVERAGE|SUM|STDEV|VAR|MEDIAN|COUNT|MIN|MAX|SUBTOTAL)[\w.]*\(")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+")


@dataclass
class Marks:
    """What the layout says of the rows."""

    kept: set[int] = field(default_factory=set)  # the case says that they are readings
    named: set[int] = field(default_factory=set)  # a word or a formula says that they are not
    labelled: set[int] = field(default_factory=set)  # words where others have a number or a time
    apart: set[int] = field(default_factory=set)  # a remark, or no number where others have one
    counted: set[int] = field(default_factory=set)  # numbered or timed as the others are
    has_names: bool = False  # each row has words of its own, so a summary's label is like any


def marks_of(grid: Grid, rows: list[int], column: int, kept: set[int]) -> Marks:
    marks = Marks(kept, {row for row in rows if row not in kept and is_named(grid, row, column)})
    width = max((len(grid.rows[row]) for row in rows), default=0)
    for other in set(range(min(width, MOST_COLUMNS))) - {column}:
        cells = {row: grid.cell(row, other) for row in rows}
        shapes = {row: _pattern(cell) for row, cell in cells.items()}
        letters = [row for row in rows[:50] if re.fullmatch(r"[A-Z]", shapes[row])]
        for row, letter in zip(letters, ascii_uppercase, strict=False):
            if shapes[row] != letter or len({cells[r] for r in letters}) < len(letters):
                break
            shapes[row] = "A#"  # rows that are lettered A, B, C
        counts = Counter(shapes.values())
        usual = max(counts, key=lambda s: (s.endswith("#") and counts[s] > 1, counts[s]))
        if counts[usual] < 2:
            marks.has_names |= other < column
            continue
        unlike = {row for row in rows if shapes[row] != usual}
        if not usual.endswith("#"):
            marks.apart |= {r for r in unlike if shapes[r] and counts[shapes[r]] == 1}
            continue
        is_index = _is_index([cells[row] for row in rows if row not in unlike])
        if is_index:
            marks.counted |= set(rows) - unlike
            marks.apart |= unlike
        if (is_index and (other < column or usual == "#")) or other == 0:
            marks.labelled |= {
                row
                for row in unlike
                if shapes[row].strip("#")
                and (usual == "#" or not shapes[row].endswith("#"))
                and not is_code_word(cells[row])
            }
    marks.labelled = (marks.labelled - marks.counted) | (marks.named - {*rows[:1]})
    return marks


def _pattern(cell: Cell) -> str:
    """Classify a cell: a number or a time is "#", Run 7 is "run#", and other text is itself."""
    if is_figure(cell):
        return "#"
    if len(re.findall(r"\d", text := str(cell))) > 3:
        return "serial#"
    numbered = re.fullmatch(r"([^\d=]*)\d+[a-z.)]?", text)
    return f"{numbered[1].casefold()}#" if numbered else text


def _is_index(cells: list[Cell]) -> bool:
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


def is_named(grid: Grid, row: int, column: int) -> bool:
    formula = grid.formulas.get((row, column), "")
    sums_a_column = _SUMMING.search(formula) and any(
        grid.place(row, column).endswith(f" {letters}") for letters in _RANGE.findall(formula)
    )
    labels = (cell for cell in grid.rows[row][:column] if isinstance(cell, str))
    return bool(sums_a_column or any(map(_SUMMARY.fullmatch, labels)))
