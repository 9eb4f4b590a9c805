"""Examine a filled-in answer sheet, on the problems that it holds itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record.messages import Message, message
from gumcheck.runs.examiners.base import Review, task_of
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.tool import SheetTool


class SheetExaminer:
    def __init__(self, tool: SheetTool, named: Sequence[Case], plan: Plan) -> None:
        self.tool, key = tool, tool.key
        self.plan = replace(plan, seed=key.seed, trials=key.trials, fresh=key.fresh)
        self.cases = tool.cases([case.for_tools for case in named])
        self._asked = {problem.id: problem.asked for problem in key.problems}

    def ask(self, advance: Advance) -> list[list[Exchange]]:
        tool, asked = self.tool.described(), []
        for index, case in enumerate(self.cases):
            advance(index, case.file.id, 0.0)
            data = case.text.data["problem"]
            questions = (
                build_question(case, data, method, tool.conventions, self.plan, names, tool.takes)
                for method, names in self._asked[case.file.id].items()
            )
            asked.append([self._exchange(question) for question in questions])
        return asked

    def review(self, graded: Sequence[Sequence[Graded]]) -> Review:
        return Review(graded, list(self._notes(graded)))

    def _exchange(self, question: Question) -> Exchange:
        return Exchange(question, question.withheld or self.tool.answer([task_of(question)])[0])

    def _notes(self, graded: Sequence[Sequence[Graded]]) -> Iterator[Message]:
        if len(graded) < len(self._asked):
            yield message("qualify.some-chosen", chosen=len(graded), problems=len(self._asked))
        questions = (answer.question for answers in graded for answer in answers)
        slots = {
            (question.run.case.file.id, question.request.method, quantity)
            for question in questions
            for quantity in question.request.quantities
        }
        if left := [slot for slot in self.tool.filled_in() if slot not in slots]:
            yield message("qualify.ungraded", count=len(left), case=left[0][0], quantity=left[0][2])
