"""Cells that stand where a root sum should, and are none: a lost root, a plain sum, a number."""

from collections.abc import Collection, Iterator
from functools import partial

from gumcheck.auditing.structure.budgets import QUANTILES, STUDENT, USUAL_K, Budget, Part, calls_of
from gumcheck.auditing.structure.copies import translated
from gumcheck.auditing.structure.readings import DEVIATIONS
from gumcheck.auditing.structure.root_sums import RootSum, is_square, summed, term_of
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook

_FARTHEST = 40  # columns from a label to its figure
_STATISTICS = DEVIATIONS | {"STEYX", "LINEST", "DEVSQ"}


def labelled_as_u(sheets: LabelledBook, explained: Collection[Address]) -> Iterator[Address]:
    """Yield each figure that is labelled as a combined uncertainty, in a row with no root sum.

    The cells that are ``explained`` are root sums, or follow one.
    """
    rows = {(cell.sheet, cell.row) for cell in explained}
    for label in sheets.all_words:
        if (label.sheet, label.row) in rows or not vocabulary.is_combined(sheets.text(label)):
            continue
        beside = (label.moved(columns=n) for n in range(1, _FARTHEST))
        is_heading = label.moved(rows=1) in explained or label.moved(rows=2) in explained
        cell = next(filter(sheets.is_figure, beside), None)
        if cell and not is_heading and (sheets.graph.is_calculated(cell) or sheets.users(cell)):
            yield cell


def expanded_as_u(sheets: LabelledBook, explained: Collection[Address]) -> Iterator[Address]:
    """Yield each cell that is multiplied by Student's k, and each sum of squares by a fixed k."""
    for cell in sheets.graph.trees:
        if sheets.calls(STUDENT, cell):
            for user in [cell, *sheets.users(cell)]:
                for factor, exponent in algebra.exponents(sheets.tree(user)).items():
                    is_k = calls_of(sheets, Part(factor), QUANTILES)
                    if exponent == 1 and factor not in explained and not is_k:
                        yield factor
        elif cell not in explained and sheets.graph.functions(cell) == {"SUMSQ"}:
            products = (algebra.monomial(sheets.tree(user)) for user in sheets.users(cell))
            if any(k in USUAL_K and exponents == {cell: 1} for k, exponents, _ in products):
                yield cell


def idle_sums(sheets: LabelledBook, explained: Collection[Address]) -> Iterator[Address]:
    """Yield each sum of variances that enters nothing, though nothing else takes its terms."""
    for cell in sheets.graph.trees:
        if sheets.calls({"SUM"}, cell) and cell not in explained and not sheets.is_used(cell):
            terms = list(filter(sheets.is_figure, sheets.operands(cell)))
            is_own = (sheets.users(term) == [cell] and term not in explained for term in terms)
            if (
                len(terms) > 1
                and all(is_own)
                and all(is_square(sheets, sheets.tree(t), 1) for t in terms)
            ):
                yield cell


def broken_sum(sheets: LabelledBook, cell: Address) -> RootSum | None:
    """Take a cell for a root sum of the terms that it uses or, with none, of those above it."""
    if not sheets.graph.is_calculated(cell):
        return _of_cells(
            sheets, cell, _unused_above(sheets, cell) if sheets.is_figure(cell) else []
        )
    factors = algebra.exponents(tree := sheets.tree(cell))
    if cell not in sheets.graph.trees or sheets.calls(_STATISTICS, cell, *factors):
        return None
    root = algebra.bare(tree)
    power = algebra.as_power(root)
    if len((total := summed(sheets, cell, root, power[0] if power else root)).terms) > 1:
        total.is_broken = True
        return total
    terms = list(filter(sheets.is_figure, sheets.operands(cell)))
    is_line = len({c.row for c in terms}) == 1 or len({c.column for c in terms}) == 1
    has_range = len(sheets.named(cell)) < len(terms)
    return _of_cells(sheets, cell, terms) if is_line and (power or has_range) else None


def as_copy_of(sheets: LabelledBook, cell: Address, model: Budget) -> RootSum | None:
    """Give a cell the terms that its copies have, if it has figures in their places."""
    move = partial(translated, start=model.u, end=cell)
    summands = [
        algebra.with_references(term.summand, lambda *corners: map(move, corners))
        for term in model.total.terms
    ]
    cells = [used for summand in summands for used in algebra.single_cells(summand)]
    if not all(map(sheets.takes_number, cells)):
        return None
    homes = (move(term.home) for term in model.total.terms)
    terms = [term_of(summand, home) for summand, home in zip(summands, homes, strict=True)]
    links = list(map(move, model.total.links))
    return RootSum(cell, algebra.reference(cell), terms, links=links, is_broken=True)


def _of_cells(sheets: LabelledBook, cell: Address, terms: list[Address]) -> RootSum | None:
    references = map(algebra.reference, terms)
    summands = (r if is_square(sheets, r) else algebra.applied("^", r, 2) for r in references)
    total = RootSum(cell, algebra.reference(cell), [term_of(s, cell) for s in summands])
    total.is_broken = True
    return total if len(terms) > 1 else None


def _unused_above(sheets: LabelledBook, cell: Address) -> list[Address]:
    """List the run of formulas above a typed number, if nothing sums them."""
    run = list[Address]()
    for row in range(cell.row - 1, 0, -1):
        above = Address(cell.sheet, row, cell.column)
        is_term = sheets.graph.is_calculated(above) and sheets.is_figure(above)
        if is_term and not any(user in run for user in sheets.users(above)):
            run.append(above)
        elif run or cell.row - row > 2:
            break
    users = [user for term in run for user in sheets.users(term)]
    return [] if sheets.calls({"SQRT"}, *users) else run[::-1]
