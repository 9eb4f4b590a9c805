"""From the tests of all the budgets to what the record says of them."""

import hashlib
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence

from gumcheck.auditing.examination import Examination, place, shown
from gumcheck.auditing.finding.budgets import Budget
from gumcheck.auditing.finding.copies import translated
from gumcheck.auditing.steps.saved_points import check_coverage, contribution, distribution_of
from gumcheck.auditing.testing import Tested
from gumcheck.record.audit import (
    Answer,
    AuditedBudget,
    AuditedTerm,
    Convention,
    Finding,
    Gap,
    SheetScope,
)
from gumcheck.record.messages import message
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, area_text, rectangles
from gumcheck.workbook.cut import Trial
from gumcheck.workbook.labels import LabelledBook

_SEVERITIES = ("wrong", "latent", "question")
_MOST_NAMED = 5  # cells of one convention


def order(book: Book, cell: Address) -> tuple[int, int, int]:
    return book.sheet_titles.index(cell.sheet), cell.row, cell.column


def budget_of(
    tested: Tested, again: Trial, differences: tuple[Budget, list[Address]] | None, seed: int
) -> AuditedBudget:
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
    expansion = budget.expansions[0] if budget.expansions else None
    k = expansion.k if expansion else None
    cells = {
        "u": budget.u,
        "U": expansion.U if expansion else None,
        "dof": budget.dof.cell if budget.dof and not budget.dof.node else None,
        "k": k.cell if k and not k.node else None,
        "reported": tested.reported,
        "decision": tested.decision,
    }
    values = {name: shown(sheets[cell]) for name, cell in cells.items() if cell}
    factor = examination.saved(k.probe) if k else math.nan
    values |= {"k": shown(factor)} if math.isfinite(factor) else {}
    if expansion and expansion.U == budget.u and factor > 0 and sheets.has_number(budget.u):
        values["u"] = shown(sheets.number(budget.u) / factor)
    covered = check_coverage(examination, terms, tested.claim, factor, seed)
    return AuditedBudget(
        **{name: place(cell) for name, cell in cells.items() if cell},  # type: ignore[arg-type]
        values=values,
        label=sheets.label(budget.u),
        terms=terms,
        steps=list(examination.steps),
        copy_of=place(tested.copy_of.u) if tested.copy_of and not differences else "",
        differs_from=place(differences[0].u) if differences else "",
        differences=list(map(place, differences[1])) if differences else [],
        claimed_coverage=tested.claim.coverage,
        simulated_coverage=covered,
    )


def findings_of(
    sheets: LabelledBook, tests: Sequence[Tested], unexplained: Sequence[Address], answers: Mapping[str, Answer]
) -> list[Finding]:
    """List the findings, mistakes first. A question that many copies raise is asked once."""
    by_cell: dict[Address, Finding] = {}
    for tested in tests:
        for cell, finding in tested.examination.findings.items():
            if cell not in by_cell or by_cell[cell].severity == "question":
                by_cell[cell] = finding
    for cell in unexplained:
        by_cell.setdefault(cell, _question(sheets, cell, "combination.no-budget"))
    if sheets.book.precision_as_displayed and tests:
        u = tests[0].examination.budget.u
        by_cell.setdefault(u, _question(sheets, u, "saved.precision-as-displayed"))
    copies: dict[Address, list[Address]] = {}
    by_budget = {tested.examination.budget: tested for tested in tests}
    for tested in tests:
        if first := tested.copy_of:
            for cell, finding in by_budget[first].examination.findings.items():
                if finding.step not in ("copy", "saved", "coverage"):
                    copies.setdefault(cell, []).append(translated(cell, first.u, tested.examination.budget.u))
    alike: dict[Hashable, list[Address]] = {}
    for cell in sorted(by_cell, key=lambda cell: order(sheets.book, cell)):
        finding = by_cell[cell]
        alike.setdefault((finding.severity, finding.message.code, _signature(sheets, cell, finding)), []).append(cell)
    findings, keys = list[Finding](), Counter[str]()
    for first_cell, *others in alike.values():
        finding = by_cell[first_cell]
        if finding.severity != "question":
            findings += [finding, *(by_cell[c].model_copy(update={"same_as": finding.cell}) for c in others)]
            continue
        more = dict.fromkeys(c for cell in [first_cell, *others] for c in [cell, *copies.get(cell, [])])
        key = _key(sheets, first_cell, finding)
        keys[key] += 1
        key += f"-{keys[key]}" * (keys[key] > 1)
        answer = answers.get(key)
        severity = "wrong" if answer and answer.answer == "mistake" else "question"
        update = {"copies": list(map(place, more))[1:], "key": key, "answered": answer, "severity": severity}
        findings.append(finding.model_copy(update=update))
    return sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))


def _question(sheets: LabelledBook, cell: Address, code: str) -> Finding:
    return Finding(
        cell=place(cell),
        severity="question",
        message=message(f"audit.{code}"),
        step=code.partition(".")[0],  # type: ignore[arg-type]
        label=sheets.label(cell),
        formula=sheets.formula(cell),
    )


def _signature(sheets: LabelledBook, cell: Address, finding: Finding) -> tuple[str, ...]:
    """Describe a finding in a way that no inserted row changes: by words, and by its formula's form."""
    if finding.message.code == "audit.saved.stale":
        return ()
    parts = ("" if node.corners else node.text for node in sheets.graph.nodes(cell))
    typed = [str(sheets[cell])] * (cell not in sheets.graph.trees)
    return finding.label, str(finding.message.parameters.get("label", "")), *typed, *parts


def _key(sheets: LabelledBook, cell: Address, finding: Finding) -> str:
    """Name a question. Its answer lapses when the formula, or what that reads, is changed."""
    read = [sheets.label(used) for used in list(sheets.operands(cell))[:1]]
    words = "\n".join([cell.sheet, finding.message.code, *_signature(sheets, cell, finding), *read])
    return f"{finding.step}-{hashlib.sha256(words.encode()).hexdigest()[:8]}"


def conventions_of(examinations: Sequence[Examination]) -> list[Convention]:
    stated = {}
    cells: dict[Hashable, dict[Address, None]] = {}
    for examination in examinations:
        for cell, convention in examination.conventions:
            stated[key := (convention.code, *convention.parameters.values())] = convention
            cells.setdefault(key, {})[cell] = None
    return [
        Convention(message=stated[key], cells=list(map(place, list(at)[:_MOST_NAMED])), count=len(at))
        for key, at in cells.items()
    ]


def gaps_of(tests: Sequence[Tested]) -> list[Gap]:
    copies = Counter(tested.copy_of for tested in tests)
    gaps = {
        gap.cell: gap.model_copy(update={"copies": copies[tested.examination.budget]})
        for tested in tests
        for gap in tested.examination.gaps
    }
    return list(gaps.values())


def scope_of(sheets: LabelledBook, tests: Sequence[Tested]) -> list[SheetScope]:
    """Account for every formula, by sheet."""
    graph, us = sheets.graph, [tested.examination.budget.u for tested in tests]
    checked = {c for tested in tests if not tested.copy_of for c in tested.examination.checked}
    copies = {cell for tested in tests for cell in tested.examination.checked} - checked
    related = graph.feeding([*graph.following(us), *checked, *copies])
    by_sheet: dict[str, list[Address]] = {title: [] for title in sheets.book.sheet_titles}
    for cell in sheets.book.formulas:
        by_sheet[cell.sheet].append(cell)

    def scopes() -> Iterator[SheetScope]:
        for title, cells in by_sheet.items():
            left = [c for c in cells if c in related and c not in checked and c not in copies]
            yield SheetScope(
                sheet=title,
                checked=sum(cell in checked for cell in cells),
                copies=sum(cell in copies for cell in cells),
                not_checked=len(left),
                unrelated=sum(cell not in related for cell in cells),
                not_checked_cells=[area_text(area).rpartition("!")[2] for area in rectangles(left)],
            )

    return [scope for scope in scopes() if by_sheet[scope.sheet]]
