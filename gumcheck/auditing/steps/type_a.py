"""A Type A term follows its readings and their number (JCGM 100 4.2)."""

import math
import re
from dataclasses import dataclass
from itertools import takewhile

from gumcheck.auditing.examination import (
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
from gumcheck.auditing.steps.responses import below_the_line, response_of
from gumcheck.auditing.structure.readings import COUNTS, POPULATION, Series, counting, entered
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.formula_tree import Node


@dataclass(frozen=True)
class _Scatter:
    """A series cut out with its term, and readings ``typed`` in."""

    series: Series
    steps: list[Address | Node]  # from s to the term, which may stand in the sum's own formula
    cut: Cut
    typed: Typed

    @property
    def term(self) -> Address | Node:
        return self.steps[-1]

    def degree(self, cell: Address | Node) -> int:
        """Return 1 if a cell is a multiple of s, 2 if it is one of s², and otherwise 0."""
        filled = [cell for cell in self.series.cells if is_number(self.typed.get(cell))]
        trials = [self.cut.run(self.typed), self.cut.run(self.typed | {filled[-1]: 50.0})]
        grown = ratio(trials[1].number(cell), trials[0].number(cell))
        wider = ratio(*(spread(trial, self.series.cells)[0] for trial in reversed(trials)))
        return next((degree for degree in (1, 2) if is_close(grown, wider**degree)), 0)

    def divisor(self, cell: Address | Node, trial: Trial | None = None) -> float:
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
    is_inline = not row.term.cell or row.term.weight != 1
    for series in all_series:
        check_range(examination, series)
        # A mistake in the term is named already, and hides none before it.
        path = list(takewhile(lambda cell: not examination.is_mistaken(cell), series.path))
        if series.cell in examination.doubts or (series.path and not path):
            return series
        steps: list[Address | Node] = [
            *path,
            *[row.term.summand] * (is_inline and path == series.path),
        ]
        cells = [*path, *algebra.single_cells(row.term.summand)]
        live = [*series.steps, *path, *counting(sheets, cells)]
        cut, typed = Cut(sheets, live, steps), entered(sheets, series, [*live, row.term.home])
        typed |= _other_factors(examination, table, row, series.count, steps[-1], live, typed)
        scatter = _Scatter(series, steps, cut, examination.opened(cut, steps[-1], typed))
        if series.count > 1 and scatter.degree(scatter.term):
            examination.check("type-a", *live)
            _check_mean(examination, table, row, scatter)
            return series
    return None


def _other_factors(
    examination: Examination,
    table: Table,
    row: Row,
    count: int,
    term: Address | Node,
    live: list[Address],
    typed: Typed,
) -> Typed:
    """Put 1 in whatever else multiplies the term. Its divisor and a typed n stay as they are."""
    sheets = examination.sheets
    exponents = response_of(examination, term, live=live, entered=typed).exponents
    divisor = table.cell(row.line, column) if (column := table.headed("divisor")) else None

    def is_kept(cell: Address, exponent: float) -> bool:
        number = sheets.number(cell)
        if cell == divisor or not number or not math.isfinite(exponent):
            return bool(number)
        is_count = exponent == -max(1, 3 - row.term.power) / 2 or number == count
        is_count |= isinstance(term, Node) and exponent == -1
        return exponent < 0 and (is_count or (not divisor and _is_root(number, count)))

    return {cell: 1.0 for cell, exponent in exponents.items() if not is_kept(cell, exponent)}


def _is_root(divisor: float, count: int) -> bool:
    """Tell whether it is √n, in any unit and to any digits."""
    root = math.sqrt(count)
    is_root = divisor > 0 and is_rounded(divisor / power_of_ten(divisor / root), root)
    return is_root and not _is_slip(divisor, count)


def _is_slip(divisor: float, count: int) -> bool:
    """Tell whether it is another power of n. With ten readings it looks like a unit."""
    return any(is_close(divisor, count**power) for power in (2, 1.5, 1, -0.5, -1))


def _is_right(divisor: float, count: int) -> bool:
    return _is_root(divisor, count) or (is_unit_change(divisor) and not _is_slip(divisor, count))


def _check_mean(examination: Examination, table: Table, row: Row, scatter: _Scatter) -> None:
    """Check that the term is s, for one reading, or s/√n, for their mean."""
    series, term, cell = scatter.series, scatter.term, row.term.place
    count, divisor = series.count, scatter.divisor(term)
    shape = vocabulary.distribution(examination.sheets[table.named_in(row.line)])
    if term == row.term.cell and row.term.power == scatter.degree(term) == 2:
        trial = scatter.cut.run(scatter.typed)
        departure = examination.departure(trial, series.cell, abs(trial.number(series.cell)) ** 0.5)
        is_sure = row.term.home not in examination.findings and series.call.function[:3] == "VAR"
        examination.report(series.cell, "type-a.variance", departure, is_sure)
    elif _is_root(divisor * (2 if row.term.weight == 4 else 1), count):  # 2 expands it
        _check_further_reading(examination, row, scatter)
    elif _is_right(divisor, count):
        _check_single_reading(examination, series, cell)
    elif count > 3 and _is_root(divisor * math.sqrt((count - 1) / (count - 3)), count):
        examination.state(cell, "bayesian")
    elif math.isfinite(divisor) and not (shape in DIVISORS and fits_shape(divisor, shape)):
        _report(examination, table, row, scatter)


def _check_single_reading(examination: Examination, series: Series, term: Address) -> None:
    """State that a term is s itself, unless the sheet works out s/√n too and leaves that unused."""
    sheets = examination.sheets
    for user in (user for cell in series.path for user in sheets.users(cell)):
        divisor = ratio(sheets.number(series.cell), sheets.number(user))
        if _is_root(divisor, series.count) and not sheets.is_used(user):
            examination.report([*series.path, term][1], "type-a.idle-mean", other=user)
            return
    examination.state(term, "single-reading")


def _report(examination: Examination, table: Table, row: Row, scatter: _Scatter) -> None:
    """Name the first step on the way to the term that is neither s nor s/√n."""
    sheets, series, count = examination.sheets, scatter.series, scatter.series.count
    divisors = {step: scatter.divisor(step) for step in scatter.steps if scatter.degree(step)}
    if series.steps or series.call.function == "DEVSQ":  # a sum of squares is (n - 1)·s²
        divisors = {s: d for s, d in divisors.items() if not is_unit_change(d**2 * (count - 1))}
    step = next((s for s, d in divisors.items() if not _is_right(d, count)), scatter.term)
    cell, divisor = step if isinstance(step, Address) else row.term.home, scatter.divisor(step)
    uncorrected = divisor / math.sqrt(count / (count - 1))
    is_by_steps = bool(series.steps) and _is_right(uncorrected, count)
    is_population = series.call.function in POPULATION or is_by_steps
    # It is s/√n that is due here, unless a later step divides by that.
    later = scatter.divisor(scatter.term) / divisor
    is_of_one = _is_root(later, count) or (is_population and is_unit_change(uncorrected))
    right = 1.0 if is_of_one else math.sqrt(count)
    divisor /= 1 if _is_slip(divisor, count) else power_of_ten(divisor / right)
    excess = (divisor / right) ** scatter.degree(step)
    departure = examination.scaled(scatter.cut.run(scatter.typed), step, excess)
    mean_of, words = _whole_square(divisor), f"{table.label(row.line)} {sheets.label(cell)}"
    is_counted = sheets.calls(COUNTS, *scatter.cut.formulas)
    if is_population:
        examination.report(cell, "type-a.population", departure)
    elif mean_of and not is_counted and re.search(rf"(?<![\d.]){mean_of}(?![\d.])", words):
        examination.state(cell, "mean-of", count=mean_of)
    else:
        shown = table.cell(row.line, column) if (column := table.headed("divisor")) else None
        is_shown = shown in sheets.named(cell) and not _is_root(sheets.number(shown), count)
        is_sure = _is_plain(examination, scatter, divisor, is_counted or shown is not None)
        details = {"count": count, "divisor": divisor}
        holder = shown if shown and is_shown else cell
        examination.report(holder, "type-a.not-root-n", departure, is_sure, **details)


def _is_plain(examination: Examination, scatter: _Scatter, divisor: float, is_shown: bool) -> bool:
    """Tell a slip in √n from another number of readings, or from a factor such as Student's."""
    series, count = scatter.series, scatter.series.count
    written = [number for node in scatter.cut.nodes if (number := algebra.constant(node))]
    if _is_slip(divisor, count):
        return is_shown or not is_unit_change(divisor) or math.sqrt(count) in written
    if not (mean_of := _whole_square(divisor)):
        return False
    if examination.sheets.calls(COUNTS, *scatter.cut.formulas):
        return not any(_is_root(divisor * number, count) for number in written if number != 1)
    is_written = mean_of in written or any(
        mean_of == node.number for node in examination.sheets.graph.nodes(*scatter.cut.named)
    )
    is_pooled = mean_of <= 3 < 10 <= count  # s from a long series, for a duplicate or a triplicate
    return is_written and not is_pooled and (not series.is_blank or mean_of > count)


def _whole_square(divisor: float) -> int | None:
    """Return the whole number of which it is the root, in any unit."""
    leading = divisor / 10 ** math.floor(math.log10(divisor))
    squares = (round((leading * 10**shift) ** 2) for shift in (0, 1))
    return next((n for n in squares if is_unit_change(divisor / math.sqrt(n))), None)


def _check_further_reading(examination: Examination, row: Row, scatter: _Scatter) -> None:
    """Type a reading in the room that the range leaves, which a fixed √n does not follow."""
    sheets, series, term = examination.sheets, scatter.series, scatter.term
    room = [c for c in series.cells if c not in scatter.typed and sheets.book.is_empty(c)][:1]
    trial = scatter.cut.run(scatter.typed | dict.fromkeys(room, 12.0))
    if room and is_close(scatter.divisor(term, trial), scatter.divisor(term)):
        factor = (series.count / (series.count + 1)) ** (scatter.degree(term) / 2)
        departure = examination.scaled(trial, term, factor, room)
        dividing = (cell for cell in series.path if below_the_line(sheets.tree(cell)) != 1)
        details = {"count": series.count, "room": room[0]}
        examination.report(
            next(dividing, row.term.place), "type-a.fixed-n", departure, False, **details
        )
