"""All of a workbook's budgets, and which of them are results."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from gumcheck.auditing.finding.broken_sums import broken_sum, suspects
from gumcheck.auditing.finding.budgets import Budget, budget_of, role
from gumcheck.auditing.finding.copies import Family, families_of, fingerprint
from gumcheck.auditing.finding.root_sums import RootSum, root_sums
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook


@dataclass(frozen=True)
class Findings:
    """``groups`` are of identical budgets. ``unexplained`` cells are labelled as a u, and have none."""

    groups: list[list[Budget]]
    families: list[Family]
    unexplained: list[Address]

    @property
    def budgets(self) -> list[Budget]:
        return [budget for group in self.groups for budget in group]


def search(sheets: LabelledBook, advance: Callable[[float], None] = lambda _: None) -> Findings:
    totals = list(root_sums(sheets))
    roots = {total.cell for total in totals}
    explained, unexplained = sheets.graph.following(roots), list[Address]()
    summing = sheets.graph.feeding(roots)
    for cell, is_labelled in dict.fromkeys(suspects(sheets, explained)):
        if cell not in roots and (total := broken_sum(sheets, cell)) and not (cell in summing and cell in {c for t in totals for c in t.links}):
            totals.append(total)
            roots.add(cell)
        elif cell not in roots and is_labelled and cell not in summing:
            unexplained.append(cell)
    feeding = sheets.graph.feeding({c for total in totals for term in total.terms for c in sheets.graph.referenced(*term.summand.walk())})
    groups: dict[Hashable, list[Budget]] = {}

    def add(total: RootSum) -> Budget:
        budget = budget_of(sheets, total, roots)
        budget.is_result = total.cell not in feeding and not _is_mean_square(budget) or _is_expanded(sheets, budget)
        groups.setdefault(fingerprint(sheets, budget), []).append(budget)
        return budget

    for index, total in enumerate(totals):
        advance(index / len(totals))
        add(total)
    families = families_of(sheets, list(groups.values()))
    by_cell = {budget.u: budget for group in groups.values() for budget in group}
    owners = {member: family for family in families for member in family.members}
    for family in families:
        for cell, is_between in dict(family.vacancies(sheets)).items() if family.members else ():
            if sheets.book.is_empty(cell) or sheets.has_words(cell):
                continue
            same, steps = family.likeness(sheets, cell)
            is_beside = len(family.members) > 2 and cell.sheet == family.members[0].u.sheet and _is_near_miss(sheets, cell, family.members[0].u)
            if not (is_between or is_beside or (same > 1 and 2 * same >= steps)):
                continue
            if cell not in by_cell and cell not in explained and (total := broken_sum(sheets, cell) or _as_copy(sheets, cell, family.members[0])):
                by_cell[cell] = add(total)
                family.members.append(by_cell[cell])
            elif cell in by_cell and (other := owners.get(by_cell[cell])) and len(other.members) == 1 and other is not family:
                family.members.append(other.members.pop())
    unexplained = [cell for cell in unexplained if cell not in by_cell]
    return Findings(list(groups.values()), [family for family in families if family.members], unexplained)


def _is_near_miss(sheets: LabelledBook, cell: Address, u: Address) -> bool:
    """Tell whether a formula has as many parts as another, and reads the same places but one."""
    ours, theirs = ({(c.row - at.row, c.column - at.column) for c in sheets.operands(at)} for at in (cell, u))
    return len(ours - theirs) <= 1 <= len(ours & theirs) and len(theirs - ours) <= 1 and (cell.row - u.row, cell.column - u.column) not in theirs and len(list(sheets.graph.nodes(cell))) == len(list(sheets.graph.nodes(u)))


def _as_copy(sheets: LabelledBook, cell: Address, model: Budget) -> RootSum | None:
    """Give a cell the terms that its copies have."""
    from gumcheck.auditing.finding.root_sums import term_of

    if model.total.links or model.u.sheet != cell.sheet and False:
        return None
    summands = (algebra.moved(t.summand, model.u, cell, lambda _: True) for t in model.total.terms)
    terms = [term_of(summand, cell) for summand in summands]
    is_filled = all(sheets.is_figure(c) for term in terms for c in algebra.single_cells(term.summand))
    root = sheets.graph.trees.get(cell) or algebra.reference(cell)
    return RootSum(cell, root, terms, lacks_root=True) if is_filled else None


def _is_mean_square(budget: Budget) -> bool:
    """Tell a pooled standard deviation, or a root mean square, which divide their sum by a count."""
    return any(e < 0 and algebra.has_references(node) for node, e in budget.total.scales)


def _is_expanded(sheets: LabelledBook, budget: Budget) -> bool:
    """Tell whether it has a U of its own, and not only a factor of 2 on its way to another sum."""
    return bool(budget.dof) and bool(budget.expansions) or any(
        (e.k and e.k.node is None) or role(sheets, e.U) == "U" for e in budget.expansions
    )
