"""A budget: a root sum, and the cells that follow it as dof, k, U, reported U and decision."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

from gumcheck.auditing.finding.root_sums import RootSum
from gumcheck.auditing.finding.tables import Row, Table, tables_of
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

STUDENT = frozenset({"TINV", "T.INV", "T.INV.2T"})
QUANTILES = STUDENT | {"NORMSINV", "NORM.S.INV", "NORMINV", "NORM.INV"}
USUAL_K = (2, 3, 1.96, 2.58, 2.576, 1.645, 1.65, 1.64)
_LARGEST_K = 4  # that a sheet would fix; a larger factor of u is something else


@dataclass(frozen=True)
class Part:
    """A quantity that a ``cell`` holds or, with a ``node``, that is a part of its formula."""

    cell: Address
    node: Node | None = None

    @property
    def probe(self) -> Address | Node:
        return self.node or self.cell


@dataclass(frozen=True)
class Expansion:
    """U, worked out from ``u`` (the root sum, or that in another unit) and from ``k``."""

    U: Address
    u: Address
    k: Part | None


@dataclass(eq=False)
class Budget:
    """``followers`` are worked out from u or the terms, and are no other root sums."""

    total: RootSum
    tables: list[Table]
    followers: list[Address] = field(default_factory=list)
    carriers: list[Address] = field(default_factory=list)  # u, and its multiples that are not U
    dof: Part | None = None
    expansions: list[Expansion] = field(default_factory=list)
    unused_k: list[Address] = field(default_factory=list)
    is_result: bool = True

    @property
    def u(self) -> Address:
        return self.total.cell

    @property
    def rows(self) -> list[tuple[Table, Row]]:
        return [(table, row) for table in self.tables for row in table.rows]

    @property
    def inner(self) -> list[Address]:
        """The cells from the terms' own inputs to u."""
        return [*(cell for _, row in self.rows for cell in row.inner), *self.total.links, self.u]

    def in_table(self, cell: Address) -> bool:
        """Tell whether it belongs to a term's row, as a share or a fourth power does."""
        return any(
            table.holds(cell) and table.line(cell) != table.line(self.u) for table in self.tables
        )


def budget_of(sheets: LabelledBook, total: RootSum, roots: Collection[Address]) -> Budget:
    """Find what follows a root sum. ``roots`` are the cells of all the workbook's."""
    budget = Budget(total, tables_of(sheets, total))
    own = set(budget.inner)

    def users(cell: Address) -> Iterator[Address]:
        return (user for user in sheets.users(cell) if user not in roots and user not in own)

    from_u = reach([budget.u, *total.links], users)[1 + len(total.links) :]
    term_cells = [cell for term in total.terms for cell in algebra.single_cells(term.summand)]
    from_terms = [c for c in reach(term_cells, users) if c not in own and c not in term_cells]
    budget.followers = list(dict.fromkeys([*from_u, *from_terms]))
    budget.dof = _dof(sheets, budget, from_u, from_terms)
    _add_expansions(sheets, budget, from_u)
    return budget


def names(sheets: LabelledBook, cell: Address) -> list[str]:
    """List the words that may name a cell: those before it in its row, and its heading."""
    near = [*sheets.words_before(cell)[:3], *sheets.words_before(cell, in_row=False)[:1]]
    return list(map(sheets.text, near))


def role(sheets: LabelledBook, cell: Address) -> str | None:
    """Return what the nearest of those words call it: "u", "dof", "k", "U" and so on."""
    return next(filter(None, map(vocabulary.total, names(sheets, cell))), None)


def upstream(sheets: LabelledBook, cell: Address, within: Collection[Address]) -> list[Address]:
    """List a cell, and those of ``within`` that it is worked out from."""
    return reach([cell], lambda c: (used for used in sheets.operands(c) if used in within))


def quantiles(sheets: LabelledBook, part: Part, depth: int = 2) -> Iterator[Part]:
    """Yield the quantile functions in a formula, and in the few cells behind it."""
    if node := part.node or sheets.graph.trees.get(part.cell):
        yield from (Part(part.cell, call) for call in node.walk() if call.function in QUANTILES)
        for cell in algebra.single_cells(node) if depth else ():
            yield from quantiles(sheets, Part(cell), depth - 1)


def _dof(
    sheets: LabelledBook, budget: Budget, from_u: list[Address], from_terms: list[Address]
) -> Part | None:
    """Find the effective degrees of freedom: a quotient of the terms that t takes, or of u⁴."""
    trees, followers = sheets.graph.trees, set(budget.followers)

    def joins(node: Node) -> bool:
        cells = list(sheets.graph.referenced(*algebra.operands(node)))
        has_u = any(c in from_u or c == budget.u or c in budget.total.links for c in cells)
        has_terms = any(c in from_terms or (budget.in_table(c) and c != budget.u) for c in cells)
        return has_terms and (has_u or _has_fourth_power(node))

    def divides(node: Node) -> bool:
        below = (part.arguments[1] for part in node.walk() if algebra.name_of(part) == "/")
        cells = (cell for part in below for cell in sheets.graph.referenced(*part.walk()))
        return any(cell in followers or budget.in_table(cell) for cell in cells)

    totals = [cell for cell in budget.followers if cell in trees and not budget.in_table(cell)]
    calls = [(c, node) for c in totals for node in trees[c].walk() if node.function in STUDENT]
    for cell, call in calls:
        if len(call.arguments) == 2 and divides(call.arguments[1]) and joins(call.arguments[1]):
            return Part(cell, call.arguments[1])
    taken = {used for cell, _ in calls for used in upstream(sheets, cell, followers)}
    candidates = []
    for cell in totals:
        if not any(quantiles(sheets, Part(cell))) and joins(trees[cell]):
            behind = (trees[used] for used in upstream(sheets, cell, followers) if used in trees)
            if cell in taken or role(sheets, cell) == "dof" or any(map(_has_fourth_power, behind)):
                candidates.append(cell)
    quotients = [cell for cell in candidates if divides(trees[cell])]
    for cell in quotients[:1]:  # one over the sum of squared shares is a second quotient
        reciprocals = (user for user in sheets.users(cell) if user in quotients)
        is_reciprocal = (u for u in reciprocals if algebra.monomial(trees[u])[1] == {cell: -1})
        return Part(next(is_reciprocal, cell))
    return Part(candidates[0]) if candidates else None


def _has_fourth_power(node: Node) -> bool:
    return any((algebra.as_power(part) or (0, 0))[1] == 4 for part in node.walk())


def _add_expansions(sheets: LabelledBook, budget: Budget, from_u: list[Address]) -> None:
    """Find each U: a cell that takes u, or u in another unit, together with a coverage factor."""
    trees, dof = sheets.graph.trees, budget.dof
    for_dof = upstream(sheets, dof.cell, budget.followers) if dof and not dof.node else []
    budget.carriers = [budget.u]
    if k := _factor(sheets, budget, budget.u, budget.total.root):
        budget.expansions.append(Expansion(budget.u, budget.u, k))
    for carrier in budget.carriers:
        for cell in sheets.users(carrier):
            if cell not in from_u or cell in for_dof or _is_share(sheets, budget, cell):
                continue
            if k := _factor(sheets, budget, cell, carrier):
                budget.expansions.append(Expansion(cell, carrier, k))
            elif _is_multiple(trees[cell], carrier) and cell not in budget.carriers:
                budget.carriers.append(cell)
    expanded = {e.U for e in budget.expansions}
    used = {cell for U in expanded for cell in upstream(sheets, U, budget.followers)}
    for cell in budget.followers:  # a k that meets no u
        if cell not in used and cell in trees and _is_quantile(trees[cell]):
            products = [c for c in sheets.users(cell) if _is_product(sheets, c, cell)]
            budget.expansions += [Expansion(c, budget.u, Part(cell)) for c in products[:1]]
            budget.unused_k += [cell] * (not products)


def _is_share(sheets: LabelledBook, budget: Budget, cell: Address) -> bool:
    return any(
        table.line(cell) == row.line != table.line(budget.u)
        and any(table.line(used) == row.line for used in sheets.operands(cell) if used in row.inner)
        for table, row in budget.rows
    )


def _is_multiple(tree: Node, cell: Address) -> bool:
    return algebra.monomial(tree)[1].get(cell) == 1


def _is_quantile(tree: Node) -> bool:
    return any(node.function in STUDENT for node in tree.walk())


def _is_product(sheets: LabelledBook, cell: Address, k: Address) -> bool:
    exponents = algebra.monomial(sheets.graph.trees[cell])[1]
    return k in exponents and len(exponents) > 1 or role(sheets, cell) == "U"


def _factor(
    sheets: LabelledBook, budget: Budget, cell: Address, u: Address | Node
) -> Part | None:
    """Find the coverage factor that a cell's formula puts with u, if it has one."""
    tree, is_expanded = sheets.graph.trees.get(cell), role(sheets, cell) == "U"
    if tree is None:
        return None

    def is_u(node: Node) -> bool:
        return node is u or algebra.cell_of(node) == u

    fixed = list[Part]()
    for node in _beside(tree, is_u):
        used, number = algebra.cell_of(node), algebra.constant(node)
        part = Part(used) if used else Part(cell, node)
        if budget.dof and used == budget.dof.cell:
            fixed += [part] * is_expanded
        elif any(quantiles(sheets, part)) or _follows_dof(sheets, budget, part):
            return part
        elif used and vocabulary.total(next(iter(names(sheets, used)), "")) == "k":
            return part
        else:
            number = sheets.number(used, math.nan) if used else number or math.nan
            is_usual = number in USUAL_K and (not used or cell != budget.u)
            fixed += [part] * (is_usual or (is_expanded and 1 < number <= _LARGEST_K))
    return next(iter(fixed), None)


def _follows_dof(sheets: LabelledBook, budget: Budget, part: Part) -> bool:
    """Tell whether it is looked up by the degrees of freedom."""
    cells = algebra.single_cells(part.node) if part.node else [part.cell]
    behind = {used for cell in cells for used in upstream(sheets, cell, budget.followers)}
    return budget.dof is not None and budget.dof.cell in behind


def _beside(node: Node, is_u: Callable[[Node], bool]) -> Iterator[Node]:
    """Yield what u is multiplied by, and then whatever else arithmetic puts it together with."""
    if is_u(node) or not any(map(is_u, node.walk())):
        return
    for argument in node.arguments:
        yield from _beside(argument, is_u)
    if algebra.name_of(node) in ("*", "/", "+", "-", "PRODUCT", "^"):
        for other in (a for a in node.arguments if not any(map(is_u, a.walk()))):
            if algebra.name_of(node) in ("*", "PRODUCT"):
                yield from (factor for factor, e in algebra.factors(other) if e == 1)
            elif other.kind != "literal":
                yield other
