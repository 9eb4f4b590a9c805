"""The cells that follow a root sum, and which of them holds its degrees of freedom."""

from collections import Counter
from collections.abc import Container, Iterator

from gumcheck.auditing.structure.budgets import (
    QUANTILES,
    STUDENT,
    Budget,
    Part,
    calls_of,
    is_effective,
    role,
    upstream,
)
from gumcheck.auditing.structure.expansions import add_expansions
from gumcheck.auditing.structure.root_sums import RootSum
from gumcheck.auditing.structure.tables import tables_of
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach


def budget_of(
    sheets: LabelledBook, total: RootSum, taken: Container[Address], feeding: Container[Address]
) -> Budget:
    """Find what follows a root sum, up to the cells that are ``taken`` by other budgets.

    A cell that is ``feeding`` another sum may follow its u, but not its terms.
    """
    budget = Budget(total, tables_of(sheets, total))
    terms = [cell for term in total.terms for cell in algebra.single_cells(term.summand)]
    terms += [cell for _, row in budget.rows for cell in row.inner]
    own = {*budget.inner, *terms}

    def following(cells: list[Address], *ends: Container[Address]) -> list[Address]:
        def users(cell: Address) -> Iterator[Address]:
            return (user for user in sheets.users(cell) if not any(user in end for end in ends))

        return [cell for cell in reach(cells, users) if cell not in own]

    from_u = following([budget.u, *total.links], own, taken)
    # A row's fourth power may be taken of the value that its term is worked out from.
    inputs = (used for _, row in budget.rows for cell in row.inner for used in sheets.named(cell))
    beside = (user for used in inputs for user in sheets.users(used)[:20] if user not in taken)
    powers = [user for user in beside if user not in own and _has_fourth_power(sheets, user)]
    from_terms = following([*terms, *powers], own, taken, feeding)
    budget.followers = dict.fromkeys([*from_u, *from_terms])
    budget.dof = _find_dof(sheets, budget, {budget.u, *total.links, *from_u}, terms)
    add_expansions(sheets, budget, set(from_u))
    if budget.dof and budget.dof.cell not in from_u and not budget.expansions:
        budget.dof = None  # they only share its readings
    if not budget.dof:
        _add_lost_dof(sheets, budget)
    return budget


def _find_dof(
    sheets: LabelledBook, budget: Budget, from_u: set[Address], terms: list[Address]
) -> Part | None:
    """Find the effective degrees of freedom: a quotient in which u meets the terms again."""
    followers = budget.followers

    def divides(node: Node) -> bool:
        below = (part.arguments[1] for part in node.walk() if algebra.name_of(part) == "/")
        return any(map(algebra.has_references, below))

    def joins(node: Node) -> bool:
        cells = list(sheets.graph.referenced(*algebra.operands(node)))
        return len(cells) > 1 and any(cell in followers or cell in from_u for cell in cells)

    def takes_terms(cell: Address) -> bool:
        used = (
            other for step in upstream(sheets, cell, followers) for other in sheets.operands(step)
        )
        return any(other not in from_u and (other in followers or other in terms) for other in used)

    totals = [cell for cell in followers if not budget.in_table(cell)]
    students = [cell for cell in totals if sheets.calls(STUDENT, cell)]
    for cell in students:
        for call in (node for node in sheets.graph.nodes(cell) if node.function in STUDENT):
            if (argument := call.arguments[-1]) and divides(argument) and joins(argument):
                return Part(cell, argument)
    taken = {used for cell in students for used in upstream(sheets, cell, followers)}
    raising = (user for cell in [*from_u, *terms] for user in sheets.users(cell))
    fourth = [
        cell for cell in set(raising) if cell in followers and _has_fourth_power(sheets, cell)
    ]
    after_fourth = set(
        reach(fourth, lambda cell: filter(followers.__contains__, sheets.users(cell)))
    )
    candidates = [
        cell
        for cell in totals
        if cell in taken or cell in after_fourth or (cell in from_u and role(sheets, cell) == "dof")
        if joins(sheets.tree(cell)) and not calls_of(sheets, Part(cell), QUANTILES)
        if cell in from_u or cell in taken or role(sheets, cell) == "dof"
        if not _is_series(sheets.tree(cell))
    ]
    if not taken:
        candidates = [
            cell for cell in candidates if takes_terms(cell) or is_effective(sheets, cell)
        ]
    candidates = [cell for cell in candidates if cell in from_u] or candidates
    quotients = [cell for cell in candidates if divides(sheets.tree(cell))]
    named = [cell for cell in quotients if is_effective(sheets, cell) and takes_terms(cell)]
    return next(map(Part, [*_last(sheets, named), *_last(sheets, quotients), *candidates]), None)


def _add_lost_dof(sheets: LabelledBook, budget: Budget) -> None:
    """Take for the effective degrees of freedom what k reads, if its name or place says so."""
    for k in (expansion.k for expansion in budget.expansions[:1]):
        calls = (call.node for call in calls_of(sheets, k, STUDENT) if call.node)
        for cell in (c for call in calls for c in algebra.single_cells(call.arguments[-1])[:1]):
            is_named = is_effective(sheets, cell)
            is_named |= sheets.is_typed(cell) and sheets.number(cell) % 1 > 0  # no count is so
            is_placed = any(
                cell == table.cell(table.line(budget.u), table.headed("dof") or 0)
                for table in budget.tables
            )
            if (is_named or is_placed or _has_fourth_power(sheets, cell)) and not budget.in_table(
                cell
            ):
                budget.dof = Part(cell)
                budget.followers |= dict.fromkeys([cell, k.cell])


def _has_fourth_power(sheets: LabelledBook, cell: Address) -> bool:
    if "4" not in (formula := sheets.book.formulas.get(cell, "")) and formula.count("*") < 3:
        return False
    return any(4 in algebra.exponents(node).values() for node in sheets.graph.nodes(cell))


def _is_series(node: Node) -> bool:
    """Tell whether it is a sum in powers of 1/ν, which some sheets have for k."""
    inverses = (algebra.exponents(part) for part in node.walk() if algebra.name_of(part) == "/")
    powers = Counter(cell for exponents in inverses for cell in exponents if exponents[cell] < 0)
    return algebra.name_of(algebra.bare(node)) == "+" and max(powers.values(), default=0) > 2


def _last(sheets: LabelledBook, quotients: list[Address]) -> list[Address]:
    """List those that go into no other, as u/y and a sum of shares do."""
    factors = (reach([cell], lambda c: algebra.exponents(sheets.tree(c)), 6) for cell in quotients)
    earlier = {cell for cells in factors for cell in cells[1:]}
    return [cell for cell in quotients if cell not in earlier]
