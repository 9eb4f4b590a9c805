"""All the steps of one budget in turn, and what they make of it."""

import math
from dataclasses import dataclass, field, replace

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.finding.budgets import Budget, role
from gumcheck.auditing.finding.copies import translated
from gumcheck.auditing.finding.readings import Series, series_of
from gumcheck.auditing.finding.tables import Row
from gumcheck.auditing.steps.combination import check_combination
from gumcheck.auditing.steps.coverage_factor import Claim, check_expansion
from gumcheck.auditing.steps.decisions import check_decision, decisions
from gumcheck.auditing.steps.divisors import check_divisors
from gumcheck.auditing.steps.effective_dof import (
    as_dof,
    check_counted_dof,
    check_effective_dof,
    dof_column,
)
from gumcheck.auditing.steps.reported import check_reported
from gumcheck.auditing.steps.sensitivities import check_sensitivities
from gumcheck.auditing.steps.terms import check_terms
from gumcheck.auditing.steps.type_a import check_type_a
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook


@dataclass
class Tested:
    """A budget's examination, with the cells whose roles only the tests could show."""

    examination: Examination
    claim: Claim = Claim(None, True)  # noqa: RUF009 (it is frozen)
    reported: Address | None = None
    decision: Address | None = None
    counts: list[float] = field(default_factory=list)  # the dof of rows that show none
    copy_of: Budget | None = None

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
                if column:
                    check_counted_dof(examination, table.cell(row.line, column), series)
        check_sensitivities(examination, table)
    learnt = {row: series.count - 1.0 for row, series in all_series.items()}
    learnt |= check_effective_dof(examination, all_series)
    tested = Tested(examination, counts=[learnt.get(row, math.inf) for _, row in budget.rows])
    for expansion in reversed(budget.expansions):
        tested.claim = check_expansion(examination, expansion, all_series)
        *restated, reported = check_reported(examination, expansion)
        tested.reported = reported if reported != expansion.U else None
        for cell, U in decisions(examination, [*restated, reported]):
            tested.decision = cell if check_decision(examination, cell, U) else tested.decision
    for cell in budget.unused_k:
        _ask_of_unused_k(examination, cell)
    return tested


def _ask_of_unused_k(examination: Examination, k: Address) -> None:
    """Name the cell that should take a coverage factor which enters nothing."""
    from gumcheck.auditing.examination import Departure

    sheets, budget = examination.sheets, examination.budget
    near = (k.moved(rows, columns) for rows in range(-2, 3) for columns in range(-12, 13))
    product = sheets.number(k) * sheets.number(budget.u)
    typed = [c for c in near if sheets.is_typed(c) and role(sheets, c) in ("U", "k") and (math.isclose(sheets.number(c), product, rel_tol=0.05) or role(sheets, c) == "U")]
    if typed and not budget.expansions:
        proof = examination.proof({budget.u: 10.0, k: 2.5}, typed[0], sheets[typed[0]], 25.0)
        examination.accuse(typed[0], "U", Departure("wrong", proof), "typed", u=budget.u, k=k)
    elif not sheets.graph.dependents(k):
        examination.ask(budget.expansions[0].U if budget.expansions else k, "U", None, "unused-k", k=k)


def as_copy(tested: Tested, budget: Budget) -> Tested:
    """Carry a test over to an identical budget. Its questions stay with the one that was tested."""
    first = tested.examination

    def moved(cell: Address) -> Address:
        return translated(cell, first.budget.u, budget.u)

    examination = Examination(first.sheets, budget, steps=dict(first.steps))
    formulas = first.sheets.book.formulas
    shape = first.sheets.graph.shape
    examination.checked = {moved(c) for c in first.checked if c in formulas and shape(c) == shape(moved(c))}
    examination.conventions = [(moved(cell), message) for cell, message in first.conventions]
    return replace(
        tested,
        examination=examination,
        reported=tested.reported and moved(tested.reported),
        decision=tested.decision and moved(tested.decision),
        copy_of=first.budget,
    )
