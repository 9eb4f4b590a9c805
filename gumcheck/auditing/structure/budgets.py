"""A budget: a root sum, and the cells that follow it as its degrees of freedom, k and U."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from gumcheck.auditing.structure.root_sums import RootSum, roots_in
from gumcheck.auditing.structure.tables import Row, Table, tables_of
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
    k: Part


@dataclass(eq=False)
class Budget:
    """``followers`` are worked out from u or from the terms, and are no other root sums."""

    total: RootSum
    tables: list[Table]
    followers: dict[Address, None] = field(default_factory=dict)
    carriers: list[Address] = field(default_factory=list)  # u, and its multiples that are not U
    dof: Part | None = None
    expansions: list[Expansion] = field(default_factory=list)
    unused_k: list[Address] = field(default_factory=list)
    is_result: bool = True

    @property
    def u(self) -> Address:
        return self.total.cell

    @cached_property
    def rows(self) -> list[tuple[Table, Row]]:
        return [(table, row) for table in self.tables for row in table.rows]

    @cached_property
    def inner(self) -> list[Address]:
        """The cells from the terms' own inputs to u."""
        return [*(cell for _, row in self.rows for cell in row.inner), *self.total.links, self.u]

    @property
    def steps(self) -> list[Address]:
        """The cells of its steps, up to U."""
        expanding = (cell for e in self.expansions for cell in (e.k.cell, e.U))
        return list(
            dict.fromkeys([*self.inner, *([self.dof.cell] if self.dof else []), *expanding])
        )

    @property
    def claimed(self) -> list[Address]:
        """The cells that a root sum further up cannot have among its own steps."""
        if not (self.dof or self.expansions):
            return []
        rows = (row for table, row in self.rows if table.has_columns)
        cells = [cell for cell in self.steps if cell not in self.inner]
        return [*cells, *filter(self.in_table, self.followers), *(c for r in rows for c in r.inner)]

    def owns(self, cell: Address) -> bool:
        return cell in self.followers or cell in self.inner

    def in_table(self, cell: Address) -> bool:
        """Tell whether it belongs to a term's row, as a share or a fourth power does."""
        return any(table.holds(cell) for table in self.tables if table.is_down or table.has_columns)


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
    budget.dof = _dof(sheets, budget, {budget.u, *total.links, *from_u}, terms)
    _add_expansions(sheets, budget, set(from_u))
    if not budget.dof:
        _add_lost_dof(sheets, budget)
    return budget


def names(sheets: LabelledBook, cell: Address) -> list[str]:
    """List the words that may name a cell: those before it in its row, and its heading."""
    near = [*sheets.words_before(cell)[:3], *sheets.words_before(cell, in_row=False)[:1]]
    return list(map(sheets.text, near))


def role(sheets: LabelledBook, cell: Address) -> str | None:
    """Return what the nearest of those words call it: "u", "dof", "k", "U" and so on."""
    return next(filter(None, map(vocabulary.total, names(sheets, cell))), None)


def is_called(sheets: LabelledBook, cell: Address, name: str) -> bool:
    """Tell whether any words before it in its row call it so: "k =" may stand between."""
    words = map(sheets.text, sheets.words_before(cell)[:3])
    return role(sheets, cell) == name or name in map(vocabulary.total, words)


def is_effective(sheets: LabelledBook, cell: Address) -> bool:
    return any(map(vocabulary.is_effective, names(sheets, cell)))


def upstream(sheets: LabelledBook, cell: Address, within: Collection[Address]) -> list[Address]:
    """List a cell, and those of ``within`` that it is worked out from."""
    return reach([cell], lambda c: (used for used in sheets.operands(c) if used in within))


def calls_of(sheets: LabelledBook, part: Part, functions: Collection[str]) -> list[Part]:
    """List the calls of some functions in a formula, and in the few cells behind it."""
    cells = algebra.single_cells(part.node) if part.node else [part.cell]
    behind = [used for cell in cells for used in sheets.named(cell)]
    behind += [used for cell in behind for used in sheets.named(cell)]
    trees = [(c, sheets.tree(c)) for c in [*cells, *behind] if sheets.calls(functions, c)]
    trees += [(part.cell, part.node)] if part.node else []
    return [
        Part(c, node) for c, tree in trees for node in tree.walk() if node.function in functions
    ]


def _dof(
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


def _add_expansions(sheets: LabelledBook, budget: Budget, from_u: set[Address]) -> None:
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
