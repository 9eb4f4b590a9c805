"""A covariance is twice a correlation times two signed contributions (JCGM 100 eq. 16)."""

from collections import Counter
from collections.abc import Iterator

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.responses import response_of, response_of_row
from gumcheck.auditing.steps.summands import Fault
from gumcheck.auditing.structure.root_sums import Term, paired, product_of, sources_of
from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied
from gumcheck.workbook.cells import Address


def covariance_faults(examination: Examination) -> Iterator[Fault]:
    sheets, total = examination.sheets, examination.budget.total
    pairs = {term: paired(sheets, term, total.terms) for term in total.covariances}
    times = Counter(map(frozenset, pairs.values()))
    for term, pair in pairs.items():
        examination.check("combination", term.place)
        weight, exponents, _ = algebra.monomial(product_of(sheets, term))
        count = times[frozenset(pair)] * weight * (term.weight if term.cell else 1)
        sources = {cell for other in pair for cell in sources_of(sheets, other)}
        has_correlation = not sources.issuperset(exponents)  # else its number may hold one
        holder = term.home if term.weight != 1 else term.place
        if count and ((count != 2 if has_correlation else count > 2) or term.power != 1):
            yield Fault(holder, "covariance", True, {term: applied("*", term.summand, 2 / count)})
        if lost := _lost_sensitivities(examination, term, pair):
            right = term.summand
            for cell in lost:
                right = applied("*", right, algebra.reference(cell))
            yield Fault(term.place, "sensitivity-lost", True, {term: right}, {"lost": lost})
        for cell in exponents.keys() - sources:
            if weight == 2 and len(exponents) == 3 and abs(sheets.number(cell)) > 1:
                examination.report(cell, "combination.correlation", term=cell)
        if term.is_subtracted and _are_signed(examination, pair):
            yield Fault(term.home, "covariance-sign", True, {term: term.summand})
        unsigned = [t.place for t in pair if t.cell in exponents and _is_unsigned(examination, t)]
        if len(unsigned) == 1 and not term.is_subtracted:
            negated = applied("-", term.summand)
            yield Fault(term.place, "sign-lost", False, {term: negated}, {"term": unsigned[0]})
    yield from _left_out(examination)


def _lost_sensitivities(examination: Examination, term: Term, pair: list[Term]) -> list[Address]:
    """List the sensitivities that two terms follow, and that their covariance does not."""
    budget, sheets = examination.budget, examination.sheets
    rows = [(table, row) for table, row in budget.rows if row.term in pair]
    inner = [term.place, *(cell for _, row in rows for cell in row.inner)]
    live = [cell for cell in inner if sheets.graph.is_calculated(cell) and cell != term.home]
    response = response_of(examination, term.summand, live=live)
    return [
        cell
        for table, row in rows
        if (column := table.headed("sensitivity")) and response.is_product
        if (cell := table.cell(row.line, column)) not in response.exponents
        if cell in response_of_row(examination, table, row).exponents
    ]


def _are_signed(examination: Examination, pair: list[Term]) -> bool:
    """Tell whether a saved contribution has the sign of its sensitivity, so that none is needed."""
    return any(examination.sheets.number(term.cell) < 0 for term in pair)


def _is_unsigned(examination: Examination, term: Term) -> bool:
    """Tell whether ABS takes a negative sign off it."""
    sheets = examination.sheets
    is_negative = any(sheets.number(cell) < 0 for cell in sheets.named(term.place))
    return is_negative and sheets.calls({"ABS"}, term.place)


def _left_out(examination: Examination) -> Iterator[Fault]:
    """Find a covariance of two terms that is worked out, and enters nothing."""
    sheets, budget = examination.sheets, examination.budget
    cells = {term.cell for term in budget.total.terms}
    for cell in budget.followers:
        if len(cells.intersection(sheets.named(cell))) == 2 and not sheets.is_used(cell):
            weight, exponents, others = algebra.monomial(sheets.tree(cell))
            if weight == 2 and not others and set(exponents.values()) == {1}:
                details = {"term": cell, "label": sheets.label(cell)}
                yield Fault(budget.u, "omitted", True, {cell: algebra.reference(cell)}, details)
