"""A standard deviation takes all its readings, and nothing else."""

import math
from collections.abc import Iterator, Mapping

from gumcheck.auditing.examination import Examination, ratio
from gumcheck.auditing.structure.readings import (
    COUNTS,
    DEVIATIONS,
    Series,
    counting,
    entry_cells,
    readings,
)
from gumcheck.loading import vocabulary
from gumcheck.workbook.cells import Address, area_text, is_number, rectangles
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import LabelledBook
from refimpl.type_a import statistics


def spread(trial: Trial, cells: list[Address]) -> tuple[float, int]:
    """Return the standard deviation of the numbers in these cells, and how many they are."""
    numbers = [number for cell in cells if is_number(number := trial[cell])]
    return (statistics(numbers).sd if len(numbers) > 1 else math.nan), len(numbers)


def check_range(examination: Examination, series: Series) -> None:
    """Check that the standard deviation takes the readings that their mean or their count does."""
    sheets, taken = examination.sheets, set(series.cells)
    if series.call.function not in DEVIATIONS:
        return None
    ranges = dict(_ranges_beside(sheets, series))
    for other, cells in ranges.items():
        more = [c for c in cells if c not in taken and (series.is_blank or sheets.is_figure(c))]
        is_elsewhere = any(sheets.calls(DEVIATIONS, *sheets.users(c)) for c in more)
        if taken <= set(cells) and 0 < len(more) < len(taken) and not is_elsewhere:
            left_out = ", ".join(area_text(area).rpartition("!")[2] for area in rectangles(more))
            details = {"left_out": left_out, "other": other}
            return _report(examination, series, cells, "fewer-readings", True, details)
    inside = [c for c in series.cells if len(taken.intersection(sheets.operands(c))) > 2]
    if inside:
        right = [c for c in series.cells if c not in inside]
        return _report(
            examination, series, right, "statistic-inside", True, {"statistic": inside[0]}
        )
    for beside in _idle_beside(sheets, series):
        right = [*series.cells, beside]
        _report(examination, series, right, "reading-beside", False, {"reading": beside})
    return None


def _report(
    examination: Examination,
    series: Series,
    right: list[Address],
    code: str,
    is_sure: bool,
    details: Mapping[str, object],
) -> None:
    """Show what the standard deviation's cell would give, had it the ``right`` readings."""
    sheets, cell = examination.sheets, series.path[0]
    inside = [c for c in series.cells if c not in right]
    cut = Cut(sheets, [cell, *inside, *counting(sheets, [cell])])
    trial = cut.run(readings([c for c in right if series.is_blank or sheets.is_figure(c)]))
    degree = 2 if series.call.function.startswith("VAR") else 1
    factor = ratio(spread(trial, right)[0], spread(trial, series.cells)[0]) ** degree
    departure = examination.departure(trial, cell, trial.number(cell) * factor)
    examination.report(cell, f"type-a.{code}", departure, is_sure, **details)


def _ranges_beside(sheets: LabelledBook, series: Series) -> Iterator[tuple[Address, list[Address]]]:
    """Yield each mean and count that takes the first or the last reading, with all its cells."""
    for user in dict.fromkeys([*sheets.users(series.cells[0]), *sheets.users(series.cells[-1])]):
        for node in sheets.graph.nodes(user):
            if node.function == "AVERAGE" or node.function in COUNTS:
                yield user, entry_cells(sheets, node)


def _idle_beside(sheets: LabelledBook, series: Series) -> Iterator[Address]:
    """Yield a number at either end of the readings that is like them, and that nothing uses."""
    first, last = series.cells[0], series.cells[-1]
    rows, columns = (1, 0) if first.column == last.column else (0, 1)
    numbers = list(map(sheets.number, series.filled)) or [math.nan]
    margin = 3 * (max(numbers) - min(numbers))

    def name(cell: Address) -> str:
        """Return the words beside a reading, without its number."""
        words = sheets.words_before(cell, in_row=bool(rows))[:1]
        return "".join(filter(str.isalpha, "".join(map(sheets.text, words))))

    for end, beside in ((first, first.moved(-rows, -columns)), (last, last.moved(rows, columns))):
        is_idle = sheets.is_typed(beside) and sheets.is_typed(end) and not sheets.is_used(beside)
        is_near = min(numbers) - margin <= sheets.number(beside) <= max(numbers) + margin
        if is_idle and is_near and name(beside) == name(end) and not vocabulary.total(name(end)):
            yield beside
