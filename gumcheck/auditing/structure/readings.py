"""The readings behind a Type A term."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from gumcheck.auditing.structure.tables import Row
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

POPULATION = frozenset({"STDEVP", "STDEV.P", "STDEVPA", "VARP", "VAR.P"})
DEVIATIONS = POPULATION | {"STDEV", "STDEV.S", "STDEVA", "VAR", "VAR.S"}
COUNTS = frozenset({"COUNT", "COUNTA", "ROWS", "COLUMNS"})
_SUMS = frozenset({"SUM", "SUMSQ", "SUMPRODUCT"})
_MOST_READINGS = 100  # of a standard deviation that is worked out step by step
_FARTHEST = 16  # cells behind a term


@dataclass(frozen=True, eq=False)
class Series:
    """A standard deviation's ``call`` in a ``cell``, and the ``path`` of cells from it to a term.

    Of the ``cells`` that can hold a reading, those that do are ``filled``. Where it is worked out
    step by step, the call is that of the readings' mean, and ``steps`` come before the path.
    """

    call: Node
    cell: Address
    path: list[Address]
    cells: list[Address]
    filled: list[Address]
    steps: list[Address]

    @property
    def is_blank(self) -> bool:
        return len(self.filled) < 2

    @property
    def count(self) -> int:
        """The number of readings: on a blank form, that for which it has room."""
        return len(self.cells if self.is_blank else self.filled)


def series_of(sheets: LabelledBook, row: Row) -> list[Series]:
    """Find each standard deviation that a term may be a multiple of."""
    paths = factor_paths(sheets, algebra.single_cells(row.term.summand))
    calls = (node for node in row.term.summand.walk() if node.function in DEVIATIONS)
    inline = [_series(sheets, call, row.term.home, [], []) for call in calls]
    return [*inline, *(series for path in paths for series in _series_at(sheets, path))]


def factor_paths(sheets: LabelledBook, starts: list[Address]) -> list[list[Address]]:
    """List the paths to these cells from each cell that they are multiples of, shortest first."""
    paths = [[cell] for cell in starts]
    for path in paths:
        if len(paths) < _FARTHEST and not sheets.calls(algebra.LOOKUPS, path[0]):
            exponents = algebra.exponents(sheets.tree(path[0]))
            paths += [[c, *path] for c, e in exponents.items() if e > 0 and c not in path]
    return paths


def entry_cells(sheets: LabelledBook, call: Node) -> list[Address]:
    """List the cells of a function's ranges in which a reading can stand."""
    cells = dict.fromkeys(sheets.graph.referenced(*call.arguments))
    return [c for c in cells if not (sheets.has_words(c) or sheets.book.is_hidden_by_merging(c))]


def counting(sheets: LabelledBook, cells: list[Address]) -> list[Address]:
    """List the cells behind these that follow from a count alone, such as n, √n and n - 1."""

    def counts(cell: Address, depth: int = 2) -> bool:
        if sheets.calls(COUNTS | DEVIATIONS, cell):
            return not sheets.calls(DEVIATIONS, cell)
        used = sheets.named(cell)
        return depth > 0 and len(used) == 1 and counts(used[0], depth - 1)

    behind = reach(cells, lambda cell: filter(counts, sheets.named(cell)))
    return list(filter(counts, behind))


def readings(cells: list[Address]) -> dict[Address, Value]:
    """Make up readings that scatter."""
    return {cell: float(10 + (3 * index * index + index) % 7) for index, cell in enumerate(cells)}


def entered(sheets: LabelledBook, series: Series, live: list[Address]) -> dict[Address, Value]:
    """Make up readings where a series has them. A blank form gets them wherever it counts."""
    if not series.is_blank:
        return readings(series.filled)
    calls = (node for node in sheets.graph.nodes(*live) if node.function in COUNTS)
    counted = (entry_cells(sheets, call) for call in calls)
    others = (cells for cells in counted if set(cells).isdisjoint(series.cells))
    blank = (cell for cells in others if not any(map(sheets.number, cells)) for cell in cells)
    return readings(list(dict.fromkeys([*series.cells, *blank])))


def _series_at(sheets: LabelledBook, path: list[Address]) -> Iterator[Series]:
    for call in _calls(sheets, DEVIATIONS | {"DEVSQ"}, path[0]):
        yield _series(sheets, call, path[0], path, [])
    if sheets.calls(_SUMS, path[0]) and len(sheets.operands(path[0])) <= _MOST_READINGS:
        behind = reach(path[:1], lambda cell: _formulas_in(sheets, cell), 2 * _MOST_READINGS)
        for call in _calls(sheets, {"AVERAGE"}, *behind[: 2 * len(sheets.operands(path[0])) + 3])[
            :1
        ]:
            cells = set(entry_cells(sheets, call))
            after = reach(cells, lambda cell: filter(behind.__contains__, sheets.users(cell)))
            yield _series(
                sheets, call, path[0], path, [cell for cell in after if cell not in cells]
            )


def _formulas_in(sheets: LabelledBook, cell: Address) -> Iterator[Address]:
    return filter(sheets.graph.is_calculated, sheets.operands(cell))


def _calls(sheets: LabelledBook, functions: Collection[str], *cells: Address) -> list[Node]:
    calling = (cell for cell in cells if sheets.calls(functions, cell))
    return [node for node in sheets.graph.nodes(*calling) if node.function in functions]


def _series(
    sheets: LabelledBook, call: Node, cell: Address, path: list[Address], steps: list[Address]
) -> Series:
    cells = entry_cells(sheets, call)
    filled = [c for c in cells if sheets.has_number(c) or isinstance(sheets[c], ErrorValue)]
    is_unfilled = not any(map(sheets.number, filled))  # a link to an empty cell gives 0
    return Series(call, cell, path, cells, [] if is_unfilled else filled, steps)
