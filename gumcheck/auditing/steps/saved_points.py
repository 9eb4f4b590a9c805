"""Each budget with its own saved values, which the tests of its formulas cannot see."""

import math
from collections.abc import Iterable

from gumcheck.auditing.examination import Departure, Examination, ratio
from gumcheck.auditing.steps.reported import MOST_LOST
from gumcheck.auditing.steps.responses import own_cells
from gumcheck.auditing.structure.root_sums import Term
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, is_number
from gumcheck.workbook.cut import UNKNOWN_NAME, Cut, Trial
from gumcheck.workbook.labels import LabelledBook, reach

_STORED = 1e-7  # relative: Excel's own quantiles of t can be out in their ninth digit
_PLAIN = frozenset({"SQRT", "ABS", "POWER", "SUM", "SUMSQ", "IF", "VLOOKUP", "HLOOKUP"})


def recalculated(sheets: LabelledBook, examinations: Iterable[Examination]) -> Trial:
    """Calculate every checked formula from the saved values of what feeds the budgets."""
    cells, summands = set[Address](), []
    for examination in examinations:
        cells |= examination.checked
        budget = examination.budget
        summands += [t.summand for t in budget.total.terms if budget.is_result and not t.cell]
    is_scalar: dict[str, bool] = {}  # of a range, Excel takes the cell in the formula's row

    def can_recalculate(cell: Address) -> bool:
        if (shape := sheets.graph.shape(cell)) not in is_scalar:
            is_scalar[shape] = len(algebra.elements(sheets.tree(cell))) == 1
        return is_scalar[shape] and not sheets.calls(algebra.LOOKUPS, cell)

    live = sorted(filter(can_recalculate, cells)) if sheets.is_stored else []
    return Cut(sheets, live, summands, rounded=True).run({})


def check_saved_point(examination: Examination, again: Trial) -> None:
    sheets, budget = examination.sheets, examination.budget
    examination.check("saved")

    def differs(cell: Address) -> bool:
        ours, saved = again[cell], sheets[cell]
        if is_number(ours) and is_number(saved):
            return not math.isclose(ours, saved, rel_tol=_STORED)
        are_words = type(ours) is type(saved) is str and sheets.has_words(cell)
        return (is_number(ours) and isinstance(saved, ErrorValue)) or (are_words and ours != saved)

    for cell in sorted(filter(differs, examination.checked)):
        if not any(map(differs, sheets.operands(cell))):
            departure = Departure({}, cell, sheets[cell], again[cell])
            examination.report(cell, "saved.stale", departure, False)
    for result in [budget.u, *(expansion.U for expansion in budget.expansions)]:
        _ask_of_error(examination, result)
    for cell in budget.steps:
        if "#REF!" in sheets.book.formulas.get(cell, "") and not sheets.number(cell):
            examination.report(
                cell, "saved.reference", Departure({}, cell, sheets[cell], "a number")
            )
    _check_early_rounding(examination)
    for table, row in budget.rows:
        if table.has_columns and row.term.cell and not sheets.number(row.term.cell):
            _ask_of_lost_term(examination, table, row)
    for term in budget.total.terms:
        if term.cell and term.cell not in sheets.named(term.home):
            _check_in_range(examination, term, term.cell, again)


def _check_early_rounding(examination: Examination) -> None:
    """Check that rounding on the way to u and U takes little off them."""
    sheets, budget = examination.sheets, examination.budget
    expansions = [expansion.U for expansion in budget.expansions[:1]]
    live = [cell for cell in budget.steps if cell not in expansions]
    dof = budget.dof and budget.dof.cell
    if not (cells := [c for c in live if c != dof and sheets.calls(algebra.ROUNDINGS, c)]):
        return
    rounded, exact = (Cut(sheets, live, rounded=is_rounded).run({}) for is_rounded in (True, False))
    for result in [budget.u, *expansions]:
        last = Cut(sheets, [result] * (result not in live))
        lost = 1 - ratio(*(last.run(trial.calculated).number(result) for trial in (rounded, exact)))
        if lost > MOST_LOST:
            cell = max(cells, key=lambda c: exact.number(c) ** 2 - rounded.number(c) ** 2)
            typed = {c: sheets[c] for c in sheets.operands(cell) if sheets.has_number(c)}
            departure = Departure(typed, cell, rounded[cell], exact[cell], exact.number(cell))
            is_sure = bool(expansions) or cell != budget.u
            examination.report(
                cell, "saved.rounded-early", departure, is_sure, lost=lost, result=result
            )


def _ask_of_lost_term(examination: Examination, table: Table, row: Row) -> None:
    """Ask about a row that has its value, and loses it to an empty cell or to a text."""
    sheets, cells = examination.sheets, own_cells(table, row)
    value = min((c for c in cells if c not in row.inner), key=table.position, default=None)
    is_given = sheets.number(value) or any(map(str.isdigit, sheets.text(value)))
    if not is_given or table.is_negligible(row.line) or examination.is_mistaken(*row.inner):
        return
    for cell in cells:
        is_lacking = sheets.book.is_empty(cell) or any(map(str.isdigit, sheets.text(cell)))
        if is_lacking and abs(Cut(sheets, row.inner).run({cell: 1.0}).number(row.term.place)) > 0:
            examination.report(cell, "saved.lost-term", other=cell)


def _ask_of_error(examination: Examination, result: Address) -> None:
    """Name the cell from which an error comes, if it has all its inputs, as no blank form has."""
    sheets = examination.sheets

    def is_error(cell: Address) -> bool:
        return isinstance(sheets[cell], ErrorValue) and sheets[cell] != UNKNOWN_NAME

    errors = reach(filter(is_error, [result]), lambda c: filter(is_error, sheets.operands(c)), 20)
    for cell in errors:
        named = sheets.named(cell)
        is_filled = all(sheets.number(other) or sheets.has_words(other) for other in named)
        is_plain = sheets.graph.functions(cell) <= _PLAIN and named == list(sheets.operands(cell))
        if named and is_filled and is_plain and Cut(sheets, [cell]).run({})[cell] == sheets[cell]:
            examination.report(cell, "saved.error", error=str(sheets[cell]))


def _check_in_range(examination: Examination, term: Term, cell: Address, again: Trial) -> None:
    """Check that the range of the sum does not pass over a term: as text, or in a hidden row."""
    sheets, budget = examination.sheets, examination.budget
    is_text = isinstance(sheets[cell], str) and again.number(cell) > 0
    is_text &= not sheets.calls({"SUMPRODUCT"}, term.home)
    is_hidden = (cell.sheet, cell.row) in sheets.book.hidden_rows and any(
        node.function == "SUBTOTAL" and (node.arguments[0].number or 0) > 100
        for node in sheets.graph.nodes(term.home)
    )
    if is_text or is_hidden:
        cut, number = Cut(sheets, [budget.u, *budget.total.links]), again.number(cell) or 3.0
        gives, should = (cut.run({cell: size})[budget.u] for size in (0.0, number))
        departure = Departure({cell: sheets[cell] if is_text else number}, budget.u, gives, should)
        holder, code = (cell, "saved.text") if is_text else (term.home, "saved.hidden")
        examination.report(holder, code, departure, term=cell)
