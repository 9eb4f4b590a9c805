"""What stands between a tool, which only answers, and the grader."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.questions import Question
from gumcheck.grading.answers.shrinking import Askable
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.messages import Message
from gumcheck.record.workbook import Workbook
from gumcheck.solving.plan import Plan
from gumcheck.tools.base import ResultHeading, Task, Tool


@dataclass(frozen=True)
class Review:
    """The graded exchanges of each case, and what else the record says of the tool."""

    graded: Sequence[Sequence[Graded]]
    notes: Sequence[Message]
    again: Askable | None = None  # a tool that can be asked again has its failures cut down
    cells: Sequence[schema.MappedCell] = ()
    workbook: Workbook | None = None


class Examiner(Protocol):
    cases: list[Case]  # to be graded, fresh ones included
    plan: Plan

    @property
    def tool(self) -> Tool: ...

    def ask(self, advance: Advance) -> list[list[Exchange]]:
        """Put the cases to the tool, and return the exchanges of each."""

    def review(self, graded: Sequence[Sequence[Graded]]) -> Review:
        """Follow up the grades of those exchanges."""


def task_of(question: Question) -> Task:
    """Return what a tool may see of a question."""
    results = question.run.results.by_name.values()
    headings = {
        result.name: ResultHeading(result.role, result.label, result.unit) for result in results
    }
    return Task(question.run.case, question.request, headings)
