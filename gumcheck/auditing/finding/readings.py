"""The readings behind a Type A term."""

from collections.abc import Iterator
from dataclasses import dataclass

from gumcheck.auditing.finding.tables import Row
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_SAMPLE = frozenset({"STDEV", "STDEV.S", "STDEVA", "VAR", "VAR.S"})
POPULATION = frozenset({"STDEVP", "STDEV.P", "STDEVPA", "VARP", "VAR.P"})
COUNTS = frozenset({"COUNT", "COUNTA", "ROWS", "COLUMNS"})
_FARTHEST = 12  # cells behind a term


@dataclass(frozen=True, eq=False)
class Series:
    """A standard deviation's ``call``, and the ``path`` of cells from it to a term.

    Of the ``cells`` that can hold a reading, those that do are ``filled``.
    """

    call: Node
    path: list[Address]
    cells: list[Address]
    filled: list[Address]

    @property
    def is_blank(self) -> bool:
        return len(self.filled) < 2

    @property
    def count(self) -> int:
        """The number of readings: on a blank form, that for which it has room."""
        return len(self.cells if self.is_blank else self.filled)


def series_of(sheets: LabelledBook, row: Row) -> list[Series]:
    """Find each standard deviation that a term is a multiple of."""
    starts = [row.term.cell] if row.term.cell else algebra.single_cells(row.term.summand)
    parents: dict[Address, Address] = {}

    def factors(cell: Address) -> Iterator[Address]:
        for used in _positive_factors(sheets.graph.trees.get(cell)):
            parents.setdefault(used, cell)
            yield used

    all_series = []
    for cell in reach(starts, factors, _FARTHEST):
        path = [cell]
        while path[-1] not in starts:
            path.append(parents[path[-1]])
        all_series += [_series(sheets, call, path) for call in _deviations(sheets.graph.trees.get(cell))]
    return all_series + [_series(sheets, call, []) for call in _deviations(row.term.summand)]


def entry_cells(sheets: LabelledBook, call: Node) -> list[Address]:
    """List the cells of a function's ranges in which a reading can stand."""
    cells = dict.fromkeys(sheets.graph.referenced(*call.arguments))
    return [c for c in cells if not (sheets.has_words(c) or sheets.book.is_hidden_by_merging(c))]


def counting(sheets: LabelledBook, cells: list[Address]) -> list[Address]:
    """List the cells behind these that follow from a count alone, such as n, √n and n - 1."""

    def counts(cell: Address, depth: int = 2) -> bool:
        if (tree := sheets.graph.trees.get(cell)) is None:
            return False
        if functions := sheets.graph.functions(cell) & (COUNTS | _SAMPLE | POPULATION):
            return functions <= COUNTS
        used = algebra.single_cells(tree)
        return depth > 0 and len(used) == 1 and counts(used[0], depth - 1)

    def counted(cell: Address) -> Iterator[Address]:
        tree = sheets.graph.trees.get(cell)
        return filter(counts, algebra.single_cells(tree) if tree else ())

    return [cell for cell in reach(cells, counted) if cell not in cells or counts(cell)]


def readings(cells: list[Address]) -> dict[Address, Value]:
    """Make up readings that scatter."""
    return {cell: float(10 + (3 * index * index + index) % 7) for index, cell in enumerate(cells)}


def entered(sheets: LabelledBook, series: Series, live: list[Address]) -> dict[Address, Value]:
    """Make up readings where a series has them. A blank form gets them wherever it counts."""
    if not series.is_blank:
        return readings(series.filled)
    calls = (node for node in sheets.graph.nodes(*live) if node.function in COUNTS)
    counted = (entry_cells(sheets, call) for call in calls)
    blank = (cell for cells in counted if not any(map(sheets.number, cells)) for cell in cells)
    return readings(list(dict.fromkeys([*series.cells, *blank])))


def _series(sheets: LabelledBook, call: Node, path: list[Address]) -> Series:
    cells = entry_cells(sheets, call)
    filled = [cell for cell in cells if sheets.has_number(cell)]
    is_unfilled = not any(map(sheets.number, filled))  # a link to an empty cell gives 0
    return Series(call, path, cells, [] if is_unfilled else filled)


def _deviations(node: Node | None) -> list[Node]:
    return [call for call in node.walk() if call.function in _SAMPLE | POPULATION] if node else []


def _positive_factors(node: Node | None) -> list[Address]:
    return [c for c, exponent in algebra.monomial(node)[1].items() if exponent > 0] if node else []
