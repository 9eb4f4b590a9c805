"""What every tool under test offers, however it is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from gumcheck.grading.answers.grader import Exchange
from gumcheck.grading.answers.shrinking import Askable
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.workbook import Workbook
from gumcheck.solving.plan import Plan


@dataclass(frozen=True)
class Answers:
    """The exchanges of each case. A tool that can be asked ``again`` has its failures cut down."""

    exchanges: Sequence[Sequence[Exchange]]
    tool: schema.Tool
    again: Askable | None = None
    cells: Sequence[schema.MappedCell] = ()
    notes: Sequence[str] = ()
    workbook: Workbook | None = None


class Tool(Protocol):
    @property
    def files(self) -> Mapping[str, bytes]:
        """The user's files that it was read from."""

    def problems(self, named: Sequence[Case], plan: Plan) -> tuple[list[Case], Plan]:
        """The cases to grade, fresh ones included, and the plan that they follow."""

    def answer(self, cases: Sequence[Case], plan: Plan, advance: Advance) -> Answers: ...
