"""The readings in one column of a grid, their unit, and the rows that are no readings."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from gumcheck.files.sheets.numbers import AmbiguousError, Convention, NotANumberError, readings
from gumcheck.files.sheets.reading import Grid, Percent, Unusable, column_letters
from gumcheck.files.sheets.spaces import EVERY, SIGNS, WIDE, usual_row
from gumcheck.files.sheets.suffixes import (
    is_known,
    is_number,
    number_and_unit,
    stated_unit,
    symbol,
)
from gumcheck.kinds.common.quantities.written import UnitSource
from gumcheck.loading.data.codes import coded_rows, is_code_word, stray_rows
from gumcheck.loading.data.heading_units import in_place_of_unit, unit_in_heading
from gumcheck.loading.data.labels import MOST_COLUMNS, marks_of
from gumcheck.loading.data.layout import (
    has_same_u,
    is_filled,
    is_words,
    located,
    name_in,
    unit_rows,
)
from gumcheck.loading.data.row_units import check_event, distant_units, unit_of_rows
from gumcheck.loading.data.source import FileSeries
from gumcheck.loading.data.summaries import Statistics, Summaries, find
from gumcheck.record.messages import Message, message

_MOST_COMPARED = 2000  # rows of a table whose other columns are searched for summaries too
_OF_WHOLE_ROWS = ("data.headings", "data.units-row", "data.empty-rows")  # said once for a file


@dataclass
class Series:
    """A column as it was read. Rows count from 0."""

    file: str
    grid: Grid
    column: int
    values: list[float] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # in place of values
    rows: list[int] = field(default_factory=list)  # of the values
    left_out: set[int] = field(default_factory=set)
    heading: str = ""
    unit: str = ""  # as the file writes it; nothing has been converted
    unknown_unit: str = ""  # what the heading has in place of a unit
    unit_source: UnitSource = "heading"
    notes: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    questioned: Statistics = field(default_factory=dict)  # counted, though set apart
    without_result: dict[int, str] = field(default_factory=dict)  # the names of rows at either end

    @property
    def name(self) -> str:
        sheet = f"sheet '{self.grid.sheet}', " if self.grid.sheet else ""
        return f"{sheet}column {column_letters(self.column)}"

    def remark(self, code: str, rows: Collection[int], **parameters: object) -> Message:
        """Make a message about these rows, with their place in the file."""
        place = {"file": self.file, "column": self.name, "rows": listed(rows)}
        if code in _OF_WHOLE_ROWS:
            del place["column"]
        return message(code, **place, numbers=_row_numbers(rows), **parameters)

    def close(self) -> None:
        """Remark on the rows that are still in question, now that no more will be left out."""
        if questioned := {r: s for r, s in self.questioned.items() if r not in self.left_out}:
            statistics = _statistic_names(questioned)
            self.doubts.append(self.remark("data.maybe-summary", questioned, statistics=statistics))
        if named := {r: n for r, n in self.without_result.items() if r not in self.left_out}:
            self.notes.append(self.remark("data.no-result", named, names=[*named.values()][:10]))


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
        self.heading, self.is_headed = str(column), isinstance(column, str)
        self.series = Series(source.file, grid, self.column)
        self.kept = {row - 1 for row in source.keep}

    def read(self) -> Series:
        grid, column, series = self.grid, self.column, self.series
        rows = self._without_events(self._rows())
        values = self._without_codes(rows)
        rows = [row for row in rows if row not in series.left_out]
        summaries = self._summaries(rows, values)
        statistics = _statistic_names(summaries.passed_over)
        self._leave_out("data.summary", summaries.passed_over, statistics=statistics)
        series.questioned = summaries.questioned
        if likely := summaries.likely:
            series.left_out.update(likely)
            statistics = _statistic_names(likely)
            series.doubts.append(series.remark("data.maybe-reading", likely, statistics=statistics))
        rows = [row for row in rows if row not in series.left_out]
        while rows and grid.cell(rows[-1], column) == "":
            self._lacks_result(rows.pop())
        if not rows:
            cause = "there are no numbers below it"
            raise grid.error(max(self.header, 0), column, cause, "check the column")
        self._check(rows, values)
        self._find_unit(rows)
        self._doubt_points(rows)
        self._note_strays({row: values[row] for row in rows})
        if empty := [row for row in range(rows[0], rows[-1]) if not is_filled(grid.rows[row])]:
            self._remark("data.empty-rows", empty)
        series.rows, series.values = rows, [float(values[row]) for row in rows]
        return series

    def read_names(self, rows_of_values: Collection[int]) -> Series:
        """Read a column of names: those in the rows of the values, if it has any of these rows."""
        rows = self._rows()
        self.series.rows = sorted(set(rows).intersection(rows_of_values)) or rows
        for row in self.series.rows:
            cell = self.grid.cell(row, self.column)
            if not isinstance(cell, str | float) or cell == "":
                raise self.grid.error(row, self.column, "there is no name here", "type one in")
            self.series.names.append(cell if isinstance(cell, str) else f"{cell:.15g}")
        return self.series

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
        grid, header, column = self.grid, self.header, self.column
        cell = grid.cell(header, column)
        self.series.heading = str(cell)[:200]
        unit, is_sure = unit_in_heading(cell)
        if self.is_headed and cell != self.heading:
            asked = unit_in_heading(self.heading)  # "RESULT / MM" has the unit of "Result / mm"
            is_other_unit = unit and asked[0] and symbol(unit) != symbol(asked[0])
            if is_other_unit or not has_same_u(cell, self.heading):
                spellings = {"asked": self.heading, "heading": cell}
                code = "data.other-unit" if is_other_unit else "data.other-u"
                self.series.doubts.append(self.series.remark(code, [header], **spellings))
            unit, is_sure = asked if asked[0] else (unit, is_sure)
        self.series.unit, self.series.unit_source = unit, "heading" if is_sure else "name"
        self.series.unknown_unit = in_place_of_unit(cell)
        if not self.is_headed:
            self._pass_over_titles()

    def _pass_over_titles(self) -> None:
        """Note the rows above a column that is given by number, and take their unit."""
        grid, header, column = self.grid, self.header, self.column
        self._remark("data.headings", range(header + 1))
        of_units = [unit_rows(grid, above, column) for above in range(max(0, header - 2), header)]
        for units in filter(None, of_units):
            if is_known(stated_unit(grid.cell(units[0], column)) or ""):
                self._take_unit(units[0], is_stated=False)
        # Below the first row with words in this column, or short of a cell, a name is no heading.
        first = next((row for row in range(header) if is_words(grid.cell(row, column))), header)
        for row in range(first, header + 1):
            is_heading = row == first and (row < header or "" not in grid.rows[row])
            if not (is_heading or any(row in units for units in of_units)):
                self._lacks_result(row)

    def _lacks_result(self, row: int) -> None:
        """Keep the name or number of a row outside the readings, for a remark."""
        first = self.grid.cell(row, 0)
        is_numbered = self.paired and row > self.header and is_number(first)
        number = _quoted_cell(self.grid, row, 0).strip("'") if is_numbered else ""
        if name := name_in(self.grid, row) or number:
            self.series.without_result[row] = name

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
        self.series.notes.append(self.series.remark(code, rows, **parameters))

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

    def _summaries(self, rows: list[int], values: dict[int, Decimal]) -> Summaries:
        """Find the summaries in this column, or else those of another, whose labels it may hold."""
        grid = self.grid
        own = find(values, marks_of(grid, list(values), self.column, self.kept))
        unread = set(rows) - values.keys()
        is_searched = unread and self.paired and len(rows) <= _MOST_COMPARED
        width = max(len(grid.rows[row]) for row in rows) if is_searched else 0
        for at in sorted(set(range(min(width, MOST_COLUMNS))) - {self.column}):
            other = self._numbers(rows, at)
            beside = find(other, marks_of(grid, list(other), at, self.kept))
            own.passed_over |= {r: s for r, s in beside.passed_over.items() if r in unread}
            own.likely |= {r: s for r, s in beside.likely.items() if r in unread}
        return own

    def _doubt_points(self, rows: list[int]) -> None:
        """Doubt 1.002 between semicolons, where nothing shows that a point is the decimal mark."""
        if self.grid.delimiter != ";" or self._convention(rows, self.column).marks:
            return
        for row in rows:
            text = _without_unit(str(self.grid.cell(row, self.column)))
            if len(set(readings(text).values())) > 1:
                self.series.doubts.append(self.series.remark("data.point", [row], cell=text))
                return

    def _note_strays(self, values: dict[int, Decimal]) -> None:
        if rows := set(stray_rows(values)) - self.kept - self.series.questioned.keys():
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
                cause, remedy = self._why_no_number(row, rows)
                if (name := name_in(grid, row)) and not is_number(grid.cell(row, column)):
                    cause = f"'{name}' has no result: {cause}"
                raise grid.error(row, column, cause, remedy)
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
        unit, is_suffix = unit_of_rows(self.grid, rows, self.column, self.header, stated)
        if unit:
            series.unit, series.unit_source = unit, "file" if is_suffix or stated else "heading"
        elif not (series.unit or series.unknown_unit or self.source.unit):
            at = distant_units(self.grid, rows, self.column, self.header)
            if at is not None:
                other = {"other": column_letters(at), "unit": self.grid.cell(rows[0], at)}
                series.doubts.append(series.remark("data.distant-unit", rows, **other))


def _without_unit(text: str) -> str:
    return (number_and_unit(text) or [text])[0]


def _quoted_cell(grid: Grid, row: int, column: int) -> str:
    cell = grid.cell(row, column)
    return f"'{cell:g}'" if isinstance(cell, float) else f"'{str(cell)[:40]}'"


def _row_numbers(rows: Iterable[int]) -> list[int]:
    return [row + 1 for row in sorted(rows)][:30]


def _statistic_names(statistics: Statistics) -> str:
    return ", ".join(dict.fromkeys(filter(None, statistics.values())))
