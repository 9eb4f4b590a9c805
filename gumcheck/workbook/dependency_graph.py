"""Which cells each formula uses."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product

from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, Corners
from gumcheck.workbook.formula_tree import Node, Template
from gumcheck.workbook.range_index import Block, RangeIndex, blocks_of
from gumcheck.workbook.references import reaches_outside, shape_of

_MOST_LISTED = 2000  # cells of a range; of a larger one, only those that are in use
INDIRECT = ("INDIRECT", "OFFSET")  # they choose their cells as they are calculated
_NOT_CONSTANT = ("ROW", "COLUMN", "RAND", "RANDBETWEEN", "NOW", "TODAY", "NA", *INDIRECT)


class _Trees(Mapping[Address, Node]):
    """The trees of the readable formulas, each made when it is first asked for."""

    def __init__(self) -> None:
        self.templates: dict[Address, Template] = {}
        self._made: dict[Address, Node] = {}

    def __getitem__(self, cell: Address) -> Node:
        template = self.templates[cell]
        if cell not in self._made:
            self._made[cell] = template.tree(cell)
        return self._made[cell]

    def __contains__(self, cell: object) -> bool:
        return cell in self.templates

    def __iter__(self) -> Iterator[Address]:
        return iter(self.templates)

    def __len__(self) -> int:
        return len(self.templates)


class DependencyGraph:
    """A book's formulas as trees. Those that are ``unreadable`` are switched off in the book."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.trees = _Trees()
        self.unreadable: dict[Address, str] = {}
        self.overwritten: set[Address] = set()
        self._shapes: dict[Address, str] = {}
        self._ranges: dict[Address, list[Corners]] = {}
        self._precedents: dict[Address, list[Address]] = {}
        templates: dict[tuple[str, str], Template] = {}
        for cell in book.formulas:
            shape = self._shapes.get(book.filled_from.get(cell, cell))
            self._shapes[cell] = shape = shape or shape_of(book.plain(cell), cell)
            if not (template := templates.get((cell.sheet, shape))):
                templates[cell.sheet, shape] = template = Template(book, cell)
            self._ranges[cell] = template.ranges(cell)
            if template.fault:
                self.unreadable[cell] = template.fault
                book.switch_off(cell)
            else:
                self.trees.templates[cell] = template

    def overwrite(self, cells: Iterable[Address]) -> None:
        """Treat these cells as inputs from now on, whatever formula they hold."""
        for cell in filter(self.is_calculated, list(cells)):
            self.overwritten.add(cell)
            for known in (self.trees.templates, self.unreadable, self._ranges, self._precedents):
                known.pop(cell, None)

    def shape(self, cell: Address) -> str:
        """Return its formula in the relative form that copies share; "" if it has none."""
        shape = self._shapes.get(cell, "")
        return f"{{{shape}}}" if cell in self.book.arrays else shape

    def nodes(self, *cells: Address) -> Iterator[Node]:
        """Yield every part of these cells' formulas."""
        return (node for cell in cells if cell in self.trees for node in self.trees[cell].walk())

    def functions(self, *cells: Address) -> set[str]:
        templates = filter(None, map(self.trees.templates.get, cells))
        return {name for template in templates for name in template.functions}

    def is_calculated(self, cell: Address) -> bool:
        """Tell whether it follows other cells. =0.5/1000 does not: it is a typed number."""
        if cell not in self.trees or cell in self.book.arrays:
            return cell in self.book.formulas and cell not in self.overwritten
        return bool(self._ranges[cell] or self.functions(cell).intersection(_NOT_CONSTANT))

    def links_outside(self, cell: Address) -> bool:
        """Tell whether it leaves the workbook, itself or through a defined name."""
        if cell not in self._ranges:
            return False
        return reaches_outside(self.book.plain(cell)) or bool(self.book.outside_names(cell))

    def ranges(self, cell: Address) -> list[Corners]:
        """List the cells and ranges that its own formula uses, each by its corners."""
        return self._ranges.get(cell, [])

    def precedents(self, cell: Address) -> list[Address]:
        """List the cells that its own formula uses."""
        if cell not in self._precedents:
            used = (used for corners in self.ranges(cell) for used in self._listed(*corners))
            self._precedents[cell] = list(dict.fromkeys(used))
        return self._precedents[cell]

    def dependents(self, cell: Address) -> list[Address]:
        """List the formulas that use it, singly or inside a range."""
        return sorted(set(self._index.users(cell, set())) - self.overwritten)

    def has_dependents(self, cell: Address) -> bool:
        return any(user not in self.overwritten for user in self._index.users(cell, set()))

    def feeding(self, results: Iterable[Address]) -> set[Address]:
        """Collect these cells, and all that they rest on."""
        reached = set(waiting := list(results))
        seen, visited = set[Corners](), set[tuple[Block, bool]]()
        while waiting:
            for corners in self._ranges.get(waiting.pop(), ()):
                first, last = corners
                used = [first] if first == last else []
                if not used and corners not in seen:
                    seen.add(corners)
                    is_large = _is_large(first, last)
                    for block in blocks_of(first, last):
                        if (block, is_large) not in visited:
                            visited.add((block, is_large))
                            used += self._cells(block, is_large)
                waiting += (cell for cell in used if cell not in reached)
                reached.update(used)
        return reached

    def following(self, cells: Iterable[Address]) -> set[Address]:
        """Collect these cells, and all that rest on them."""
        reached, visited = set(waiting := list(cells)), set[Block]()
        while waiting:
            for cell in self._index.users(waiting.pop(), visited):
                if cell not in reached and cell not in self.overwritten:
                    reached.add(cell)
                    waiting.append(cell)
        return reached

    def referenced(self, *nodes: Node) -> Iterator[Address]:
        """Yield the cells of those nodes that are references."""
        return (cell for node in nodes if node.corners for cell in self._listed(*node.corners))

    @cached_property
    def in_use(self) -> list[Address]:
        return sorted({*self.book.stored, *self.book.formulas})

    def _listed(self, first: Address, last: Address) -> list[Address]:
        if first == last:
            return [first]
        block = first.sheet, (first.row, last.row), (first.column, last.column)
        return self._cells(block, _is_large(first, last))

    def _cells(self, block: Block, only_in_use: bool) -> list[Address]:
        """List a block's cells, row by row."""
        sheet, (top, bottom), (left, right) = block
        if not only_in_use:
            places = product([sheet], range(top, bottom + 1), range(left, right + 1))
            return list(map(Address._make, places))
        cells: list[Address] = []
        for column, used in self._columns[sheet].items():
            if left <= column <= right:
                start = bisect_left(used, (sheet, top, column))
                cells += used[start : bisect_right(used, (sheet, bottom, column))]
        return sorted(cells)

    @cached_property
    def _columns(self) -> dict[str, dict[int, list[Address]]]:
        """The cells in use, by sheet and column."""
        columns: dict[str, dict[int, list[Address]]] = defaultdict(dict)
        for cell in self.in_use:
            columns[cell.sheet].setdefault(cell.column, []).append(cell)
        return columns

    @cached_property
    def _index(self) -> RangeIndex:
        users: dict[Corners, list[Address]] = defaultdict(list)
        for cell, ranges in self._ranges.items():
            for corners in ranges:
                users[corners].append(cell)
        return RangeIndex(users)


def _is_large(first: Address, last: Address) -> bool:
    return (last.row - first.row + 1) * (last.column - first.column + 1) > _MOST_LISTED
