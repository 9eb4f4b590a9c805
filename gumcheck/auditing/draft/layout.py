"""The table to draft from: which of its rows are sources, and what its columns hold."""

from collections import Counter
from dataclasses import dataclass

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.drives import dof_column
from gumcheck.auditing.steps.responses import response_of
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.tables import Table
from gumcheck.workbook.algebra import has_references
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook

Source = dict[str, Address]  # a row's cells, by the roles of their columns


@dataclass(frozen=True)
class Layout:
    """A budget's table, and its sources by row, whether or not the sheet's sum takes them in."""

    budget: Budget
    table: Table
    sources: dict[int, Source]


def largest_layout(sheets: LabelledBook, budgets: list[Budget]) -> Layout | None:
    """Choose the largest table that is a sum of rows. Those that name distributions come first."""
    tables = [(budget, table) for budget in budgets for table in budget.tables]
    tables.sort(key=lambda pair: (not pair[1].distributions, -len(pair[1].rows)))
    for budget, table in tables:
        if len(table.rows) < 2 or any(has_references(node) for node, _ in budget.total.scales):
            continue  # a pooled standard deviation divides its sum by a count
        columns = _columns(sheets, budget, table)
        are_squares = all((row.term.power, row.term.weight) == (2, 1) for row in table.rows)
        is_list = are_squares and (table.is_down or len(table.rows) > 2)  # no mere hypotenuse
        is_whole = len(budget.tables) == 1 and (is_list or len(columns) > 1)
        if "value" in columns and (is_whole or table.distributions or table.headed("divisor")):
            lines = _lines(sheets, budget, table, columns["value"])
            sources = {n: {role: table.cell(n, c) for role, c in columns.items()} for n in lines}
            if len(sources) > 1:
                return Layout(budget, table, sources)
    return None


def _columns(sheets: LabelledBook, budget: Budget, table: Table) -> dict[str, int]:
    """Find each role's column by how the terms respond. The rows vote, so a mistaken one loses.

    A headed divisor or sensitivity that every term ignores still counts: that is a mistake too.
    """
    votes, examination = Counter[int](), Examination(sheets, budget)
    for row in table.rows:
        live = [cell for cell in row.inner if row.line in map(table.line, sheets.operands(cell))]
        exponents = response_of(examination, row.term.summand, live=live).exponents
        own = {table.position(c): e for c, e in exponents.items() if table.line(c) == row.line}
        votes.update({column: (e > 0) - (e < 0) for column, e in own.items()})
    headed = table.headed("sensitivity")
    factors = sorted(+votes, key=lambda column: (column == headed, -votes[column], column))
    columns = {"value": next(iter(factors), None)}
    is_term = columns["value"] == table.column and not -votes and len(factors) == 1
    if -votes or not (is_term or columns["value"] == table.headed("standard")):
        columns["distribution"] = table.distributions
        columns["divisor"] = min(-votes, key=votes.__getitem__, default=table.headed("divisor"))
    if not is_term and headed != columns["value"]:
        common = (column for column in factors[1:] if 2 * votes[column] > len(table.rows))
        columns["sensitivity"] = headed or next(common, None)
    columns["dof"] = dof_column(sheets, budget, table)
    return {role: column for role, column in columns.items() if column}


def _lines(sheets: LabelledBook, budget: Budget, table: Table, values: int) -> list[int]:
    """List the rows that have a value, or on a blank form a name. Workings and totals are none."""
    taken = {row.line for row in table.rows}
    feeding = sheets.graph.feeding([budget.u])
    near = {table.line(cell) or min(taken) for cell in [*table.neighbours, *budget.total.skipped]}
    workings = {line for line in near - taken if table.cell(line, table.column) in feeding}
    workings -= {table.line(cell) for cell in budget.total.skipped}
    start = max((line for line in workings if line < min(taken)), default=0)
    lines = (line for line in sorted(taken | near - workings) if line > start)
    cells = {line: table.cell(line, values) for line in lines}
    is_blank = not sheets.number(budget.u)
    return [
        line
        for line, cell in cells.items()
        if cell not in budget.followers or line in taken
        if sheets.has_number(cell) or (is_blank and line in taken and table.label(line))
    ]
