"""From the tests of all the budgets to what the record says of them."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass

from gumcheck.auditing.examination import Examination, place, shown
from gumcheck.auditing.steps.simulation import check_coverage, contribution, distribution_of
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.copies import Family
from gumcheck.auditing.testing import Tested
from gumcheck.record.audit import AuditedBudget, AuditedTerm, Convention, Gap, SheetScope
from gumcheck.record.messages import Message
from gumcheck.workbook.cells import Address, area_text, rectangles
from gumcheck.workbook.cut import Trial
from gumcheck.workbook.labels import LabelledBook

_MOST_NAMED = 5  # cells of one convention


@dataclass(frozen=True)
class Kinship:
    """A budget is a copy of the one at ``u``, but for its ``differences``."""

    u: Address
    differences: list[Address]


def kinships(family: Family, differences: Mapping[Budget, list[Address]]) -> dict[Budget, Kinship]:
    """Relate each of a family's budgets to the first that is as most of them are."""
    members = sorted(family.members, key=lambda m: (m in differences, family.sheets.order(m.u)))
    return {member: Kinship(members[0].u, differences.get(member, [])) for member in members[1:]}


def budget_of(tested: Tested, again: Trial, kinship: Kinship | None, seed: int) -> AuditedBudget:
    """Describe a budget, and simulate it with its saved values."""
    examination = tested.examination
    sheets, budget = examination.sheets, examination.budget
    terms = [
        AuditedTerm(
            cell=place(row.term.place),
            label=table.label(row.line),
            distribution=distribution_of(table, row),
            contribution=contribution(again, row.term),
            dof=dof if 0 < dof < math.inf else None,
        )
        for (table, row), dof in zip(budget.rows, tested.dofs, strict=True)
    ]
    cells = {"u": budget.u, "reported": tested.reported, "decision": tested.decision}
    cells["dof"] = budget.dof.cell if budget.dof and not budget.dof.node else None
    k = math.nan
    for expansion in budget.expansions[:1]:
        cells |= {"U": expansion.U, "k": None if expansion.k.node else expansion.k.cell}
        k = examination.saved(expansion.k.probe)
    values = {name: shown(sheets[cell]) for name, cell in cells.items() if cell}
    if k > 0:
        values["k"] = shown(k)
    if k > 0 and cells["U"] == budget.u and sheets.has_number(budget.u):
        values["u"] = shown(sheets.number(budget.u) / k)
    covered = check_coverage(examination, terms, tested.claim, k, seed)
    differences = kinship.differences if kinship else []
    return AuditedBudget(
        **{name: place(cell) for name, cell in cells.items() if cell},
        values=values,
        label=sheets.label(budget.u),
        terms=terms,
        steps=list(examination.steps),
        copy_of=place(kinship.u) if kinship and not differences else "",
        differs_from=place(kinship.u) if kinship and differences else "",
        differences=list(map(place, differences)),
        claimed_coverage=tested.claim.coverage,
        simulated_coverage=covered,
    )


def conventions_of(examinations: Iterable[Examination]) -> list[Convention]:
    stated: dict[Hashable, tuple[Message, dict[str, None]]] = {}
    for examination in examinations:
        for cell, convention in examination.conventions:
            key = (convention.code, *convention.parameters.values())
            stated.setdefault(key, (convention, {}))[1][place(cell)] = None
    return [
        Convention(message=convention, cells=list(cells)[:_MOST_NAMED], count=len(cells))
        for convention, cells in stated.values()
    ]


def gaps_of(sheets: LabelledBook, tests: Collection[Tested]) -> list[Gap]:
    """List the steps that could not be tried, once for each formula that is copied."""
    copies = Counter(tested.stands_for for tested in tests)
    gaps, counts = dict[Hashable, Gap](), Counter[Hashable]()
    for tested in tests:
        for cell, gap in tested.examination.gaps.items():
            gaps.setdefault(key := (sheets.graph.shape(cell), gap.step, gap.essential), gap)
            counts[key] += 1 + copies[tested.examination.budget]
    return [gap.model_copy(update={"copies": counts[key] - 1}) for key, gap in gaps.items()]


def scope_of(sheets: LabelledBook, tests: Collection[Tested]) -> list[SheetScope]:
    """Account for every formula, by sheet."""
    checked = {c for tested in tests if not tested.stands_for for c in tested.examination.checked}
    copies = {cell for tested in tests for cell in tested.examination.checked} - checked
    following = sheets.graph.following([tested.examination.budget.u for tested in tests])
    related = sheets.graph.feeding([*following, *checked, *copies])
    by_sheet: dict[str, set[Address]] = {title: set() for title in sheets.book.sheet_titles}
    for cell in sheets.book.formulas:
        by_sheet[cell.sheet].add(cell)
    return [
        SheetScope(
            sheet=title,
            checked=len(cells & checked),
            copies=len(cells & copies),
            not_checked=len(left := (cells & related) - checked - copies),
            unrelated=len(cells - related),
            not_checked_cells=[area_text(area).rpartition("!")[2] for area in rectangles(left)],
        )
        for title, cells in by_sheet.items()
        if cells
    ]
