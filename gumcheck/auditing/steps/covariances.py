"""A covariance is twice a correlation times two signed contributions (JCGM 100 eq. 16)."""

import math
from collections import Counter
from collections.abc import Iterator

from gumcheck.auditing.examination import Departure, Examination
from gumcheck.auditing.steps.omissions import Fault
from gumcheck.auditing.steps.responses import response_of, response_of_row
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
        for cell in (cell for cell in exponents.keys() - sources if len(exponents) == 3):
            if exponents[cell] != 1:
                linear = applied(
                    "*", term.summand, applied("^", algebra.reference(cell), 1 - exponents[cell])
                )
                yield Fault(holder, "covariance", True, {term: linear})
            elif weight == 2 and abs(sheets.number(cell)) > 1:
                examination.report(cell, "combination.correlation", term=cell)
            else:
                _check_sign(examination, term, pair, cell)
    yield from _left_out(examination)


def _check_sign(examination: Examination, term: Term, pair: list[Term], r: Address) -> None:
    """Check that a saved covariance has the sign of its correlation times both sensitivities."""
    sheets, budget = examination.sheets, examination.budget
    columns = ((t, row, t.headed("sensitivity")) for t, row in budget.rows if row.term in pair)
    signed = [t.cell(row.line, column) if column else row.term.place for t, row, column in columns]
    sign = math.prod(map(sheets.number, [r, *signed]))
    saved = examination.saved(term.summand) * (-1 if term.is_subtracted else 1)
    if sign * saved < 0:
        variance = examination.saved(budget.total.root) ** 2
        should = sheets.number(budget.u) * math.sqrt(abs(1 - 2 * saved / variance))
        departure = Departure({r: sheets[r]}, budget.u, sheets[budget.u], should, should)
        is_sure = not term.is_subtracted or any(sheets.number(cell) < 0 for cell in signed)
        if is_sure or signed != [other.place for other in pair]:  # else its minus is a sensitivity
            holder = term.home if term.is_subtracted else term.place
            examination.report(holder, "combination.covariance-sign", departure, is_sure)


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
