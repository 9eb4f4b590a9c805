"""The readings in one column of a grid, their unit, and the rows that are no readings."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from gumcheck.files.errors import InputError
from gumcheck.files.sheets.numbers import AmbiguousError, Convention, NotANumberError
from gumcheck.files.sheets.reading import Grid, Percent, Unusable, column_letters
from gumcheck.files.sheets.spaces import EVERY, SIGNS, WIDE, usual_row
from gumcheck.files.sheets.suffixes import (
    is_known,
    is_number,
    number_and_unit,
    stated_unit,
)
from gumcheck.kinds.common.quantities.written import UnitSource
from gumcheck.loading.data import summaries
from gumcheck.loading.data.codes import coded_rows, is_code_word, stray_rows
from gumcheck.loading.data.heading_units import unit_in_heading
from gumcheck.loading.data.labels import MOST_COLUMNS, is_named, marks_of
from gumcheck.loading.data.layout import is_filled, is_words, located, unit_rows
from gumcheck.loading.data.row_units import check_event, unit_of_rows
from gumcheck.loading.data.source import FileSeries
from gumcheck.loading.data.summaries import Finding, Verdict
from gumcheck.record.messages import Message, message

_MOST_COMPARED = 2000  # rows of a table whose other columns are searched for summaries too


@dataclass
class Series:
    """A column as it was read. Rows count from 0."""

    grid: Grid
    column: int
    values: list[float] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)  # of the values
    left_out: set[int] = field(default_factory=set)
    unit: str = ""  # as the file writes it; nothing has been converted
    unit_source: UnitSource = "heading"
    notes: list[Message] = field(default_factory=list)

    @property
    def name(self) -> str:
        sheet = f"sheet '{self.grid.sheet}', " if self.grid.sheet else ""
        return f"{sheet}column {column_letters(self.column)}"


def listed(rows: Iterable[int]) -> str:
    """Name rows for a message, as in ``rows 3, 7–9``."""
    runs: list[list[int]] = []
    for row in sorted(rows):
        if runs and runs[-1][-1] == row:
            runs[-1][1:] = [row + 1]
        else:
            runs.append([row + 1])
    text = ", ".join("–".join(map(str, run)) for run in runs[:100])
    text += f" and {sum(r[-1] - r[0] + 1 for r in runs[100:])} more" * (len(runs) > 100)
    return f"row {text}" if text.isdecimal() else f"rows {text}"


class ColumnReader:
    """The reader of one column, which may end above its neighbours unless it is ``paired``."""

    def __init__(self, grid: Grid, source: FileSeries, column: str | int, paired: bool) -> None:
        self.grid, self.source, self.paired = grid, source, paired
        self.header, self.column = located(grid, source, column)
        self.is_headed = isinstance(column, str)
        self.series = Series(grid, self.column)
        self.kept = {row - 1 for row in source.keep}

    def read(self) -> Series:
        grid, column, series = self.grid, self.column, self.series
        rows = self._without_events(self._rows())
        values = self._without_codes(rows)
        rows = [row for row in rows if row not in series.left_out]
        finding = self._summary(rows, values)
        if finding and finding.verdict == Verdict.LEAVE_OUT:
            self._leave_out("data.summary", finding.rows, statistics=_statistic_names(finding))
        rows = [row for row in rows if row not in series.left_out]
        while rows and grid.cell(rows[-1], column) == "":
            rows.pop()
        if not rows:
            cause = "there are no numbers below it"
            raise grid.error(max(self.header, 0), column, cause, "check the column")
        self._check(rows, values)
        if finding and finding.verdict != Verdict.LEAVE_OUT:
            self._refuse_or_note(finding, rows)
        self._find_unit(rows)
        self._note_strays({row: values[row] for row in rows}, finding)
        if empty := [row for row in range(rows[0], rows[-1]) if not is_filled(grid.rows[row])]:
            self._remark("data.empty-rows", empty)
        series.rows, series.values = rows, [float(values[row]) for row in rows]
        return series

    def _rows(self) -> list[int]:
        """List the rows that are below the heading and its units, and not skipped by number."""
        grid, source, series = self.grid, self.source, self.series
        start = max(self.header + 1, (source.first_row or 1) - 1)
        if self.header >= 0:
            self._read_heading()
            if self.is_headed and (units := unit_rows(grid, self.header, self.column)):
                self._take_unit(units[0], is_stated=start <= units[0])
                if start <= units[-1]:
                    self._remark("data.units-row", units)
                start = max(start, units[-1] + 1)
        rows = [
            r for r in range(len(grid.rows))[start : source.last_row] if is_filled(grid.rows[r])
        ]
        skipped = source.skipped
        self._leave_out("data.skipped", [row for row in rows if row + 1 in skipped])
        return [row for row in rows if row not in series.left_out]

    def _read_heading(self) -> None:
        self.series.unit, is_sure = unit_in_heading(self.grid.cell(self.header, self.column))
        self.series.unit_source = "heading" if is_sure else "name"
        if not self.is_headed:
            self._remark("data.headings", range(self.header + 1))
            for above in range(max(0, self.header - 2), self.header):
                units = unit_rows(self.grid, above, self.column)
                if units and is_known(stated_unit(self.grid.cell(units[0], self.column)) or ""):
                    self._take_unit(units[0], is_stated=False)

    def _take_unit(self, row: int, is_stated: bool) -> None:
        grid = self.grid
        if grid.delimiter in (EVERY, WIDE) and len(grid.rows[row]) != len(grid.rows[self.header]):
            return  # it cannot be told which column has none
        if unit := stated_unit(grid.cell(row, self.column)):
            self.series.unit, self.series.unit_source = unit, "file" if is_stated else "heading"

    def _leave_out(self, code: str, rows: Collection[int], **parameters: object) -> None:
        if rows:
            self.series.left_out.update(rows)
            self._remark(code, rows, **parameters)

    def _remark(self, code: str, rows: Collection[int], **parameters: object) -> None:
        """Note something of these rows, with their place in the file."""
        place = {"file": self.source.file, "column": self.series.name, "rows": listed(rows)}
        self.series.notes.append(message(code, **place, numbers=_row_numbers(rows), **parameters))

    def _without_events(self, rows: list[int]) -> list[int]:
        if "events" not in self.source.skipped:
            return rows
        cells = {row: self.grid.cell(row, self.column) for row in rows}
        last = max((row for row in rows if cells[row] != ""), default=-1)
        events = [
            row
            for row, cell in cells.items()
            if is_words(cell)
            and (self.paired or row <= last)
            and not (is_code_word(cell) and not re.fullmatch(r"[-*#_]{6,}", str(cell)))
        ]
        for row in events:
            check_event(self.grid, row, self.column, self.series.unit)
        self._leave_out("data.events", events)
        return [row for row in rows if row not in self.series.left_out]

    def _without_codes(self, rows: list[int]) -> dict[int, Decimal]:
        """Read the numbers by row, and leave out or refuse overload and missing-value codes."""
        grid, column = self.grid, self.column
        values = self._numbers(rows, column)
        codes = coded_rows({row: float(v) for row, v in values.items() if row not in self.kept})
        if "codes" in self.source.skipped:
            codes += [r for r in rows if r not in values and is_code_word(grid.cell(r, column))]
            self._leave_out("data.codes", codes)
        elif codes:
            cell = _quoted_cell(grid, codes[0], column)
            cause = f"{cell} looks like an overload or missing-value code"
            remedy = (
                f'leave such rows out with skip = ["codes"] in the case; '
                f"or, if it is a reading, add keep = {_row_numbers(codes)}"
            )
            raise grid.error(codes[0], column, cause, remedy)
        return {row: value for row, value in values.items() if row not in self.series.left_out}

    def _convention(self, rows: list[int], column: int) -> Convention:
        if self.source.decimal:
            return Convention(frozenset([self.source.decimal]), stated=True)
        cells = (self.grid.cell(row, column) for row in rows)
        own = (_without_unit(cell) for cell in cells if isinstance(cell, str))
        others = map(_without_unit, self.grid.texts())
        return Convention.shown_by(own, others, semicolons=self.grid.delimiter == ";")

    def _numbers(self, rows: list[int], column: int) -> dict[int, Decimal]:
        """Read the numbers of the cells that hold one beyond doubt."""
        convention, numbers = self._convention(rows, column), {}
        for row in rows:
            if isinstance(cell := self.grid.cell(row, column), float):
                numbers[row] = Decimal(repr(cell).removesuffix(".0"))
            elif isinstance(cell, Percent):
                numbers[row] = Decimal(repr(cell.fraction)).scaleb(2)
            elif isinstance(cell, str):
                with suppress(AmbiguousError, NotANumberError):
                    numbers[row] = convention.read(_without_unit(cell))
        return numbers

    def _summary(self, rows: list[int], values: dict[int, Decimal]) -> Finding | None:
        grid = self.grid

        @cache
        def others() -> dict[int, summaries.Column]:
            width = max(len(grid.rows[row]) for row in rows) * (len(rows) <= _MOST_COMPARED)
            columns = (at for at in range(min(width, MOST_COLUMNS)) if at != self.column)
            by_column = {at: self._numbers(rows, at) for at in columns}
            for numbers in by_column.values():
                for row in coded_rows({row: float(v) for row, v in numbers.items()}):
                    del numbers[row]
            unlike = ((at, v) for at, v in by_column.items() if v and v != values)
            return {at: v for at, v in unlike if max(map(abs, v.values())) < 1e150}

        marks = marks_of(grid, list(values), self.column, self.kept)
        finding = summaries.find(values, marks, lambda: list(others().values()))
        filled = {row for row in rows if grid.cell(row, self.column) != ""}
        candidates = filled.intersection(rows[1:]) - self.kept
        doubtful = {row for row in candidates if is_named(grid, row, self.column)}
        if doubtful - set(finding.rows if finding and finding.verdict > Verdict.NOTE else ()):
            raise self._refusal(Finding(Verdict.REFUSE, dict.fromkeys(sorted(doubtful), "")), rows)
        words = filled - values.keys()
        for at, other in others().items() if words and not finding else ():
            # This column may hold the labels of another's summary.
            beside = summaries.find(other, marks_of(grid, list(other), at, self.kept), list)
            if beside and beside.verdict == Verdict.LEAVE_OUT and beside.rows.keys() == words:
                return beside
        return finding

    def _refusal(self, finding: Finding, rows: list[int]) -> InputError:
        first, numbers = min(finding.rows), _row_numbers(finding.rows)
        is_last = all(row in finding.rows for row in rows if row > first)
        how = f"end the series with last_row = {first}" if is_last else f"add skip = {numbers}"
        names = f" ({_statistic_names(finding)})" * any(finding.rows.values())
        cause = f"this row looks like a summary of the others{names}"
        remedy = f"{how} in the case; or, if it is a reading, add keep = {numbers}"
        return self.grid.error(first, self.column, cause, remedy)

    def _refuse_or_note(self, finding: Finding, rows: list[int]) -> None:
        if finding.verdict == Verdict.REFUSE:
            raise self._refusal(finding, rows)
        self._remark("data.maybe-summary", finding.rows, statistics=_statistic_names(finding))

    def _note_strays(self, values: dict[int, Decimal], finding: Finding | None) -> None:
        if rows := set(stray_rows(values)) - self.kept - set(finding.rows if finding else ()):
            self._remark("data.stray", rows, cell=_quoted_cell(self.grid, min(rows), self.column))

    def _check(self, rows: list[int], values: dict[int, Decimal]) -> None:
        grid, column = self.grid, self.column
        is_spaced = grid.delimiter in (EVERY, WIDE)
        usual = usual_row([grid.rows[row] for row in rows]) if is_spaced else ()
        width = len(grid.rows[self.header]) if self.header >= 0 and grid.delimiter else 0
        if not self.is_headed and (grid.delimiter != "," or width <= max(column, 1)):
            width = 0  # that row may be a title
        for row in rows:
            cells = grid.rows[row]
            if is_spaced and row in values and len(cells) != len(usual):
                if tuple(map(is_number, cells)) != usual + (False,) * (len(cells) - len(usual)):
                    cause = f"this row has {len(cells)} cells, and the others have {len(usual)}"
                    remedy = f"complete it, or leave it out with skip = [{row + 1}] in the case"
                    raise grid.error(row, column, cause, remedy)
            elif row in values and width and is_filled(cells[width:]):
                cause = f"this row has {len(cells)} cells, and the heading has {width}"
                remedy = "a decimal comma needs semicolons between the cells"
                remedy += "; if that is no heading, set 'first_row'" * (not self.is_headed)
                raise grid.error(row, width, cause, remedy)
            if row not in values:
                raise grid.error(row, column, *self._why_no_number(row, rows))
            if is_spaced and column and cells[column - 1] in SIGNS and not self.is_headed:
                cause = f"the '{cells[column - 1]}' before this number could be its sign or a dash"
                remedy = "close the sign up to its number, or put semicolons between the cells"
                raise grid.error(row, column, cause, remedy)

    def _why_no_number(self, row: int, rows: list[int]) -> tuple[str, str]:
        """Say why a cell is no number: the cause and the remedy."""
        cell = self.grid.cell(row, self.column)
        if isinstance(cell, Unusable):
            return cell.cause, cell.remedy + ', or add skip = ["codes"]' * cell.is_error
        skip = '"codes"' if is_code_word(cell) else '"events"' if is_words(cell) else row + 1
        remedy = f"leave it out with skip = [{skip}], 'first_row' or 'last_row' in the case"
        try:
            self._convention(rows, self.column).read(_without_unit(str(cell)))
        except AmbiguousError as error:
            return str(error), 'state the decimal mark in the case: decimal = "," or decimal = "."'
        except NotANumberError:
            if cell == "":
                return "there is a gap in the series", f"fill the cell in, or {remedy}"
        code = " but an overload or missing-value code" * is_code_word(cell)
        shown = _quoted_cell(self.grid, row, self.column)
        return f"{shown} is not a number{code}", f"correct it, or {remedy}"

    def _find_unit(self, rows: list[int]) -> None:
        series = self.series
        stated = series.unit if series.unit_source == "file" else ""
        unit, is_suffix = unit_of_rows(self.grid, rows, self.column, stated)
        if unit:
            series.unit, series.unit_source = unit, "file" if is_suffix or stated else "heading"


def _without_unit(text: str) -> str:
    return (number_and_unit(text) or [text])[0]


def _quoted_cell(grid: Grid, row: int, column: int) -> str:
    cell = grid.cell(row, column)
    return f"'{cell:g}'" if isinstance(cell, float) else f"'{str(cell)[:40]}'"


def _row_numbers(rows: Iterable[int]) -> list[int]:
    return [row + 1 for row in sorted(rows)][:30]


def _statistic_names(finding: Finding) -> str:
    return ", ".join(dict.fromkeys(name for name in finding.rows.values() if name))
