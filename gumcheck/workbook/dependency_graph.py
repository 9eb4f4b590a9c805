"""Which cells each formula uses."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, area_between, cells_of
from gumcheck.workbook.formula_tree import Node, UnreadableError, tree_of
from gumcheck.workbook.references import shape_of

_MOST_LISTED = 2000  # cells of a range; of a larger one, only those that are in use
INDIRECT = ("INDIRECT", "OFFSET")  # they choose their cells as they are calculated
_NOT_CONSTANT = ("ROW", "COLUMN", "RAND", "RANDBETWEEN", "NOW", "TODAY", "NA", *INDIRECT)


class DependencyGraph:
    """A book's formulas as trees. Those that are ``unreadable`` are switched off in the book."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.trees: dict[Address, Node] = {}
        self.unreadable: dict[Address, str] = {}
        self.overwritten: set[Address] = set()
        self._precedents: dict[Address, list[Address]] = {}
        for cell in book.formulas:
            try:
                self.trees[cell] = tree_of(book.as_calculated(cell), cell.sheet, book)
            except UnreadableError as error:
                self.unreadable[cell] = str(error)
                book.switch_off(cell)

    def overwrite(self, cells: Iterable[Address]) -> None:
        """Treat these cells as inputs from now on, whatever formula they hold."""
        for cell in filter(self.is_calculated, list(cells)):
            self.overwritten.add(cell)
            self.trees.pop(cell, None)
            self.unreadable.pop(cell, None)
        self._precedents.clear()
        self.__dict__.pop("_dependents", None)

    def nodes(self, *cells: Address) -> Iterator[Node]:
        """Yield every part of these cells' formulas."""
        return (node for cell in cells if cell in self.trees for node in self.trees[cell].walk())

    def functions(self, *cells: Address) -> set[str]:
        return {node.function for node in self.nodes(*cells) if node.function}

    def is_calculated(self, cell: Address) -> bool:
        """Tell whether it follows other cells. =0.5/1000 does not: it is a typed number."""
        if cell not in self.trees or cell in self.book.arrays:
            return cell in self.book.formulas and cell not in self.overwritten
        return any(node.corners or node.function in _NOT_CONSTANT for node in self.nodes(cell))

    def links_outside(self, cell: Address) -> bool:
        """Tell whether it leaves the workbook, itself or through a defined name."""
        if cell in self.overwritten or not (outside := self.book.outside):
            return False
        names = re.findall(r"[\w.]+", self.book.formulas.get(cell, "").casefold())
        return str(cell) in outside or any(name.casefold() in names for name in outside)

    def precedents(self, cell: Address) -> list[Address]:
        """List the cells that its own formula uses."""
        if cell not in self._precedents:
            self._precedents[cell] = list(dict.fromkeys(self.referenced(*self.nodes(cell))))
        return self._precedents[cell]

    def feeding(self, results: Iterable[Address]) -> set[Address]:
        """Collect these cells, and all that they rest on."""
        reached = set(waiting := list(results))
        while waiting:
            new = [cell for cell in self.precedents(waiting.pop()) if cell not in reached]
            reached.update(new)
            waiting += new
        return reached

    def dependents(self, cell: Address) -> list[Address]:
        """List the formulas that use it, singly or inside a range."""
        return self._dependents.get(cell, [])

    def following(self, cells: Iterable[Address]) -> set[Address]:
        """Collect these cells, and all that rest on them."""
        reached = set(waiting := list(cells))
        while waiting:
            new = [cell for cell in self.dependents(waiting.pop()) if cell not in reached]
            reached.update(new)
            waiting += new
        return reached

    def shape(self, cell: Address) -> str:
        """Return its formula in relative form, which copies share; "" if it has none."""
        return shape_of(self.book.as_calculated(cell), cell) if cell in self.book.formulas else ""

    @cached_property
    def _dependents(self) -> dict[Address, list[Address]]:
        dependents: dict[Address, list[Address]] = {}
        for cell in self.trees:
            for used in self.precedents(cell):
                dependents.setdefault(used, []).append(cell)
        return dependents

    def referenced(self, *nodes: Node) -> Iterator[Address]:
        """Yield the cells of those nodes that are references."""
        for first, last in (node.corners for node in nodes if node.corners):
            rows, columns = range(first.row, last.row + 1), range(first.column, last.column + 1)
            if len(rows) * len(columns) <= _MOST_LISTED:
                yield from cells_of(area_between(first, last))
            else:
                on_sheet = (cell for cell in self.in_use if cell.sheet == first.sheet)
                yield from (c for c in on_sheet if c.row in rows and c.column in columns)

    @cached_property
    def in_use(self) -> list[Address]:
        return sorted({*self.book.stored, *self.book.formulas})
