"""Audit a workbook with no case and no map: find by structure, and judge by experiment."""

from collections.abc import Callable, Mapping

from gumcheck.auditing import account
from gumcheck.auditing.finding.budgets import Budget
from gumcheck.auditing.finding.search import search
from gumcheck.auditing.steps.differences import check_family
from gumcheck.auditing.steps.saved_points import check_saved_point, recalculated
from gumcheck.auditing.testing import Tested, as_copy, test
from gumcheck.record.audit import Answer, Audit
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address
from gumcheck.workbook.engines import Formualizer
from gumcheck.workbook.labels import LabelledBook


def audit_book(
    book: Book, answers: Mapping[str, Answer], seed: int, advance: Callable[[str, float], None]
) -> Audit:
    """Find and check every budget. The sentences, and the file's identity, are left empty."""
    advance("Reading the formulas", 0.0)
    sheets = LabelledBook(book)
    survey = search(sheets, lambda done: advance("Finding the budgets", 0.1 + 0.4 * done))
    tests: dict[Budget, Tested] = {}
    for index, (first, *copies) in enumerate(survey.groups):
        advance("Testing the budgets", 0.5 + 0.3 * index / len(survey.groups))
        tests[first] = tested = test(sheets, first)
        # Each copy of a mistake gets its own numbers, since its saved values may hide it.
        is_mistaken = tested.examination.is_mistaken(*tested.examination.findings)
        tests |= {copy: test(sheets, copy) if is_mistaken else as_copy(tested, copy) for copy in copies}
    advance("Comparing the copies and the saved values", 0.8)
    examinations = {budget: tested.examination for budget, tested in tests.items()}
    differences: dict[Budget, tuple[Budget, list[Address]]] = {}
    for family in survey.families:
        for budget, cells in check_family(sheets, family, examinations).items():
            differences[budget] = family.members[0], cells
    again = recalculated(sheets, list(examinations.values()))
    for examination in examinations.values():
        check_saved_point(examination, again)
    results = sorted((budget for budget in tests if budget.is_result), key=lambda b: account.order(book, b.u))
    budgets = [account.budget_of(tests[b], again, differences.get(b), seed) for b in results]
    return Audit(
        file="",
        sha256="",
        engine=Formualizer.name,
        budgets=budgets,
        intermediate_sums=len(tests) - len(results),
        findings=account.findings_of(sheets, list(tests.values()), survey.unexplained, answers),
        conventions=account.conventions_of(list(examinations.values())),
        gaps=account.gaps_of(list(tests.values())),
        scope=account.scope_of(sheets, list(tests.values())),
    )
