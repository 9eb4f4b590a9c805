"""A standard deviation takes all its readings, and nothing else."""

import math
from collections.abc import Iterable, Iterator, Mapping

from gumcheck.auditing.examination import Departure, Examination, is_rounded
from gumcheck.auditing.structure.readings import (
    COUNTS,
    DEVIATIONS,
    Series,
    counting,
    entry_cells,
    factor_paths,
    readings,
)
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, area_text, is_number, rectangles
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import LabelledBook
from refimpl.type_a import statistics

_OF_READINGS = COUNTS | {"AVERAGE"}
_STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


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
    whole = list(sheets.graph.referenced(*series.call.arguments))
    for other, cells in ranges.items():
        more = [c for c in cells if c not in taken and (series.is_blank or sheets.is_figure(c))]
        users = {user for cell in more for user in sheets.users(cell)} - {series.cell}
        if not more or sheets.calls(DEVIATIONS, *users):
            continue
        details = {"left_out": _areas(more), "other": other}
        if taken <= set(cells) and len(more) < len(taken):
            return _report(examination, series, cells, "fewer-readings", True, details)
        means = (own for user, own in ranges.items() if not sheets.calls(DEVIATIONS, user))
        has_own = any(set(own) == taken for own in means)
        strays = [c for c in taken.difference(cells) if sheets.is_figure(c)]
        is_moved = len(cells) == len(whole) and all(len(sheets.users(c)) > 1 for c in strays)
        if is_moved and not has_own:
            return _report(examination, series, cells, "other-readings", True, details)
    inside = [c for c in series.cells if len(taken.intersection(sheets.operands(c))) > 2]
    if inside:
        right = [c for c in series.cells if c not in inside]
        return _report(
            examination, series, right, "statistic-inside", True, {"statistic": inside[0]}
        )
    shared = [(other, cells) for other, cells in ranges.items() if not taken.isdisjoint(cells)]
    if shared and all(len(cells) == len(taken) - 1 for _, cells in shared):
        (other, cells), *_ = shared
        details = {"left_out": _areas(list(taken.difference(cells))), "other": other}
        _report(examination, series, cells, "more-readings", False, details)
    for beside in _idle_beside(sheets, series) if series.filled else ():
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
    sheets, cell = examination.sheets, series.cell
    inside = [c for c in series.cells if c not in right and code == "statistic-inside"]
    cut = Cut(sheets, [cell, *inside, *counting(sheets, [cell])])
    trial = cut.run(readings([c for c in right if series.is_blank or sheets.is_figure(c)]))
    size = spread(trial, right)[0] ** (2 if series.call.function.startswith("VAR") else 1)
    mended = algebra.with_part(sheets.tree(cell), series.call, size)
    should = Cut(sheets, cut.formulas, [mended]).run(trial.typed).number(mended)
    departure = examination.departure(trial, cell, should)
    examination.report(cell, f"type-a.{code}", departure, is_sure, **details)


def check_pasted(examination: Examination, table: Table, row: Row) -> None:
    """Name a typed number that is the standard deviation of readings which its row counts."""
    sheets = examination.sheets
    paths = factor_paths(sheets, algebra.single_cells(row.term.summand))
    own = (table.cell(row.line, column) for column in table.headings)
    counts = counting(sheets, list(filter(sheets.graph.is_calculated, own)))
    for cell in (path[0] for path in paths if sheets.is_typed(path[0])):
        beside = (cell.moved(*step) for step in _STEPS)
        for _, cells in _ranges_in(sheets, [*counts, *beside]):
            numbers = list(map(sheets.number, filter(sheets.has_number, cells)))
            sd = statistics(numbers).sd if len(numbers) > 1 else 0.0
            for divisor in (1, math.sqrt(len(numbers))) if sd else ():
                if is_rounded(sheets.number(cell), sd / divisor, fewest=4):
                    trial = Cut(sheets, []).run(readings(list(filter(sheets.has_number, cells))))
                    should = spread(trial, cells)[0] / divisor
                    departure = Departure(trial.typed, cell, sheets[cell], should, sd / divisor)
                    examination.report(cell, "type-a.pasted", departure, readings=_areas(cells))


def _areas(cells: list[Address]) -> str:
    return ", ".join(area_text(area).rpartition("!")[2] for area in rectangles(cells))


def _ranges_beside(sheets: LabelledBook, series: Series) -> Iterator[tuple[Address, list[Address]]]:
    """Yield each mean and count that takes an end of the readings, or a cell next to one."""
    ends = [corner for part in series.call.arguments for corner in part.corners or ()]
    near = [*ends, *(end.moved(*step) for end in ends for step in _STEPS)]
    users = (user for cell in near for user in sheets.users(cell))
    return _ranges_in(sheets, dict.fromkeys([series.cell, *users]))


def _ranges_in(
    sheets: LabelledBook, cells: Iterable[Address]
) -> Iterator[tuple[Address, list[Address]]]:
    for cell in cells:
        for node in sheets.graph.nodes(cell) if sheets.calls(_OF_READINGS, cell) else ():
            if node.function in _OF_READINGS:
                yield cell, entry_cells(sheets, node)


def _idle_beside(sheets: LabelledBook, series: Series) -> Iterator[Address]:
    """Yield a number at either end of the readings that is like them, and that nothing uses."""
    first, last = series.cells[0], series.cells[-1]
    rows, columns = (1, 0) if first.column == last.column else (0, 1)
    numbers = list(map(sheets.number, series.filled))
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
