"""A sum leaves no row of its table out, and takes each row's finished term."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gumcheck.auditing.examination import Examination
from gumcheck.auditing.steps.divisions import fits
from gumcheck.auditing.structure.budgets import role, upstream
from gumcheck.auditing.structure.root_sums import Term, roots_in
from gumcheck.auditing.structure.tables import Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

TERMS = ("standard", "contribution")  # the headings of a column of standard uncertainties


@dataclass
class Fault:
    """Something amiss in the sum that ``cell`` holds. It is a question unless it ``is_sure``.

    ``instead`` has the variance that should be taken for a term, or for a cell that is left out.
    """

    cell: Address
    code: str
    is_sure: bool
    instead: dict[object, Node]
    details: Mapping[str, object] = field(default_factory=dict)


def omissions(examination: Examination, table: Table, power: float) -> Iterator[Fault]:
    """Yield what the sum should take and does not. ``power`` makes a term a variance."""
    budget, terms = examination.budget, [row.term for row in table.rows]
    [(home, _)] = Counter(term.home for term in terms).most_common(1)
    # With no U and no distributions, the parts of a formula may only look like a table.
    is_established = bool(budget.expansions or table.distributions) or all(t.cell for t in terms)
    is_established &= len(terms) > 1 or len(budget.total.terms) < 3
    for cell in _own_neighbours(examination, table) if is_established else ():
        if (is_sure := _is_omitted(examination, table, cell)) is not None:
            details = {"term": cell, "label": table.label(table.line(cell))}
            variance = _in_row(table, terms[0], table.line(cell), power)
            yield Fault(home, "omitted", is_sure, {cell: variance}, details)
    if column := idle_column(examination, table, 1) or _headed_as_terms(examination, table):
        finished, is_sure = {row.term: table.cell(row.line, column) for row in table.rows}, True
    else:
        finished = _undivided(examination, table) if budget.expansions else {}
        labels = (table.label(table.line(cell)) for cell in finished.values())
        is_sure = len(finished) > 1 or any(map(vocabulary.is_term, labels))
    for term, own in list(finished.items())[:1]:
        squares: dict[object, Node] = {
            t: applied("^", algebra.reference(c), 2) for t, c in finished.items()
        }
        yield Fault(home, "other-column", is_sure, squares, {"term": term.place, "own": own})
    beside = [table.cell(line, table.column) for line in _lines_beside(table)]
    for cell in [*budget.total.skipped, *beside]:
        if table.position(cell) == table.column and table.line(cell):
            _ask_of_missing_term(examination, table, cell)


def _in_row(table: Table, model: Term, line: int, power: float) -> Node:
    """Write the variance of a row that the sum does not take."""
    if model.cell:
        return applied("^", algebra.reference(table.cell(line, table.column)), power)

    def moved(*corners: Address) -> Iterator[Address]:
        return (table.cell(line, table.position(c)) if table.holds(c) else c for c in corners)

    return algebra.with_references(model.summand, moved)


def is_over_a_root(sheets: LabelledBook, cell: Address) -> bool:
    """Tell whether it is one cell over a number, as a standard uncertainty of Type B is."""
    weight, exponents, others = algebra.monomial(sheets.tree(cell))
    is_single = list(exponents.values()) == [1] and not others
    return is_single and any(fits(1 / weight, n**0.5) for n in (2, 3, 4, 6, 12, 24) if weight)


def _undivided(examination: Examination, table: Table) -> dict[Term, Address]:
    """Find the terms that are taken as typed, though a cell that enters nothing divides them."""
    sheets, budget = examination.sheets, examination.budget
    divided: dict[Term, Address] = {}
    for row in table.rows:
        if (cell := row.term.cell) and row.term.weight == 1 and not is_over_a_root(sheets, cell):
            users = (user for user in sheets.users(cell) if is_over_a_root(sheets, user))
            idle = (
                user for user in users if all(c in budget.followers for c in sheets.users(user))
            )
            divided |= dict.fromkeys([row.term], next(idle, cell))
    return {term: cell for term, cell in divided.items() if cell != term.cell}


def idle_column(examination: Examination, table: Table, power: int) -> int | None:
    """Find a column that no sum takes, though each row works it out from the cell that is summed.

    At ``power`` 2 it holds their squares. At 1, it applies their divisors or sensitivities.
    """
    sheets, followers, first = table.sheets, examination.budget.followers, table.rows[0].term.cell
    factors = {table.headed("divisor"), table.headed("sensitivity")} - {*table.used}
    if not first or len(table.rows) < 2 or table.headed("contribution") == table.column:
        return None

    def is_idle(line: int, column: int) -> bool:
        exponents = algebra.exponents(sheets.tree(cell := table.cell(line, column)))
        is_later = exponents.pop(table.cell(line, table.column), 0) == power
        has_factor = not factors.isdisjoint(map(table.position, exponents))
        is_unsummed = all(user in followers for user in sheets.users(cell))
        return is_later and (has_factor if power == 1 else not exponents) and is_unsummed

    columns = map(table.position, filter(table.holds, sheets.users(first)))
    return next((c for c in columns if all(is_idle(line, c) for line in table.lines)), None)


def _headed_as_terms(examination: Examination, table: Table) -> int | None:
    """Find the column headed as the terms, if the sum takes one with another role."""
    sheets, column = table.sheets, table.headed("contribution") or table.headed("standard")
    if not column or vocabulary.heading(table.heading(table.column)) not in (
        "dof",
        "sensitivity",
        "divisor",
    ):
        return None
    users = (user for line in table.lines for user in sheets.users(table.cell(line, column)))
    return (
        column
        if all(user in examination.budget.followers or table.holds(user) for user in users)
        else None
    )


def _own_neighbours(examination: Examination, table: Table) -> list[Address]:
    """List the neighbours, unless they are a list from which several sums take their terms."""
    sheets, budget = examination.sheets, examination.budget
    first, last = min(table.lines), max(table.lines)
    beside = (cell for cell in table.neighbours if table.line(cell) in (first - 1, last + 1))
    users = (user for cell in beside for user in sheets.users(cell) if not budget.owns(user))
    is_shared = any(sheets.graph.shape(user) == sheets.graph.shape(budget.u) for user in users)
    return [c for c in table.neighbours if not is_shared or first < table.line(c) < last]


def _is_omitted(examination: Examination, table: Table, cell: Address) -> bool | None:
    """Tell whether a figure in the terms' column is surely a term left out; None if it is none."""
    sheets, budget, line = examination.sheets, examination.budget, table.line(cell)
    is_subtotal = any(roots_in(sheets.tree(cell))) and not table.has_columns
    if is_subtotal or cell in budget.followers or cell in algebra.exponents(sheets.tree(budget.u)):
        return None
    if table.is_negligible(line):
        examination.state(cell, "negligible")
        return None
    users = [user for user in sheets.users(cell) if not budget.owns(user)]
    nodes = (node for term in budget.total.terms for node in term.summand.walk())
    taken = set(sheets.graph.referenced(*nodes))
    summed = (user for cell in users for user in [cell, *sheets.users(cell)[:3]])
    if not taken.isdisjoint(reach([cell], sheets.users, 60)):
        return None  # it is an input of a term
    beside = {table.cell(line + step, table.column) for step in (-1, 1)} - taken
    subtotals = {other for other in taken if any(roots_in(sheets.tree(other)))}
    if any(not subtotals.isdisjoint(sheets.users(other)) for other in beside):
        return None  # it stands among the terms of a subtotal, which is checked by itself
    if any(any(roots_in(sheets.tree(user))) for user in summed if not budget.owns(user)):
        return None  # it is a term of another sum
    chain = upstream(sheets, budget.dof.cell, budget.followers) if budget.dof else []
    is_for_dof = any(user in chain for user in reach([cell], sheets.users, 4))
    is_named = table.distributions and vocabulary.distribution(sheets[table.named_in(line)])
    is_idle = all(map(budget.owns, sheets.graph.dependents(cell)))
    shapes = {sheets.graph.shape(row.term.place) for row in table.rows} - {""}
    own = [
        c for c in sheets.named(cell) if table.line(c) == line and table.position(c) in table.used
    ]
    is_alike = bool(own and is_idle) or (sheets.graph.shape(cell) in shapes and len(table.rows) > 1)
    is_headed = vocabulary.heading(table.headings.get(table.column, "")) in TERMS
    is_difference = algebra.name_of(algebra.bare(sheets.tree(cell))) == "-"  # such as the error
    is_plain = is_idle and not (is_difference or role(sheets, cell))
    is_sure = (is_alike and table.has_columns) or (is_headed and is_plain)
    if is_named or is_for_dof or (is_sure and table.is_down):
        return True
    return _stands_among_terms(examination, table, cell, is_alike) if is_plain else None


def _stands_among_terms(
    examination: Examination, table: Table, cell: Address, is_alike: bool
) -> bool | None:
    """Judge an idle figure by its place. It is surely a term by its name, or by its root."""
    u, line, lines = examination.budget.u, table.line(cell), table.lines
    is_between = min(lines) < line < max(lines) and 2 * len(lines) > max(lines) - min(lines) + 1
    is_last = line - 1 in lines and line < table.line(u) and table.position(u) == table.column
    is_divided = any(e == -0.5 for _, e in algebra.factors(examination.sheets.tree(cell)))
    is_near = is_between or not lines.isdisjoint({line - 1, line + 1})
    if is_divided and is_near and (table.is_down or is_alike or is_last):
        return True
    is_within = is_near or min(lines) < line < max(lines)
    if is_within and all(vocabulary.is_term(table.label(other)) for other in (line, *lines)):
        return True
    if is_within and is_over_a_root(examination.sheets, cell):
        return False
    return False if is_between or is_last or is_alike else None


def _lines_beside(table: Table) -> list[int]:
    """List the rows just outside the terms that name a distribution, and have no figure there."""
    lines = {line + step for line in table.lines for step in (-1, 1)} - table.lines - table.ends
    return [
        line
        for line in sorted(lines - {0})
        if table.distributions and vocabulary.distribution(table.sheets[table.named_in(line)])
        if not table.sheets.is_figure(table.cell(line, table.column))
    ]


def _ask_of_missing_term(examination: Examination, table: Table, cell: Address) -> None:
    """Ask about a row that has its value and divisor, and neither a term nor a reason."""
    sheets, line = table.sheets, table.line(cell)
    inputs = [table.cell(line, column) for column in table.used[1:]]
    is_filled = all(sheets.number(c) or sheets.has_words(c) for c in inputs)
    if len(inputs) < 2 or not is_filled or not any(map(sheets.number, inputs)):
        return
    if table.is_negligible(line):
        examination.state(cell, "negligible")
    elif cell not in sheets.book.formulas:
        examination.report(cell, "combination.no-term", label=table.label(line))
