"""The table that a sum's terms stand in: its rows, and what each of its columns holds.

A table that runs across the page is read the same way, with rows and columns exchanged.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from gumcheck.auditing.structure.root_sums import RootSum, Term
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook

_GAP = 4  # rows between two terms of one table, or between its heading and the first


@dataclass(frozen=True, eq=False)
class Row:
    """A term's row. ``inner`` are its cells that work the term out, the term's own first."""

    term: Term
    line: int
    inner: list[Address]


@dataclass(eq=False)
class Table:
    """Terms in one column. Its ``ends`` are the rows of their sum, and of any partial sum."""

    sheets: LabelledBook
    sheet: str
    is_down: bool
    column: int
    rows: list[Row] = field(default_factory=list)
    ends: set[int] = field(default_factory=set)
    used: list[int] = field(default_factory=list)  # its column, and those that work it out

    def line(self, cell: Address) -> int:
        """Return the row that a cell stands in; 0 on another sheet."""
        return 0 if cell.sheet != self.sheet else cell.row if self.is_down else cell.column

    def position(self, cell: Address) -> int:
        return cell.column if self.is_down else cell.row

    def cell(self, line: int, column: int) -> Address:
        row, column = (line, column) if self.is_down else (column, line)
        return Address(self.sheet, row, column)

    @cached_property
    def lines(self) -> set[int]:
        return {row.line for row in self.rows}

    def holds(self, cell: Address) -> bool:
        """Tell whether it stands in a term's row, and not in that of the sum."""
        return self.line(cell) in self.lines and self.line(cell) not in self.ends

    @property
    def has_columns(self) -> bool:
        """Tell whether the terms are worked out from other columns, and not typed or fetched."""
        return len(self.used) > 1 and self.is_regular

    @cached_property
    def is_regular(self) -> bool:
        """Tell rows of a table from the parts of a formula, whose cells are anywhere."""
        columns = Counter(
            frozenset(self.position(cell) for cell in cells if self.line(cell) == row.line)
            for row in {row.line: row for row in self.rows}.values()
            for cells in [algebra.single_cells(row.term.summand)]
        )
        is_plain = all(row.term.cell for row in self.rows) and len(self.lines) >= len(self.rows) / 2
        return is_plain or 2 * max(columns.values()) > max(len(self.rows), 2)

    @cached_property
    def headings(self) -> dict[int, str]:
        """The words above each column, back to those of any table that stands beside it."""
        if not (self.is_down or self.has_columns) or not (top := self._above(self.column)):
            return {}
        cells = (cell for word in top for cell in self.sheets.words_in(word, self.is_down))
        headings = {c: self.heading(c) for c in sorted(set(map(self.position, cells)))}
        own = {c: text for c, text in headings.items() if min(self.used) <= c <= max(self.used)}
        ended = set[bool]()
        for column in sorted(headings.keys() - own.keys(), key=self._distance):
            has_role = vocabulary.heading(headings[column]) not in (None, "unit", "value")
            is_twin = has_role or headings[column] == headings[self.column]
            if is_twin and headings[column] in own.values():
                ended.add(column > self.column)
            elif (column > self.column) not in ended:
                own[column] = headings[column]
        return dict(sorted(own.items()))

    def _distance(self, column: int) -> int:
        return min(abs(column - used) for used in self.used)

    def heading(self, column: int) -> str:
        """Return the words above a column, which may take up two rows."""
        texts = [self.sheets.text(cell) for cell in reversed(self._above(column))]
        return next(filter(vocabulary.heading, texts), " ".join(texts))

    def headed(self, role: str) -> int | None:
        """Return the column whose heading gives it this role: one that is used, or the nearest."""
        columns = [c for c, text in self.headings.items() if vocabulary.heading(text) == role]
        return min(columns, key=lambda c: (c not in self.used, abs(c - self.column)), default=None)

    def words(self, line: int) -> list[Address]:
        """List the cells with words in a row, within the table and just after it."""
        if not (self.is_down or self.has_columns):
            return self.sheets.words_before(self.cell(line, self.column), in_row=False)[:1]
        columns = [*self.used, *self.headings]
        cells = self.sheets.words_in(own := self.cell(line, self.column), self.is_down)
        nearest = self.sheets.words_before(own)[:1] if self.is_down else []
        first = min([*columns, *map(self.position, nearest)]) - _GAP
        return [cell for cell in cells if first <= self.position(cell) <= max(columns) + 2]

    def label(self, line: int) -> str:
        """Return the name of a row's source."""
        named = self.headed("source")
        own = self.sheets.text(self.cell(line, named)) if named else ""
        return own or max(map(self.sheets.text, self.words(line)[:2]), key=len, default="")

    def is_negligible(self, line: int) -> bool:
        return any(vocabulary.is_negligible(self.sheets[word]) for word in self.words(line))

    @cached_property
    def distributions(self) -> int | None:
        """The column in which most rows name a distribution, nearest before the terms."""
        headed = self.headed("distribution")
        counts = Counter(
            self.position(cell)
            for line in self.lines
            for cell in self.words(line)
            if vocabulary.distribution(text := self.sheets.text(cell))
            if len(text.encode()) > 2 or text in ("R", "N") or self.position(cell) == headed
        )
        columns = [column for column, count in counts.items() if 2 * count > len(self.lines) > 1]
        return min(columns, key=lambda c: (c > self.column, abs(c - self.column)), default=headed)

    def named_in(self, line: int) -> Address | None:
        """Return the cell that names a row's distribution: in its column, or in a label.

        That is the row's own label or, where a term has a single input, the label of that.
        """
        term, sheets = self.cell(line, self.column), self.sheets
        if self.distributions:
            own = sheets.book.shown_in(self.cell(line, self.distributions))
            if self.headed("distribution") or vocabulary.distribution(sheets[own]):
                return own
        inputs = [cell for cell in sheets.named(term) if self.line(cell) != line]
        for cell in [term, *inputs * (len(sheets.operands(term)) == 1)]:
            is_input = cell != term or (sheets.is_typed(term) and not self.has_columns)
            for label in sheets.words_before(cell, self.is_down)[:1]:
                is_named = len(text := sheets.text(label)) > 3 and vocabulary.distribution(text)
                if is_named or (is_input and vocabulary.stated_k(text)):
                    return label
        return self.cell(line, self.distributions) if self.distributions else None

    @cached_property
    def neighbours(self) -> list[Address]:
        """The figures of the terms' column that the sum does not take: between them, and beyond."""
        lines = sorted(self.lines)
        gaps = [range(a + 1, b) for a, b in pairwise(lines)]
        if not self.is_regular or (not self.has_columns and any(len(g) > _GAP for g in gaps)):
            return []  # they are scattered, and no table
        near = [*(line for gap in gaps for line in gap), *self._run(lines[0], -1)]
        cells = (self.cell(line, self.column) for line in [*near, *self._run(lines[-1], 1)])
        return [c for c in cells if self.line(c) not in self.ends and self.sheets.is_figure(c)]

    def _run(self, start: int, step: int) -> Iterator[int]:
        """Yield the rows beyond ``start``, up to a gap. One on the way to the sum is crossed."""
        is_towards_end = any((end - start) * step > 0 for end in self.ends)
        line, empty = start + step, 0
        while line > 0 and line not in self.ends and abs(line - start) < 30:
            empty = 0 if self.sheets.is_figure(self.cell(line, self.column)) else empty + 1
            if empty > _GAP * is_towards_end or self._is_total(line):
                return
            yield line
            line += step

    def _is_total(self, line: int) -> bool:
        """Tell whether another sum's root stands in a row, where the terms are worked out."""
        return self.has_columns and bool(self.sheets.calls({"SUMSQ"}, self.cell(line, self.column)))

    @cached_property
    def _first(self) -> int:
        return min(self._run(min(self.lines), -1), default=min(self.lines))

    def _above(self, column: int) -> list[Address]:
        """List the cells of a column's heading: on the line of the terms' own, or next to that."""
        own, above = (
            self.sheets.words_before(self.cell(self._first, each), not self.is_down)[:2]
            for each in (self.column, column)
        )
        top = max(self._first - _GAP, self.line(own[0]) - 1 if own else 0)
        return [cell for cell in above if self.line(cell) >= top]


def tables_of(sheets: LabelledBook, total: RootSum) -> list[Table]:
    """Sort a sum's terms into tables. A term that stands alone has a table to itself."""
    places = {term: _places(term) for term in total.terms}
    sizes = Counter(column for options in places.values() for column in options)
    tables: dict[tuple[str, bool, int], Table] = {}
    for term, options in places.items():
        column = max(options, key=sizes.__getitem__)
        tables.setdefault(column, Table(sheets, *column)).rows.append(
            Row(term, options[column], [])
        )
    for table in tables.values():
        table.ends = {table.line(cell) for cell in (total.cell, *total.links)} - {0}
        table.used = [table.column]
        _add_inner_cells(table)
    return list(tables.values())


def _places(term: Term) -> dict[tuple[str, bool, int], int]:
    """Give a term's row, in a table that runs down and in one across. A product has its first's."""
    cells = [term.cell] if term.cell else algebra.single_cells(term.summand) or [term.home]
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    down = max(cells, key=lambda cell: rows.count(cell.row))
    across = max(cells, key=lambda cell: columns.count(cell.column))
    return {
        (down.sheet, True, down.column): down.row,
        (across.sheet, False, across.row): across.column,
    }


def _add_inner_cells(table: Table) -> None:
    """Follow each term back along its row, through the columns that most rows calculate there."""
    sheets, is_inner = table.sheets, dict[int, bool]()

    def is_worked_out(line: int, column: int) -> bool:
        figures = [c for c in sheets.named(table.cell(line, column)) if not sheets.has_words(c)]
        return bool(figures) and all(table.line(cell) == line for cell in figures)

    for row in table.rows:
        waiting = algebra.single_cells(row.term.summand)
        for cell in waiting:
            if table.line(cell) != row.line or cell in row.inner:
                continue
            if (column := table.position(cell)) not in is_inner:
                table.used += [column] * (column != table.column)
                count = sum(is_worked_out(line, column) for line in table.lines)
                # Sensitivities and divisors have formulas of their own in each row.
                is_inner[column] = 2 * count >= len(table.lines) and vocabulary.heading(
                    table.heading(column)
                ) not in ("sensitivity", "divisor")
            if is_inner[column] or cell == row.term.cell:
                row.inner.append(cell)
                waiting += sheets.named(cell)
