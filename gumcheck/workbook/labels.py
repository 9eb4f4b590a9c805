"""A workbook as a person sees it: each cell's value, the words near it, and what it works with."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable
from functools import cached_property, lru_cache

from gumcheck.record.protocol import Mishap
from gumcheck.workbook.algebra import LOOKUPS, cell_of, operands
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, Corners, Value, Values, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import Formualizer
from gumcheck.workbook.formula_tree import Node, reference_to
from gumcheck.workbook.range_index import RangeIndex

_TIMEOUT, _LONGEST = 120.0, 80
_NO_FORMULA = Node("literal", "")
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
        self._has_operand_range: dict[str, bool] = {}  # by the shape of a formula with a lookup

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

    def takes_number(self, cell: Address) -> bool:
        """Tell whether a user could type a number there: it has no words, and no merge hides it."""
        is_other = self.has_words(cell) or isinstance(self[cell], bool)
        return not (is_other or self.book.is_hidden_by_merging(cell))

    def is_typed(self, cell: Address) -> bool:
        """Tell whether it holds a number that follows no other cell."""
        return self.has_number(cell) and not self.graph.is_calculated(cell)

    def update(self, values: Values) -> None:
        self._values = {**self._values, **values}

    def order(self, cell: Address) -> tuple[int, int, int]:
        """Return its place in the order of reading."""
        return self.book.sheet_titles.index(cell.sheet), cell.row, cell.column

    def calculate(self, entries: Values) -> Values:
        """Return the formulas' values once these are typed in."""
        [values] = Formualizer(_TIMEOUT).calculate(self.book, [entries])
        return {} if isinstance(values, Mishap) else values

    def operands(self, cell: Address) -> dict[Address, None]:
        """List, in order, the cells that its formula uses other than as a lookup's table."""
        if cell not in self._operands:
            nodes = (reference_to(*corners) for corners in self._operand_ranges(cell))
            self._operands[cell] = dict.fromkeys(self.graph.referenced(*nodes))
        return self._operands[cell]

    def tree(self, cell: Address) -> Node:
        """Return its formula or, if it has none that can be read, a literal that stands for it."""
        return self.graph.trees.get(cell, _NO_FORMULA)

    def calls(self, functions: Collection[str], *cells: Address) -> bool:
        """Tell whether any of these cells' own formulas calls one of the functions."""
        return not self.graph.functions(*cells).isdisjoint(functions)

    def named(self, cell: Address) -> list[Address]:
        """List the cells that its formula names one by one, and not within a range."""
        return list(
            dict.fromkeys(first for first, last in self.graph.ranges(cell) if first == last)
        )

    def users(self, cell: Address) -> list[Address]:
        """List the formulas of which it is an operand."""
        if cell not in self._users:
            self._users[cell] = sorted(set(self._user_index.users(cell, set())))
        return self._users[cell]

    def is_used(self, cell: Address) -> bool:
        """Tell whether any formula takes it, be it only within a lookup's table."""
        return self.graph.has_dependents(cell)

    def _operand_ranges(self, cell: Address) -> list[Corners]:
        ranges = self.graph.ranges(cell)
        if cell not in self.graph.trees or LOOKUPS.isdisjoint(self.graph.functions(cell)):
            return ranges
        if (shape := self.graph.shape(cell)) not in self._has_operand_range:
            nodes = operands(self.graph.trees[cell])
            self._has_operand_range[shape] = not all(map(cell_of, nodes))
        if self._has_operand_range[shape]:
            return [node.corners for node in operands(self.graph.trees[cell]) if node.corners]
        return [(first, last) for first, last in ranges if first == last]

    @cached_property
    def _user_index(self) -> RangeIndex:
        users: dict[Corners, list[Address]] = {}
        for cell in self.graph.trees:
            for corners in self._operand_ranges(cell):
                users.setdefault(corners, []).append(cell)
        return RangeIndex(users)

    def text(self, cell: Address | None) -> str:
        """Return the cell's words on one line, and fit for a comment."""
        return _on_one_line(value) if isinstance(value := self[cell], str) else ""

    def words_before(self, cell: Address, in_row: bool = True) -> list[Address]:
        """List a few cells with words to its left, or above it: the nearest first."""
        if in_row:
            columns = self._words[0].get((cell.sheet, cell.row), [])
            end = bisect_left(columns, cell.column)
            before = columns[max(end - 8, 0) : end]
            return [Address(cell.sheet, cell.row, column) for column in reversed(before)]
        rows = self._words[1].get((cell.sheet, cell.column), [])
        end = bisect_left(rows, cell.row)
        before = rows[max(end - 3, 0) : end]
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
        before = [word for word in self.words_before(cell) if word not in self.book.formulas]
        near = before[:2] or self.words_before(cell, in_row=False)[:1]
        return " ".join(map(self.text, reversed(near)))

    def with_text(self, cell: Address) -> list[Address]:
        """List the cells that hold the same words as this one."""
        return self._by_text.get(self.text(cell), [])

    @cached_property
    def _by_text(self) -> dict[str, list[Address]]:
        cells: dict[str, list[Address]] = {}
        for cell in self.all_words:
            cells.setdefault(self.text(cell), []).append(cell)
        return cells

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


@lru_cache(maxsize=100_000)
def _on_one_line(text: str) -> str:
    return " ".join(_printable(text).split())[:_LONGEST]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
