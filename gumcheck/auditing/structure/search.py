"""All of a workbook's budgets, and which of them are results."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from gumcheck.auditing.structure import broken_sums
from gumcheck.auditing.structure.budgets import Budget, role
from gumcheck.auditing.structure.copies import Family, families_of, fingerprint
from gumcheck.auditing.structure.followers import budget_of
from gumcheck.auditing.structure.root_sums import RootSum, root_sums
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook, reach

_MOST_BEHIND = 20_000


@dataclass(frozen=True)
class Survey:
    """``groups`` are of identical budgets. ``unexplained`` cells have the code of a question."""

    groups: list[list[Budget]]
    families: list[Family]
    unexplained: dict[Address, str]

    @property
    def budgets(self) -> list[Budget]:
        return [budget for group in self.groups for budget in group]


def search(sheets: LabelledBook, advance: Callable[[float], None] = lambda _: None) -> Survey:
    """Find every root sum with what follows it, and every cell that should have been one."""
    totals = _without_differences(sheets, list(root_sums(sheets)))
    roots = {total.cell for total in totals}
    explained = sheets.graph.following(roots) | {link for t in totals for link in t.links}
    labelled = list(broken_sums.labelled_as_u(sheets, explained))
    suspects = dict.fromkeys([*labelled, *broken_sums.expanded_as_u(sheets, explained)])
    totals += filter(None, (broken_sums.broken_sum(sheets, cell) for cell in suspects))
    roots |= {total.cell for total in totals}
    feeding = _feeding_sums(sheets, totals)
    groups: dict[Hashable, list[Budget]] = {}
    by_cell: dict[Address, Budget] = {}

    claimed = set(roots)

    def is_step(total: RootSum) -> bool:
        whole = total.links[:1] if algebra.single_cells(total.root) == total.links[:1] else []
        return not feeding.isdisjoint([total.cell, *whole])

    def add(total: RootSum) -> None:
        budget = budget_of(sheets, total, claimed if is_step(total) else roots, feeding)
        budget.is_result = not is_step(total) or _has_own_expansion(sheets, budget)
        claimed.update(budget.claimed)
        if budget.expansions or not _is_mean_square(total):
            groups.setdefault(fingerprint(sheets, budget), []).append(budget)
            by_cell.setdefault(total.cell, budget)

    # A sum claims its steps before those that go into it do.
    results = (total.cell for total in totals if not is_step(total))
    order = {cell: i for i, cell in enumerate(reach(results, sheets.operands, _MOST_BEHIND))}
    for index, total in enumerate(sorted(totals, key=lambda t: (is_step(t), order.get(t.cell, 0)))):
        advance(index / len(totals))
        add(total)
    families = families_of(sheets, list(groups.values()))
    summed = {cell for budget in by_cell.values() for cell in budget.steps}
    alone = {family.members[0].u: family for family in families if len(family.members) == 1}
    for family in list(families):
        for cell in dict.fromkeys(family.vacancies()) if family in families else ():
            if cell not in by_cell and cell not in claimed and sheets.is_figure(cell):
                model = family.members[0]
                copy = broken_sums.as_copy_of(sheets, cell, model)
                if copy and summed.isdisjoint([cell, *(term.place for term in copy.terms)]):
                    add(copy)
                    family.members.append(by_cell[cell])
            elif (other := alone.pop(cell, None)) and other in families and not other.members[1:]:
                family.members += other.members
                families.remove(other)
    unexplained = {
        cell: "no-budget" for cell in labelled if cell not in by_cell and cell not in feeding
    }
    if any(total.links for total in totals):
        unexplained |= dict.fromkeys(broken_sums.idle_sums(sheets, explained), "idle-sum")
    return Survey(list(groups.values()), families, unexplained)


def _without_differences(sheets: LabelledBook, totals: list[RootSum]) -> list[RootSum]:
    """Drop each root of a square less that of a budget's result, such as a guard band."""
    pairs = {t for t in totals if len(t.terms) == 2 and t.terms[1].is_subtracted}
    results = sheets.graph.following(t.cell for t in totals if t not in pairs) if pairs else set()
    dropped = {t for t in pairs if t.terms[1].cell in results and role(sheets, t.cell) != "u"}
    return [total for total in totals if total not in dropped]


def _feeding_sums(sheets: LabelledBook, totals: Sequence[RootSum]) -> set[Address]:
    """Collect the cells that go into a term, and the partial sums that a larger sum takes in."""
    summands = (node for total in totals for term in total.terms for node in term.summand.walk())
    partial = {link for total in totals for link in total.links[1:]}
    return sheets.graph.feeding(set(sheets.graph.referenced(*summands))) | {
        total.links[0] for total in totals if total.links and total.links[0] in partial
    }


def _is_mean_square(total: RootSum) -> bool:
    """Tell a pooled or a residual standard deviation, which divides its sum by a count."""
    counts = (None, len(total.terms), len(total.terms) - 1)
    return any(e < 0 and algebra.constant(node) in counts for node, e in total.scales)


def _has_own_expansion(sheets: LabelledBook, budget: Budget) -> bool:
    """Tell whether it has a U of its own, and not only a factor of 2 on its way to another sum."""
    return any(budget.dof or not e.k.node or role(sheets, e.U) == "U" for e in budget.expansions)
