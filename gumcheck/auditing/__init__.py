"""Audit a workbook with no case and no map: find by structure, and judge by experiment."""

from collections.abc import Callable, Iterator, Mapping

from gumcheck.auditing import account
from gumcheck.auditing.findings import findings_of
from gumcheck.auditing.steps.differences import check_family
from gumcheck.auditing.steps.saved_points import check_saved_point, recalculated
from gumcheck.auditing.structure.budgets import Budget
from gumcheck.auditing.structure.search import search
from gumcheck.auditing.testing import Tested, as_copy, test
from gumcheck.record.audit import Answer, Audit
from gumcheck.workbook.book import Book
from gumcheck.workbook.cut import calculate_names
from gumcheck.workbook.engines import Formualizer
from gumcheck.workbook.labels import LabelledBook


def audit_book(
    book: Book, answers: Mapping[str, Answer], seed: int, advance: Callable[[str, float], None]
) -> Audit:
    """Find and check every budget. The sentences, and the file's identity, are left empty."""
    advance("Reading the formulas", 0.0)
    sheets = LabelledBook(book)
    calculate_names(sheets)
    survey = search(sheets, lambda done: advance("Finding the budgets", 0.1 + 0.4 * done))
    tests: dict[Budget, Tested] = {}
    for index, group in enumerate(survey.groups):
        advance("Testing the budgets", 0.5 + 0.3 * index / len(survey.groups))
        tests |= zip(group, _tests(sheets, group), strict=True)
    advance("Comparing the copies and the saved values", 0.8)
    examinations = {budget: tested.examination for budget, tested in tests.items()}
    kinships: dict[Budget, account.Kinship] = {}
    for family in survey.families:
        kinships |= account.kinships(family, check_family(family, examinations))
    again = recalculated(sheets, examinations.values())
    for examination in examinations.values():
        check_saved_point(examination, again)
    results = sorted((b for b in tests if b.is_result), key=lambda b: sheets.order(b.u))
    budgets = [account.budget_of(tests[b], again, kinships.get(b), seed) for b in results]
    return Audit(
        file="",
        sha256="",
        engine=Formualizer.name,
        budgets=budgets,
        intermediate_sums=len(tests) - len(results),
        findings=findings_of(sheets, tests, survey.unexplained, answers),
        conventions=account.conventions_of(examinations.values()),
        gaps=account.gaps_of(sheets, tests.values()),
        scope=account.scope_of(sheets, tests.values()),
    )


def _tests(sheets: LabelledBook, group: list[Budget]) -> Iterator[Tested]:
    """Test the first of some identical budgets. Each copy of a mistake gets its own numbers."""
    yield (tested := test(sheets, group[0]))
    is_mistaken = tested.examination.is_mistaken(*tested.examination.findings)
    for copy in group[1:]:
        yield test(sheets, copy) if is_mistaken else as_copy(tested, copy)
