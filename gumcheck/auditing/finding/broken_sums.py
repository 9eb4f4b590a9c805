"""Cells that stand where a root sum should, and are none: a lost root, a plain sum, a pasted number."""

from collections.abc import Collection, Iterator

from gumcheck.auditing.finding.budgets import STUDENT, USUAL_K, Part, quantiles
from gumcheck.auditing.finding.root_sums import RootSum, is_square, summed, term_of
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook, reach

_FARTHEST = 40  # columns from a label to its figure


def suspects(sheets: LabelledBook, explained: Collection[Address]) -> Iterator[tuple[Address, bool]]:
    """Yield each cell that is treated as a combined uncertainty, and whether a label says so.

    Those that are ``explained`` are root sums, or follow one.
    """
    rows = {(cell.sheet, cell.row) for cell in explained}
    for label in sheets.all_words:
        if (label.sheet, label.row) not in rows and len(text := sheets.text(label)) < 60 and vocabulary.total(text) == "u" and vocabulary.names_uncertainty(text):
            beside = (label.moved(columns=n) for n in range(1, _FARTHEST))
            cell = next(filter(sheets.is_figure, beside), None)
            if cell and not sheets.has_words(label.moved(rows=1)) + sheets.is_figure(label.moved(rows=1)) > 1 and (sheets.graph.is_calculated(cell) or sheets.users(cell)):
                yield cell, True
    for cell, formula in sheets.book.formulas.items():
        written = formula.upper()
        if "INV" in written and sheets.graph.functions(cell) & STUDENT:
            products = (algebra.monomial(sheets.graph.trees[c])[1] for c in [cell, *sheets.users(cell)])
            factors = (c for exponents in products for c, e in exponents.items() if e == 1)
            yield from ((c, False) for c in factors if c not in explained and not any(quantiles(sheets, Part(c))))
        elif "SUMSQ" in written and cell not in explained and (tree := sheets.graph.trees.get(cell)):
            weights = (algebra.monomial(sheets.graph.trees[user]) for user in sheets.users(cell))
            if algebra.bare(tree).function == "SUMSQ" and any(w in USUAL_K and e == {cell: 1} for w, e, _ in weights):
                yield cell, False


def broken_sum(sheets: LabelledBook, cell: Address) -> RootSum | None:
    """Take a cell for a root sum of the terms that it uses or, if it uses none, of those before it."""
    tree = sheets.graph.trees.get(cell)
    if tree is None or not algebra.has_references(tree):
        terms = _unused_before(sheets, cell)
        root = algebra.reference(cell)
    else:
        if any(name.startswith(("STDEV", "VAR", "STEYX", "LINEST", "DEVSQ")) for name in sheets.graph.functions(*reach([cell], sheets.operands, 3))) and len(sheets.operands(cell)) < 4 or sheets.graph.functions(cell) & {"STDEV", "STDEV.S"}:
            return None
        root = algebra.bare(tree)
        total = summed(sheets, cell, root, (algebra.as_power(root) or [root])[0])  # type: ignore[arg-type]
        if len(total.terms) > 1:
            total.lacks_root = True
            return total
        terms = list(filter(sheets.is_figure, sheets.operands(cell)))
        if len({c.row for c in terms}) > 1 < len({c.column for c in terms}) or not any(n.corners and not algebra.cell_of(n) or algebra.as_power(n) for n in tree.walk()):
            return None
    summands = (algebra.reference(c) for c in terms)
    squared = (s if is_square(sheets, s) else algebra.applied("^", s, 2) for s in summands)
    total = RootSum(cell, root, [term_of(summand, cell) for summand in squared], lacks_root=True)
    return total if len(terms) > 1 else None


def _unused_before(sheets: LabelledBook, cell: Address) -> list[Address]:
    """List the run of formulas above a typed number, which nothing sums."""
    run = list[Address]()
    for row in range(cell.row - 1, 0, -1):
        above = Address(cell.sheet, row, cell.column)
        if sheets.graph.is_calculated(above) and sheets.is_figure(above):
            if any(user in run for user in sheets.users(above)):
                break
            run.append(above)
        elif run or cell.row - row > 2:
            break
    is_summed = any("SQRT" in sheets.graph.functions(*sheets.users(term)) for term in run)
    return [] if is_summed else run[::-1]
