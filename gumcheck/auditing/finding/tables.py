"""The table that a sum's terms stand in: its rows, and what each of its columns holds.

A table that runs across the page is read the same way, with rows and columns exchanged.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from gumcheck.auditing.finding.root_sums import RootSum, Term
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook

_HEADING_WITHIN = 4  # rows above the first term
_GAP = 3  # empty rows that a table may have in it


@dataclass(frozen=True, eq=False)
class Row:
    """A term's row. ``inner`` are its cells that work the term out, the term's own first."""

    term: Term
    line: int
    inner: list[Address]


@dataclass(eq=False)
class Table:
    """Terms in one column. ``neighbours`` are its other cells, which the sum does not take."""

    sheets: LabelledBook
    sheet: str
    is_down: bool
    column: int
    rows: list[Row] = field(default_factory=list)
    neighbours: list[Address] = field(default_factory=list)
    used: list[int] = field(default_factory=list)  # the columns that the terms are worked out from
    headings: dict[int, str] = field(default_factory=dict)
    distributions: int | None = None

    def line(self, cell: Address) -> int | None:
        """Return the row that a cell stands in; None on another sheet."""
        return None if cell.sheet != self.sheet else cell.row if self.is_down else cell.column

    def position(self, cell: Address) -> int:
        return cell.column if self.is_down else cell.row

    def cell(self, line: int, column: int) -> Address:
        row, column = (line, column) if self.is_down else (column, line)
        return Address(self.sheet, row, column)

    def holds(self, cell: Address) -> bool:
        return any(row.line == self.line(cell) for row in self.rows)

    def headed(self, role: str) -> int | None:
        """Return the column whose heading gives it this role: one that is used, or the nearest."""
        columns = [c for c, text in self.headings.items() if vocabulary.heading(text) == role]
        return min(columns, key=lambda c: (c not in self.used, abs(c - self.column)), default=None)

    def words(self, line: int) -> list[Address]:
        """List the cells with words in a row, up to the table's last heading."""
        last = max([self.column, *self.used, *self.headings])
        cells = self.sheets.words_in(self.cell(line, self.column), self.is_down)
        cells = [cell for cell in cells if self.position(cell) <= last + 1]
        return cells if self.is_down else [c for c in cells if c.row >= self.first_column]

    def label(self, line: int) -> str:
        """Return the name of a row's source."""
        named = self.headed("source")
        texts = [self.sheets.text(cell) for cell in self.words(line)]
        own = self.sheets.text(self.cell(line, named)) if named else ""
        return own or max(texts[:2], key=len, default="")

    def named_in(self, line: int) -> Address | None:
        """Return the cell that names a row's distribution: in its column, or else in its name."""
        if self.distributions is not None:
            return self.cell(line, self.distributions)
        names = self.sheets.words_before(self.cell(line, self.column), self.is_down)[:1]
        named = (cell for cell in names if len(self.sheets.text(cell)) > 3)
        return next((cell for cell in named if vocabulary.distribution(self.sheets[cell])), None)

    @property
    def first_column(self) -> int:
        return min([self.column, *self.used]) - _HEADING_WITHIN


def tables_of(sheets: LabelledBook, total: RootSum) -> list[Table]:
    """Sort a sum's terms into tables. A term that stands alone has a table to itself."""
    places = {term: _places(term) for term in total.terms}
    sizes = Counter(place[:3] for options in places.values() for place in set(options))
    tables: dict[tuple[str, bool, int], Table] = {}
    for term, options in places.items():
        sheet, is_down, column, line = max(options, key=lambda place: sizes[place[:3]])
        key = sheet, is_down, column
        tables.setdefault(key, Table(sheets, *key)).rows.append(Row(term, line, []))
    for table in tables.values():
        _add_inner_cells(table)
        _add_headings(table)
        table.distributions = _distribution_column(table)
        table.neighbours = list(_neighbours(table, total))
    return list(tables.values())


def _places(term: Term) -> list[tuple[str, bool, int, int]]:
    """List where a term may stand: sheet, direction, column and row. A product has its first's."""
    cells = algebra.single_cells(term.summand) or [term.home]
    rows, columns = Counter(c.row for c in cells), Counter(c.column for c in cells)
    down = next(cell for cell in cells if cell.row == rows.most_common(1)[0][0])
    across = next(cell for cell in cells if cell.column == columns.most_common(1)[0][0])
    return [
        (down.sheet, True, down.column, down.row),
        (across.sheet, False, across.row, across.column),
    ]


def _add_inner_cells(table: Table) -> None:
    """Follow each term back along its row, through the columns that most rows calculate there."""
    sheets = table.sheets

    def is_worked_out(row: Row, column: int) -> bool:
        tree = sheets.graph.trees.get(table.cell(row.line, column))
        cells = algebra.single_cells(tree) if tree else []
        figures = [cell for cell in cells if not sheets.has_words(cell)]
        return bool(figures) and all(table.line(cell) == row.line for cell in figures)

    is_inner: dict[int, bool] = {}
    for row in table.rows:
        waiting = algebra.single_cells(row.term.summand)
        for cell in waiting:
            if table.line(cell) != row.line or cell in row.inner:
                continue
            if (column := table.position(cell)) not in is_inner:
                table.used.append(column)
                count = sum(is_worked_out(other, column) for other in table.rows)
                is_inner[column] = 2 * count >= len(table.rows) and not _is_given(table, column)
            if is_inner[column] or cell == row.term.cell:
                row.inner.append(cell)
                tree = sheets.graph.trees.get(cell)
                waiting += algebra.single_cells(tree) if tree else []


def _is_given(table: Table, column: int) -> bool:
    """Tell whether a column holds sensitivities or divisors, whose formulas differ by row."""
    return vocabulary.heading(_heading(table, column)) in ("sensitivity", "divisor")


def _heading(table: Table, column: int) -> str:
    """Return the words above a column's first row, which may take up two rows."""
    sheets, first = table.sheets, min(row.line for row in table.rows)
    while first > 1 and _is_filled(table, first - 1) and not _is_heading(table, first - 1):
        first -= 1
    above = sheets.words_before(table.cell(first, column), not table.is_down)
    near = [cell for cell in above[:2] if first - (table.line(cell) or 0) <= _HEADING_WITHIN]
    texts = [sheets.text(cell) for cell in near]
    joined = " ".join(reversed(texts))
    return next(filter(vocabulary.heading, [*reversed(texts[1:]), *texts[:1], joined]), joined)


def _is_filled(table: Table, line: int) -> bool:
    return table.sheets.is_figure(table.cell(line, table.column))


def _is_heading(table: Table, line: int) -> bool:
    return table.sheets.has_words(table.cell(line, table.column))


def _add_headings(table: Table) -> None:
    sheets, first = table.sheets, min(row.line for row in table.rows)
    above = sheets.words_before(table.cell(first, table.column), not table.is_down)[:2]
    cells = (cell for top in above for cell in sheets.words_in(top, table.is_down))
    columns = {table.position(cell) for cell in cells}
    if len(table.rows) > 1 and len(table.used) > 1 or table.is_down:
        headings = ((column, _heading(table, column)) for column in sorted(columns))
        table.headings = {column: text for column, text in headings if text}
    # A table that stands beside this one repeats its headings.
    own = table.headings.get(table.column)
    twins = [c for c, text in table.headings.items() if text == own and c < table.column]
    if twins and max(twins) not in table.used:
        start = min(max(twins) + 1, *table.used, table.column)
        table.headings = {c: text for c, text in table.headings.items() if c >= start}


def _distribution_column(table: Table) -> int | None:
    """Find the column in which most rows name a distribution, nearest before the terms."""
    counts = Counter(
        table.position(cell)
        for row in table.rows
        for cell in table.words(row.line)
        if (text := table.sheets.text(cell)) and vocabulary.distribution(text)
        if len(text) > 2 or table.position(cell) == table.headed("distribution") or text in "RN"
    )
    columns = [c for c, count in counts.items() if 2 * count > len(table.rows) > 1]
    nearest = min(columns, key=lambda c: (c > table.column, abs(c - table.column)), default=None)
    return nearest or table.headed("distribution")


def _neighbours(table: Table, total: RootSum) -> Iterator[Address]:
    """Yield the figures of the terms' column between them, and on to the ends of the table."""
    sheets, lines = table.sheets, {row.line for row in table.rows}
    if len(lines) < 2 and len(total.terms) > 2:
        return
    ends = {total.cell, *total.links}
    end_lines = {table.line(cell) for cell in ends} - lines
    between = (line for line in range(min(lines), max(lines)) if line not in lines)
    beyond = (
        line
        for start, step in ((min(lines), -1), (max(lines), 1))
        for line in _run(start, step, lambda line: _is_filled(table, line), end_lines, table)
    )
    for line in sorted({*between, *beyond} - end_lines):
        if sheets.is_figure(cell := table.cell(line, table.column)):
            yield cell


def _run(
    start: int, step: int, is_filled: Callable[[int], bool], ends: set[int | None], table: Table
) -> Iterator[int]:
    """Yield the rows beyond ``start``, up to a heading or a gap. Towards the sum, gaps are crossed."""
    towards = [end for end in ends if end and 0 < (end - start) * step]
    line, empty = start + step, 0
    while line > 0 and line not in ends and empty <= _GAP * bool(towards):
        if _is_heading(table, line) and not towards:
            return
        empty = 0 if is_filled(line) else empty + 1
        yield line
        line += step
