"""A workbook's findings in one list, with each question asked once and answered by its key."""

import hashlib
from collections import Counter
from collections.abc import Hashable, Mapping

from gumcheck.auditing.examination import Examination, place, question
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.copies import translated
from gumcheck.auditing.testing import Tested
from gumcheck.loading import vocabulary
from gumcheck.record.audit import Answer, Finding
from gumcheck.workbook.cells import Address
from gumcheck.workbook.labels import LabelledBook

_SEVERITIES = ("wrong", "latent", "question")
_OF_ONE_COPY = ("copy", "saved", "coverage")  # steps that are taken for every copy


def findings_of(
    sheets: LabelledBook,
    tests: Mapping[Budget, Tested],
    unexplained: Mapping[Address, str],
    answers: Mapping[str, Answer],
) -> list[Finding]:
    """List the findings, mistakes first."""
    examinations = [tested.examination for tested in tests.values()]
    by_cell = _by_cell(sheets, examinations, unexplained)
    alike: dict[Hashable, list[Address]] = {}
    for cell in sorted(by_cell, key=sheets.order):
        finding = by_cell[cell]
        signature = _signature(sheets, cell, finding)
        alike.setdefault((finding.severity, finding.message.code, signature), []).append(cell)
    findings, keys, copies = list[Finding](), Counter[str](), _copies(tests)
    for first, *others in alike.values():
        if (finding := by_cell[first]).severity != "question":
            same = (by_cell[cell].model_copy(update={"same_as": finding.cell}) for cell in others)
            findings += [finding, *same]
            continue
        cells = dict.fromkeys(c for cell in [first, *others] for c in [cell, *copies.get(cell, [])])
        keys[key := _key(sheets, first, finding)] += 1
        key += f"-{keys[key]}" * (keys[key] > 1)
        answer = answers.get(key)
        severity = "wrong" if answer and answer.answer == "mistake" else "question"
        update = {"copies": list(map(place, cells))[1:], "key": key, "answered": answer}
        findings.append(finding.model_copy(update=update | {"severity": severity}))
    return sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))


def _by_cell(
    sheets: LabelledBook, examinations: list[Examination], unexplained: Mapping[Address, str]
) -> dict[Address, Finding]:
    """Keep one finding at each cell, and add the questions about the workbook as a whole."""
    by_cell: dict[Address, Finding] = {}
    for examination in examinations:
        for cell, finding in examination.findings.items():
            if cell not in by_cell or by_cell[cell].severity == "question":
                by_cell[cell] = finding
    asked = {cell: f"combination.{code}" for cell, code in unexplained.items()}
    if examinations and sheets.book.precision_as_displayed:
        asked[examinations[0].budget.u] = "saved.precision-as-displayed"
    elif examinations and not any(map(_is_plainly_a_budget, examinations)):
        words = [*sheets.book.sheet_titles, *map(sheets.text, sheets.all_words)]
        if not any(map(vocabulary.is_uncertainty, words)):
            asked[examinations[0].budget.u] = "combination.only-a-root"
    return {cell: question(sheets, cell, code) for cell, code in asked.items()} | by_cell


def _is_plainly_a_budget(examination: Examination) -> bool:
    """Tell a budget from a hypotenuse, by a step that only a budget has, or by its names."""
    budget = examination.budget
    has_steps = not examination.steps.keys().isdisjoint({"U", "dof", "divisor", "type-a"})
    labels = [examination.sheets.label(cell) for cell in budget.inner]
    is_named_u = any(label[:1].lower() == "u" and len(label.split()[0]) < 4 for label in labels)
    return has_steps or is_named_u or len(budget.rows) > 3 or not (budget.is_result and any(labels))


def _copies(tests: Mapping[Budget, Tested]) -> dict[Address, list[Address]]:
    """List, for each cell with a question, the same cell of the copies that were not tested."""
    copies: dict[Address, list[Address]] = {}
    for budget, tested in tests.items():
        if first := tested.stands_for:
            for cell, finding in tests[first].examination.findings.items():
                if finding.step not in _OF_ONE_COPY:
                    copies.setdefault(cell, []).append(translated(cell, first.u, budget.u))
    return copies


def _signature(sheets: LabelledBook, cell: Address, finding: Finding) -> tuple[str, ...]:
    """Describe a finding by words and by its formula's form, which no inserted row changes."""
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
