"""How a formula responds to each of its cells, which shows what that cell is to it."""

import math
from dataclasses import dataclass, field

from gumcheck.auditing.examination import SAME, UNKNOWN_NAME, Examination, distinct_numbers
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.formula_tree import Node

_SMALL = 1e-9  # typed in another row, so that "the larger of the two" is this one


@dataclass(frozen=True)
class Response:
    """A formula as ``constant`` times each cell to its exponent, as trials show it.

    An exponent is NaN where the response is no power, and ``constant`` is then that of the
    formula's outer product. ``value`` is what the formula gives with ``typed`` entered.
    """

    cut: Cut
    output: Address | Node
    typed: dict[Address, Value]
    value: Value
    exponents: dict[Address, float] = field(default_factory=dict)
    constant: float = 1.0
    is_product: bool = False  # of its cells alone, with no range or sum in it

    @property
    def is_unknown(self) -> bool:
        return self.value == UNKNOWN_NAME


def response_of(
    examination: Examination,
    output: Address | Node,
    own: list[Address] | None = None,
    live: list[Address] | None = None,
    entered: dict[Address, Value] | None = None,
) -> Response:
    """Type numbers into a formula's cells, and change one at a time.

    Where it compares numbers, all but its ``own`` cells are made small. ``live`` formulas are
    calculated too, with their cells in place of themselves, and ``entered`` is typed throughout.
    """
    sheets = examination.sheets
    if isinstance(output, Node):
        node, cut = output, Cut(sheets, live or [], [output])
    else:
        node = sheets.graph.trees.get(output) or algebra.reference(output)
        cut = Cut(sheets, [output, *(live or [])])
    nodes = [part for formula in cut.formulas.values() for part in formula.walk()]
    cells = [c for c in map(algebra.cell_of, nodes) if c in cut.held and not sheets.has_words(c)]
    typed = distinct_numbers(cell for cell in cells if cell and not isinstance(sheets[cell], bool))
    if own and any(algebra.name_of(part) in {"MAX", "MIN", *algebra.COMPARISONS} for part in nodes):
        typed |= distinct_numbers((cell for cell in typed if cell not in own), _SMALL)
    varied = [cell for cell in typed if cell not in (entered or {})]
    typed = examination.opened(cut, output, typed | (entered or {}))
    value = cut.run(typed)[output]
    constant, symbolic, others = algebra.monomial(node)
    if not symbolic and not others:  # a typed figure over its divisor, as in 0.05/SQRT(3)
        below = ((algebra.constant(f), e) for f, e in algebra.factors(node) if e != 1)
        constant = math.prod(abs(number) ** e for number, e in below if number)
    if not is_number(value) or not value:
        return Response(cut, output, typed, value, symbolic if others else {}, constant)

    def exponent(cell: Address) -> float:
        start = float(typed[cell])  # type: ignore[arg-type]
        moved = (abs(cut.run(typed | {cell: start * n}).number(output) / value) for n in (2, 4))
        twice, four_times = (math.log2(ratio) if ratio > 0 else math.nan for ratio in moved)
        is_power = abs(four_times - 2 * twice) < SAME and abs(2 * twice - round(2 * twice, 0)) < SAME
        return round(2 * twice) / 2 if is_power else math.nan

    exponents = {cell: e for cell in varied if (e := exponent(cell))}
    has_range = any(not algebra.cell_of(part) for f in cut.formulas.values() for part in algebra.operands(f))
    is_product = bool(exponents) and not has_range and all(map(math.isfinite, exponents.values()))
    if is_product:
        constant = abs(value) / math.prod(float(typed[c]) ** e for c, e in exponents.items())  # type: ignore[arg-type]
    return Response(cut, output, typed, value, exponents, constant, is_product)


def own_cells(examination: Examination, table: Table, row: Row) -> list[Address]:
    """List the cells of a row that its term's formulas name."""
    nodes = [row.term.summand, *filter(None, map(examination.sheets.graph.trees.get, row.inner))]
    cells = (cell for node in nodes for cell in algebra.single_cells(node))
    return [cell for cell in dict.fromkeys(cells) if table.line(cell) == row.line]
