"""A Type A term follows its readings and their number (JCGM 100 4.2)."""

import math
import re
from collections.abc import Iterator

from gumcheck.auditing.examination import Departure, Examination, is_close, power_of_ten
from gumcheck.auditing.finding.readings import (
    COUNTS,
    POPULATION,
    Series,
    counting,
    entered,
    entry_cells,
    readings,
)
from gumcheck.auditing.finding.root_sums import is_square
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.divisors import DIVISORS, fits, fits_shape
from gumcheck.auditing.steps.responses import response_of
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, Values, area_text, is_number, rectangles
from gumcheck.workbook.cut import Cut, Trial
from refimpl.type_a import statistics


def check_type_a(
    examination: Examination, table: Table, row: Row, all_series: list[Series]
) -> Series | None:
    """Check the series that a term follows at present, and return it."""
    if not all_series:
        return None
    sheets = examination.sheets
    for series in all_series:
        if not series.path or series.count < 2:
            continue
        live = [*series.path, *counting(sheets, series.path)]
        cut = Cut(sheets, live, [series.call])
        typed = entered(sheets, series, live)
        typed |= _other_factors(examination, table, row, series, typed)
        typed = examination.opened(cut, series.path[-1], typed)
        if _follows(cut, series, typed):
            examination.check("type-a", *live)
            _check_range(examination, series)
            if not examination.is_mistaken(*series.path):
                _check_mean(examination, table, row, series, cut, typed)
            return series
    return None


def _other_factors(
    examination: Examination, table: Table, row: Row, series: Series, typed: Values
) -> dict[Address, Value]:
    """Put 1 in whatever else multiplies the term. Its divisor and a typed n stay as they are."""
    sheets = examination.sheets
    live = [*series.path, *counting(sheets, series.path)]
    exponents = response_of(examination, series.path[-1], live=live, entered={**typed}).exponents
    degree = _degree(examination, series.path[-1])
    divisor = table.cell(row.line, column) if (column := table.headed("divisor")) else None
    return {
        cell: 1.0
        for cell, exponent in exponents.items()
        if cell != divisor and (exponent != -degree / 2 or not sheets.has_number(cell))
        if exponent > 0 or divisor or not _may_be_root(sheets.number(cell), series.count)
    }


def _may_be_root(number: float, count: int) -> bool:
    return fits(number, math.sqrt(count)) or number == count


def _degree(examination: Examination, cell: Address) -> int:
    return 2 if is_square(examination.sheets, algebra.reference(cell)) else 1


def _follows(cut: Cut, series: Series, typed: Values) -> bool:
    """Tell whether the term changes with these readings, and not with another branch's."""
    wider = {**typed, **{c: 2 * v for c in series.cells if is_number(v := typed.get(c))}}
    before, after = (cut.run(entries).number(series.path[-1]) for entries in (typed, wider))
    return bool(before) and any(is_close(after / before, 2**degree) for degree in (1, 2))


def _spread(trial: Trial, cells: list[Address]) -> tuple[float, int]:
    numbers = [number for cell in cells if is_number(number := trial[cell])]
    return (statistics(numbers).sd if len(numbers) > 1 else math.nan), len(numbers)


def _check_range(examination: Examination, series: Series) -> None:
    """Check that the standard deviation takes the readings that their mean or their count does."""
    sheets, cell = examination.sheets, series.path[0]
    taken = set(series.cells)
    for other, call in _statistics_beside(examination, series):
        cells = entry_cells(sheets, call)
        more = [c for c in cells if c not in taken and (series.is_blank or sheets.is_figure(c))]
        if not taken <= set(cells):
            more = []
        if not more or len(more) >= len(taken) or _has_own_deviation(examination, cells):
            continue
        cut = Cut(sheets, [], [series.call])
        trial = cut.run(typed := readings([*(series.filled or series.cells), *more]))
        right = _spread(trial, cells)[0] ** (2 if series.call.function.startswith("VAR") else 1)
        gives = Cut(sheets, [cell, *counting(sheets, [cell])]).run(typed).number(cell)
        proof = examination.proof(typed, cell, gives, gives * right / (trial.number(series.call) or math.nan))
        left_out = ", ".join(area_text(area).rpartition("!")[2] for area in rectangles(more))
        examination.accuse(cell, "type-a", Departure("wrong", proof), "fewer-readings", left_out=left_out, other=other)
        return
    ends = [series.cells[0], series.cells[-1]]
    down = (1, 0) if ends[0].column == ends[1].column else (0, 1)
    for end, sign in zip(ends, (-1, 1), strict=True):
        beside = end.moved(sign * down[0], sign * down[1])
        is_alike = sheets.is_typed(beside) and sheets.is_typed(end) and beside not in taken
        numbers = [sheets.number(c) for c in series.filled]
        if is_alike and not sheets.graph.dependents(beside) and numbers:
            width = max(numbers) - min(numbers)
            if min(numbers) - 3 * width <= sheets.number(beside) <= max(numbers) + 3 * width and not vocabulary.total(sheets.label(beside)):
                examination.ask(cell, "type-a", None, "reading-beside", reading=beside)
    if calculated := [c for c in series.cells if set(sheets.operands(c)) & taken - {c} and len(sheets.operands(c)) > 2]:
        examination.ask(cell, "type-a", None, "statistic-inside", statistic=calculated[0])


def _statistics_beside(examination: Examination, series: Series) -> Iterator[tuple[Address, algebra.Node]]:
    """Yield each mean and count that takes the first or the last of the readings."""
    sheets = examination.sheets
    for user in dict.fromkeys([*sheets.users(series.cells[0]), *sheets.users(series.cells[-1])]):
        for node in sheets.graph.nodes(user):
            if node.function == "AVERAGE" or node.function in COUNTS:
                yield user, node


def _has_own_deviation(examination: Examination, cells: list[Address]) -> bool:
    """Tell whether some readings belong to another standard deviation."""
    sheets = examination.sheets
    return all(any(name.startswith(("STDEV", "VAR")) for name in sheets.graph.functions(*sheets.users(c))) for c in cells)


def _check_mean(
    examination: Examination, table: Table, row: Row, series: Series, cut: Cut, typed: Values
) -> None:
    """Check that the term is s, for one reading, or s/√n, for their mean."""
    sheets, term = examination.sheets, series.path[-1]
    trial = cut.run(typed)
    sd, count = _spread(trial, series.cells)

    def divisor_at(cell: Address) -> float:
        return sd / (abs(trial.number(cell)) ** (1 / _degree(examination, cell)) or math.nan)

    def is_right(divisor: float) -> bool:
        return is_close(divisor, power_of_ten(divisor)) or fits(divisor, math.sqrt(count))

    def expected(trial: Trial, cell: Address, of_mean: bool) -> float:
        sd, n = _spread(trial, series.cells)
        unit = power_of_ten(divisor_at(cell) / math.sqrt(count) ** of_mean)
        return float((sd / math.sqrt(n or 1) ** of_mean / unit) ** _degree(examination, cell))

    divisor = divisor_at(term)
    shape = vocabulary.distribution(sheets[table.named_in(row.line)])
    if not math.isfinite(divisor) or (shape in DIVISORS and fits_shape(divisor, shape)):
        return
    if is_right(divisor):
        if not fits(divisor, math.sqrt(count)):
            examination.state(term, "single-reading")
        elif len(series.cells) > count:
            _check_further_reading(examination, series, cut, typed)
        return
    cell = next(cell for cell in series.path if not is_right(divisor_at(cell)))
    is_population = series.call.function in POPULATION
    uncorrected = divisor / math.sqrt(count / (count - 1))
    of_mean = not (is_population and is_close(uncorrected, power_of_ten(uncorrected)))
    departure = examination.judge(cut, cell, [typed], lambda t: expected(t, cell, of_mean))
    if departure is None:
        return
    departure = Departure("wrong", departure.proof, right=departure.right)
    written = [n for part in sheets.graph.nodes(*series.path) if (n := algebra.constant(part))]
    mean_of = _whole_square(divisor)
    is_counted = bool(sheets.graph.functions(*cut.formulas) & COUNTS)
    label = f"{table.label(row.line)} {sheets.label(cell)}"
    if is_population:
        examination.accuse(series.path[0], "type-a", departure, "population")
    elif mean_of and not is_counted and re.search(rf"(?<![\d.]){mean_of}(?![\d.])", label):
        examination.state(cell, "mean-of", count=mean_of)
    else:
        is_slip = any(is_close(d, power_of_ten(d)) for d in (divisor / count, divisor * math.sqrt(count), divisor * count))
        is_sure = is_slip or (bool(mean_of) and (is_counted or mean_of in written))
        is_sure &= not series.is_blank or is_counted or (mean_of or 0) > count or is_slip
        if is_counted and not is_slip and any(fits(divisor * n, math.sqrt(count)) for n in written if n != 1):
            is_sure = False  # it has √n, and a further factor such as Student's
        details = {"count": count, "divisor": divisor / power_of_ten(divisor / math.sqrt(count))}
        examination.report(is_sure)(cell, "type-a", departure, "not-root-n", **details)


def _whole_square(divisor: float) -> int | None:
    """Return the whole number of which it is the root, in any unit."""
    leading = divisor / 10 ** math.floor(math.log10(divisor))
    squares = (round((leading * 10**shift) ** 2) for shift in (0, 1))
    return next((n for n in squares if is_close(divisor / power_of_ten(divisor / n**0.5), n**0.5)), None)


def _check_further_reading(examination: Examination, series: Series, cut: Cut, typed: Values) -> None:
    """Type a reading in the room that the range leaves, which a fixed √n does not follow."""
    term, degree = series.path[-1], _degree(examination, series.path[-1])
    room = [c for c in series.cells if c not in series.filled and c not in examination.sheets.book.formulas]
    if not room:
        return

    def ratio(trial: Trial) -> float:
        sd, count = _spread(trial, series.cells)
        return float(trial.number(term) / (sd / math.sqrt(count)) ** degree)

    before, more = cut.run(typed), cut.run({**typed, room[0]: 12.0})
    if math.isfinite(ratio(more)) and not is_close(ratio(more), ratio(before)):
        gives = more.number(term)
        proof = examination.proof(more.typed, term, gives, gives * ratio(before) / ratio(more))
        changed = (c for c in series.path if any(e < 0 for _, e in algebra.factors(examination.sheets.graph.trees[c])))
        examination.ask(next(changed, term), "type-a", Departure("latent", proof), "fixed-n", count=series.count, room=room[0])
