"""A Type A term follows its readings and their number (JCGM 100 4.2)."""

import math
import re
from dataclasses import dataclass, replace
from itertools import takewhile

from gumcheck.auditing.examination import (
    Departure,
    Examination,
    Typed,
    is_close,
    is_rounded,
    is_unit_change,
    power_of_ten,
    ratio,
)
from gumcheck.auditing.steps.divisions import DIVISORS, fits_shape
from gumcheck.auditing.steps.reading_ranges import check_pasted, check_range, spread
from gumcheck.auditing.steps.responses import response_of
from gumcheck.auditing.structure.readings import COUNTS, POPULATION, Series, counting, entered
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, is_number
from gumcheck.workbook.cut import Cut, Trial


@dataclass(frozen=True)
class _Scatter:
    """A series cut out with its term, and readings ``typed`` in."""

    series: Series
    cut: Cut
    typed: Typed

    @property
    def term(self) -> Address:
        return self.series.path[-1]

    def degree(self, cell: Address) -> int:
        """Return 1 if a cell is a multiple of s, 2 if it is one of s², and otherwise 0."""
        filled = [cell for cell in self.series.cells if is_number(self.typed.get(cell))]
        trials = [self.cut.run(self.typed), self.cut.run(self.typed | {filled[-1]: 50.0})]
        grown = ratio(trials[1].number(cell), trials[0].number(cell))
        wider = ratio(*(spread(trial, self.series.cells)[0] for trial in reversed(trials)))
        return next((degree for degree in (1, 2) if is_close(grown, wider**degree)), 0)

    def divisor(self, cell: Address, trial: Trial | None = None) -> float:
        """Return what s has been divided by, when it reaches a cell."""
        trial, degree = trial or self.cut.run(self.typed), self.degree(cell) or math.nan
        return ratio(spread(trial, self.series.cells)[0], abs(trial.number(cell)) ** (1 / degree))


def check_type_a(
    examination: Examination, table: Table, row: Row, all_series: list[Series]
) -> Series | None:
    """Check the series that a term follows at present, and return it."""
    sheets = examination.sheets
    codes = (examination.findings[c].message.code for c in row.inner if c in examination.findings)
    if "audit.term.other-row" in codes:
        return None
    if not all_series:
        check_pasted(examination, table, row)
    for series in all_series:
        check_range(examination, series)
        # A mistake in the term is named already, and hides none before it.
        path = list(takewhile(lambda cell: not examination.is_mistaken(cell), series.path))
        if not path:
            return series
        if series.count < 2:
            continue
        series = replace(series, path=path)
        live = [*series.steps, *series.path, *counting(sheets, series.path)]
        cut, typed = Cut(sheets, live), entered(sheets, series, live)
        typed |= _other_factors(examination, table, row, series, live, typed)
        scatter = _Scatter(series, cut, examination.opened(cut, series.path[-1], typed))
        if scatter.degree(scatter.term):
            examination.check("type-a", *live)
            _check_mean(examination, table, row, scatter)
            return series
    return None


def _other_factors(
    examination: Examination,
    table: Table,
    row: Row,
    series: Series,
    live: list[Address],
    typed: Typed,
) -> Typed:
    """Put 1 in whatever else multiplies the term. Its divisor and a typed n stay as they are."""
    sheets = examination.sheets
    exponents = response_of(examination, series.path[-1], live=live, entered=typed).exponents
    divisor = table.cell(row.line, column) if (column := table.headed("divisor")) else None

    def is_kept(cell: Address, exponent: float) -> bool:
        number = sheets.number(cell)
        if cell == divisor or not number or not math.isfinite(exponent):
            return bool(number)
        is_count = exponent == -row.term.power / 4 or exponent == -0.5 or number == series.count
        return exponent < 0 and (is_count or (not divisor and _is_root(number, series.count)))

    return {cell: 1.0 for cell, exponent in exponents.items() if not is_kept(cell, exponent)}


def _is_root(divisor: float, count: int) -> bool:
    """Tell whether it is √n, in any unit and to any digits."""
    root = math.sqrt(count)
    return divisor > 0 and is_rounded(divisor / power_of_ten(divisor / root), root)


def _check_mean(examination: Examination, table: Table, row: Row, scatter: _Scatter) -> None:
    """Check that the term is s, for one reading, or s/√n, for their mean."""
    series, term = scatter.series, scatter.term
    count, divisor = series.count, scatter.divisor(term)
    shape = vocabulary.distribution(examination.sheets[table.named_in(row.line)])
    if _is_root(divisor, count):
        _check_further_reading(examination, scatter)
    elif is_unit_change(divisor):
        examination.state(term, "single-reading")
    elif math.isfinite(divisor) and not (shape in DIVISORS and fits_shape(divisor, shape)):
        _report(examination, table, row, scatter, divisor)


def _report(
    examination: Examination, table: Table, row: Row, scatter: _Scatter, divisor: float
) -> None:
    """Name the first cell on the way to the term that is neither s nor s/√n."""
    sheets, series, count = examination.sheets, scatter.series, scatter.series.count
    cells = [cell for cell in series.path if scatter.degree(cell)]
    if series.steps or series.call.function == "DEVSQ":  # a sum of squares is (n - 1)·s²
        cells = [c for c in cells if not is_unit_change(scatter.divisor(c) ** 2 * (count - 1))]
    divisors = {cell: scatter.divisor(cell) for cell in cells}
    amiss = (c for c, d in divisors.items() if not (is_unit_change(d) or _is_root(d, count)))
    cell = next(amiss, scatter.term)
    uncorrected = scatter.divisor(cell) / math.sqrt(count / (count - 1))
    is_population = series.call.function in POPULATION or (
        bool(series.steps) and (is_unit_change(uncorrected) or _is_root(uncorrected, count))
    )
    excess = scatter.divisor(cell) / (
        1 if is_population and is_unit_change(uncorrected) else count**0.5
    )
    excess = (excess / power_of_ten(excess)) ** scatter.degree(cell)
    departure = examination.scaled(scatter.cut.run(scatter.typed), cell, excess)
    mean_of = _whole_square(divisor)
    is_counted = sheets.calls(COUNTS, *scatter.cut.formulas)
    words = f"{table.label(row.line)} {sheets.label(cell)}"
    if is_population:
        examination.report(cell, "type-a.population", departure)
    elif mean_of and not is_counted and re.search(rf"(?<![\d.]){mean_of}(?![\d.])", words):
        examination.state(cell, "mean-of", count=mean_of)
    else:
        shown = table.cell(row.line, column) if (column := table.headed("divisor")) else None
        holder = shown if shown and shown in sheets.named(cell) else cell
        is_sure = _is_slip(examination, scatter, divisor)
        divisor /= power_of_ten(divisor / math.sqrt(count))
        examination.report(
            holder, "type-a.not-root-n", departure, is_sure, count=count, divisor=divisor
        )


def _is_slip(examination: Examination, scatter: _Scatter, divisor: float) -> bool:
    """Tell a slip in √n from another number of readings, or from a factor such as Student's."""
    sheets, series, count = examination.sheets, scatter.series, scatter.series.count
    if any(is_unit_change(divisor * count**power) for power in (-2, -1, 0.5, 1)):
        return True
    written = [n for node in sheets.graph.nodes(*series.path) if (n := algebra.constant(node))]
    if not (mean_of := _whole_square(divisor)):
        return False
    if sheets.calls(COUNTS, *scatter.cut.formulas):
        return not any(_is_root(divisor * number, count) for number in written if number != 1)
    return mean_of in written and (not series.is_blank or mean_of > count)


def _whole_square(divisor: float) -> int | None:
    """Return the whole number of which it is the root, in any unit."""
    leading = divisor / 10 ** math.floor(math.log10(divisor))
    squares = (round((leading * 10**shift) ** 2) for shift in (0, 1))
    return next((n for n in squares if is_unit_change(divisor / math.sqrt(n))), None)


def _check_further_reading(examination: Examination, scatter: _Scatter) -> None:
    """Type a reading in the room that the range leaves, which a fixed √n does not follow."""
    sheets, series, term = examination.sheets, scatter.series, scatter.term
    room = [
        cell for cell in series.cells if cell not in scatter.typed and sheets.book.is_empty(cell)
    ]
    if not room:
        return
    trial = scatter.cut.run(scatter.typed | {room[0]: 12.0})
    growth = ratio(scatter.divisor(term, trial), scatter.divisor(term))
    if is_close(growth, 1):
        should = trial.number(term) * (series.count / (series.count + 1)) ** (
            scatter.degree(term) / 2
        )
        departure = Departure(trial.typed, term, trial[term], should, hiding=room[:1])
        dividing = (
            c for c in series.path if any(e < 0 for _, e in algebra.factors(sheets.tree(c)))
        )
        cell = next(dividing, term)
        examination.report(
            cell, "type-a.fixed-n", departure, False, count=series.count, room=room[0]
        )
