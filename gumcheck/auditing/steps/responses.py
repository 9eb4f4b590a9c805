"""How a formula responds to each of its cells, which shows what that cell is to it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import islice

from gumcheck.auditing.examination import SAME, Examination, Typed, distinct_numbers
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, Values, is_number
from gumcheck.workbook.cut import Cut, as_number
from gumcheck.workbook.formula_tree import Node

_SMALL = 1e-9  # typed in another row, so that "the larger of the two" is this one
_CHOICES = algebra.COMPARISONS | {"MAX"}


@dataclass(frozen=True)
class Response:
    """A formula as ``constant`` times each cell to its exponent, as trials show it.

    An exponent is NaN where the response is no power, and ``constant`` is then that of the
    formula's outer product. ``value`` is what the formula gives with ``typed`` entered.
    """

    cut: Cut
    output: Address | Node
    typed: Typed
    value: Value
    constant: float
    exponents: dict[Address, float] = field(default_factory=dict)
    is_product: bool = False  # of its cells alone, with no range or sum in it

    @property
    def is_working(self) -> bool:
        return is_number(self.value) and self.value != 0


def response_of(
    examination: Examination,
    output: Address | Node,
    own: Collection[Address] = (),
    live: Collection[Address] = (),
    entered: Values | None = None,
) -> Response:
    """Type numbers into a formula's cells, and change one at a time.

    Where it compares numbers, all but its ``own`` cells are made small. ``live`` formulas are
    calculated too, with their cells in place of themselves, and ``entered`` is typed throughout.
    """
    sheets, entered = examination.sheets, entered or {}
    is_cell = isinstance(output, Address)
    cut = Cut(sheets, [output, *live] if is_cell else live, [output])  # type: ignore[list-item]
    typed = distinct_numbers(c for c in cut.named if sheets.takes_number(c) and c not in entered)
    if own and not _CHOICES.isdisjoint(map(algebra.name_of, cut.nodes)):
        others = [cell for cell in typed if cell not in own]
        small = (typed | distinct_numbers([cell], _SMALL) for cell in others)
        options = [typed | distinct_numbers(others, _SMALL), *islice(small, 6), typed]
        typed = max(options, key=lambda option: _follows_own(cut, output, option, own))
    numbers, typed = typed, examination.opened(cut, output, {**typed, **entered})
    varied = [cell for cell in numbers if typed[cell] == numbers[cell]]
    value = cut.run(typed)[output]
    constant = _written(sheets.tree(output) if isinstance(output, Address) else output)
    if not is_number(value) or not value:
        return Response(cut, output, typed, value, constant)
    exponents = {c: e for c in varied if (e := _exponent(cut, output, typed, c, value))}
    operands = (node for formula in cut.formulas.values() for node in algebra.operands(formula))
    is_product = all(map(algebra.cell_of, operands)) and all(map(math.isfinite, exponents.values()))
    if is_product := is_product and bool(exponents):
        constant = abs(value) / math.prod(as_number(typed[c]) ** e for c, e in exponents.items())
    return Response(cut, output, typed, value, constant, exponents, is_product)


def _follows_own(cut: Cut, output: Address | Node, typed: Typed, own: Collection[Address]) -> bool:
    """Tell whether its own cells decide the output, and not those that it is compared with."""
    moved = {
        cell: as_number(typed[cell]) * 1.01**n for n, cell in enumerate(typed, 1) if cell in own
    }
    return abs(cut.run(typed).number(output) - cut.run(typed | moved).number(output)) > 0


def _written(node: Node) -> float:
    """Return a product's constant. In 0.05/SQRT(3), the figure is the value and no part of it."""
    if algebra.has_references(node):
        return algebra.monomial(node)[0]
    return below_the_line(node)


def below_the_line(node: Node) -> float:
    """Return the factor of the numbers that a product divides by."""
    below = ((algebra.constant(factor), e) for factor, e in algebra.factors(node) if e < 0)
    return math.prod(abs(number) ** exponent for number, exponent in below if number)


def _exponent(cut: Cut, output: Address | Node, typed: Typed, cell: Address, at: float) -> float:
    """Return the power of a cell, in halves, that the output follows; NaN if it follows none."""
    trials = (cut.run(typed | {cell: as_number(typed[cell]) * n}) for n in (2, 4))
    ratios = (abs(trial.number(output) / at) for trial in trials)
    twice, four_times = (math.log2(ratio) if ratio > 0 else math.nan for ratio in ratios)
    if abs(four_times - 2 * twice) < SAME and abs(2 * twice - round(2 * twice)) < SAME:
        return round(2 * twice) / 2
    return math.nan


def own_cells(table: Table, row: Row) -> list[Address]:
    """List the cells of a row that its term's formulas name."""
    named = (cell for inner in row.inner for cell in table.sheets.named(inner))
    cells = dict.fromkeys([*algebra.single_cells(row.term.summand), *named])
    return [cell for cell in cells if table.line(cell) == row.line]


def response_of_row(examination: Examination, table: Table, row: Row) -> Response:
    """Find how a term's variance follows the cells from which its row works it out."""
    live = list(filter(examination.sheets.graph.is_calculated, row.inner))
    return response_of(examination, row.term.summand, own_cells(table, row), live)
