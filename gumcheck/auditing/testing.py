"""All the steps of one budget in turn, and what they make of it."""

import math
from dataclasses import dataclass, field, replace

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.combination import check_combination
from gumcheck.auditing.steps.coverage_factor import Claim, check_k
from gumcheck.auditing.steps.decisions import check_decision, decisions
from gumcheck.auditing.steps.divisors import check_divisors
from gumcheck.auditing.steps.drives import as_dof, dof_column
from gumcheck.auditing.steps.effective_dof import check_counted_dof, check_effective_dof
from gumcheck.auditing.steps.expansion import (
    check_lost_expansion,
    check_product,
    check_shown_as_expanded,
)
from gumcheck.auditing.steps.reported import check_reported
from gumcheck.auditing.steps.sensitivities import check_sensitivities
from gumcheck.auditing.steps.terms import check_terms
from gumcheck.auditing.steps.type_a import check_type_a
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.copies import followers_elsewhere, translated
from gumcheck.auditing.structure.readings import Series, series_of
from gumcheck.auditing.structure.tables import Row
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook


@dataclass
class Tested:
    """A budget's examination, with the cells whose roles only the tests could show.

    ``counts`` are the degrees of freedom of rows that show none. A budget that ``stands_for``
    this one was tested in its place.
    """

    examination: Examination
    counts: list[float]
    claim: Claim = field(default_factory=Claim)
    reported: Address | None = None
    decision: Address | None = None
    stands_for: Budget | None = None

    @property
    def dofs(self) -> list[float]:
        """The degrees of freedom of each row, as saved."""
        sheets, budget = self.examination.sheets, self.examination.budget
        columns = {table: dof_column(sheets, budget, table) for table in budget.tables}
        return [
            as_dof(sheets[table.cell(row.line, column)]) if (column := columns[table]) else count
            for (table, row), count in zip(budget.rows, self.counts, strict=True)
        ]


def test(sheets: LabelledBook, budget: Budget) -> Tested:
    examination, all_series = Examination(sheets, budget), dict[Row, Series]()
    check_combination(examination)
    for table in budget.tables:
        check_terms(examination, table)
        check_divisors(examination, table)
        column = dof_column(sheets, budget, table)
        for row in table.rows:
            if series := check_type_a(examination, table, row, series_of(sheets, row)):
                all_series[row] = series
                if column and not examination.has_stated(row.term.place, "bayesian"):
                    check_counted_dof(examination, table.cell(row.line, column), series)
        check_sensitivities(examination, table)
    counts = {row: series.count - 1.0 for row, series in all_series.items()}
    counts |= check_effective_dof(examination, all_series)
    tested = Tested(examination, [counts.get(row, math.inf) for _, row in budget.rows])
    for expansion in reversed(budget.expansions):
        check_product(examination, expansion)
        tested.claim = check_k(examination, expansion, all_series)
        restated, tested.reported = check_reported(examination, expansion)
        for cell, U in decisions(examination, restated):
            if check_decision(examination, cell, U):
                tested.decision = cell
    check_lost_expansion(examination)
    check_shown_as_expanded(examination)
    return tested


def as_copy(tested: Tested, budget: Budget) -> Tested:
    """Carry a test over to an identical budget. Its questions stay with the one that was tested."""
    first, shape = tested.examination, tested.examination.sheets.graph.shape

    elsewhere = dict(zip(*map(followers_elsewhere, (first.budget, budget)), strict=True))

    def moved(cell: Address) -> Address:
        return elsewhere.get(cell) or translated(cell, first.budget.u, budget.u)

    examination = Examination(first.sheets, budget, steps=dict(first.steps))
    alike = (c for c in first.checked if c in elsewhere or shape(c) == shape(moved(c)) != "")
    examination.checked = set(map(moved, alike))
    examination.conventions = [(moved(cell), message) for cell, message in first.conventions]
    return replace(
        tested,
        examination=examination,
        reported=tested.reported and moved(tested.reported),
        decision=tested.decision and moved(tested.decision),
        stands_for=first.budget,
    )
