"""Each U of a budget, with its coverage factor."""

import math
from collections.abc import Callable, Iterator

from gumcheck.auditing.structure.budgets import (
    QUANTILES,
    STUDENT,
    USUAL_K,
    Budget,
    Expansion,
    Part,
    calls_of,
    names,
    role,
    upstream,
)
from gumcheck.auditing.structure.root_sums import roots_in
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_LARGEST_K = 4  # that a sheet would fix; a larger factor of u is something else


def add_expansions(sheets: LabelledBook, budget: Budget, from_u: set[Address]) -> None:
    """Find each U: a cell that takes u, or u in another unit, together with a coverage factor."""
    dof = budget.dof
    for_dof = upstream(sheets, dof.cell, budget.followers) if dof and not dof.node else []
    budget.carriers = [budget.u]
    if k := _factor(sheets, budget, budget.u, lambda node: node is budget.total.root):
        budget.expansions.append(Expansion(budget.u, budget.u, k))
    for u in budget.carriers:
        for cell in sheets.users(u):
            is_share = budget.in_table(cell) and any(map(budget.in_table, sheets.named(cell)))
            if cell not in from_u or cell in for_dof or cell in budget.carriers or is_share:
                continue
            if k := _factor(sheets, budget, cell, lambda node, u=u: algebra.cell_of(node) == u):  # type: ignore[misc]
                budget.expansions.append(Expansion(cell, u, k))
            elif algebra.exponents(sheets.tree(cell)).get(u) == 1:
                budget.carriers.append(cell)
    used = {c for e in budget.expansions for c in upstream(sheets, e.U, budget.followers)}
    for cell in from_u - used if dof else ():  # a k that meets no u
        if sheets.calls(STUDENT, cell):
            products = [user for user in sheets.users(cell) if _is_product(sheets, user, cell)]
            if any(_is_nearer(sheets, cell, U, budget.u) for U in products):
                continue
            budget.expansions += [Expansion(U, budget.u, Part(cell)) for U in products[:1]]
            budget.unused_k += [cell] * (not products)


def _is_nearer(sheets: LabelledBook, k: Address, U: Address, u: Address) -> bool:
    """Tell whether k stands nearer to another root that U takes, and so belongs to that budget."""
    roots = (cell for cell in sheets.named(U) if any(roots_in(sheets.tree(cell))))
    return any(math.dist(k[1:], root[1:]) < math.dist(k[1:], u[1:]) for root in roots)


def _is_product(sheets: LabelledBook, cell: Address, k: Address) -> bool:
    exponents = algebra.exponents(sheets.tree(cell))
    return (k in exponents and len(exponents) > 1) or role(sheets, cell) == "U"


def _factor(
    sheets: LabelledBook, budget: Budget, cell: Address, is_u: Callable[[Node], bool]
) -> Part | None:
    """Find the coverage factor that a cell's formula puts with u, if it has one."""
    fixed, dof = list[Part](), budget.dof and budget.dof.cell
    is_switched = sheets.calls({"IF"}, cell)  # between units, each with a factor of its own
    for node in _beside(sheets.tree(cell), is_u):
        used = algebra.cell_of(node)
        part = Part(used) if used else Part(cell, node)
        cells = algebra.single_cells(node)
        follows_dof = any(dof in upstream(sheets, c, budget.followers) for c in cells)
        follows_dof &= not (used and algebra.exponents(sheets.tree(used)).get(dof or cell) == 1)
        is_named = used and vocabulary.total(next(iter(names(sheets, used)), "")) == "k"
        if used != dof and (follows_dof or is_named or calls_of(sheets, part, QUANTILES)):
            return part
        number = sheets.number(used, math.nan) if used else algebra.constant(node) or math.nan
        is_usual = number in USUAL_K and (not used or cell != budget.u)
        if is_usual or (1 < number <= _LARGEST_K and role(sheets, cell) == "U" and not is_switched):
            fixed.append(part)
    return next(iter(fixed), None)


def _beside(node: Node, is_u: Callable[[Node], bool]) -> Iterator[Node]:
    """Yield what u is multiplied by, and whatever else arithmetic puts it together with."""
    others = [argument for argument in node.arguments if not any(map(is_u, argument.walk()))]
    if is_u(node) or len(others) == len(node.arguments):
        return
    for argument in node.arguments:
        yield from _beside(argument, is_u)
    if algebra.name_of(node) in ("*", "PRODUCT"):
        yield from (factor for other in others for factor, e in algebra.factors(other) if e == 1)
    elif algebra.name_of(node) in ("/", "+", "-", "^"):
        yield from (other for other in others if algebra.cell_of(other))
