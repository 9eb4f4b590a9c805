"""A workbook as a person sees it: each cell's value, the words near it, and what it works with."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cached_property

from gumcheck.record.protocol import Mishap
from gumcheck.workbook.algebra import operands
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, Value, Values, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import Formualizer

_TIMEOUT, _LONGEST = 120.0, 80
_NUMERAL = re.compile(r"\s*[-+]?\d*[.,]?\d+([eE][-+]?\d+)?\s*")


class LabelledBook:
    """The values that a file stores or, where it stores none, those that it calculates."""

    def __init__(self, book: Book) -> None:
        self.book, self.graph = book, DependencyGraph(book)
        # Some programs store nothing, or 0, for every formula.
        self.is_stored = any(map(book.stored.get, book.formulas)) or not book.formulas
        self._values = book.stored if self.is_stored else {**book.stored, **self.calculate({})}
        self._operands: dict[Address, dict[Address, None]] = {}
        self._users: dict[Address, list[Address]] = {}

    def __getitem__(self, cell: Address | None) -> Value:
        return self._values.get(cell) if cell else None

    def has_number(self, cell: Address | None) -> bool:
        return is_number(self[cell])

    def number(self, cell: Address | None, otherwise: float = 0.0) -> float:
        return value if is_number(value := self[cell]) else otherwise

    def has_words(self, cell: Address | None) -> bool:
        """Tell whether it holds a text that is neither blank nor a number."""
        value = self[cell]
        return isinstance(value, str) and bool(value.strip()) and not _NUMERAL.fullmatch(value)

    def is_figure(self, cell: Address) -> bool:
        """Tell whether it holds a number, or a formula that gives no words."""
        if cell in self.book.formulas:
            return not self.has_words(cell)
        return self.has_number(cell) or bool(_NUMERAL.fullmatch(self.text(cell)))

    def is_typed(self, cell: Address) -> bool:
        """Tell whether it holds a number that follows no other cell."""
        return self.has_number(cell) and not self.graph.is_calculated(cell)

    def calculate(self, entries: Values) -> Values:
        """Return the formulas' values once these are typed in."""
        [values] = Formualizer(_TIMEOUT).calculate(self.book, [entries])
        return {} if isinstance(values, Mishap) else values

    def operands(self, cell: Address) -> dict[Address, None]:
        """List, in order, the cells that its formula uses other than as a lookup's table."""
        if cell not in self._operands:
            nodes = operands(tree) if (tree := self.graph.trees.get(cell)) else ()
            self._operands[cell] = dict.fromkeys(self.graph.referenced(*nodes))
        return self._operands[cell]

    def users(self, cell: Address) -> list[Address]:
        """List the formulas of which it is an operand."""
        if cell not in self._users:
            dependents = self.graph.dependents(cell)
            self._users[cell] = sorted(user for user in dependents if cell in self.operands(user))
        return self._users[cell]

    def text(self, cell: Address | None) -> str:
        """Return the cell's words on one line, and fit for a comment."""
        text = _printable(value) if isinstance(value := self[cell], str) else ""
        return " ".join(text.split())[:_LONGEST]

    def words_before(self, cell: Address, in_row: bool = True) -> list[Address]:
        """List the cells with words to its left, or above it: the nearest first."""
        if in_row:
            columns = self._words[0].get((cell.sheet, cell.row), [])
            before = columns[: bisect_left(columns, cell.column)]
            return [Address(cell.sheet, cell.row, column) for column in reversed(before)]
        rows = self._words[1].get((cell.sheet, cell.column), [])
        before = rows[: bisect_left(rows, cell.row)][-3:]
        return [Address(cell.sheet, row, cell.column) for row in reversed(before)]

    def words_in(self, cell: Address, in_row: bool = True) -> list[Address]:
        """List the cells with words in its row, or in its column."""
        if in_row:
            columns = self._words[0].get((cell.sheet, cell.row), [])
            return [Address(cell.sheet, cell.row, column) for column in columns]
        rows = self._words[1].get((cell.sheet, cell.column), [])
        return [Address(cell.sheet, row, cell.column) for row in rows]

    def label(self, cell: Address) -> str:
        """Return the nearest words to its left or, with none, above it."""
        near = self.words_before(cell)[:2] or self.words_before(cell, in_row=False)[:1]
        return " ".join(map(self.text, reversed(near)))

    def formula(self, cell: Address) -> str:
        return _printable(self.book.formulas.get(cell, ""))

    @cached_property
    def all_words(self) -> list[Address]:
        return sorted(filter(self.has_words, self._values))

    @cached_property
    def _words(self) -> tuple[dict[tuple[str, int], list[int]], ...]:
        """Index where words stand: the columns of each row, and the rows of each column."""
        by_row, by_column = dict[tuple[str, int], list[int]](), dict[tuple[str, int], list[int]]()
        for cell in self.all_words:
            by_row.setdefault((cell.sheet, cell.row), []).append(cell.column)
            by_column.setdefault((cell.sheet, cell.column), []).append(cell.row)
        return by_row, by_column


def reach(
    starts: Iterable[Address], step: Callable[[Address], Iterable[Address]], most: int = 400
) -> list[Address]:
    """List these cells and then those that ``step`` leads to, nearest first, up to ``most``."""
    reached = list(seen := dict.fromkeys(starts))
    limit = len(reached) + most
    for cell in reached:
        new = [other for other in step(cell) if other not in seen][: limit - len(reached)]
        seen.update(dict.fromkeys(new))
        reached += new
    return reached


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
