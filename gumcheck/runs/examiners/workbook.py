"""Examine a workbook: vary its mapped inputs, and have the second engine confirm a failure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Data
from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.questions import Question, build_question, question_of, reference_for
from gumcheck.grading.workbook.calculation import NO_NUMBER, Calculation
from gumcheck.kinds import module_of
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record.messages import Message, message
from gumcheck.record.protocol import Answer
from gumcheck.runs.examiners.base import Review, task_of
from gumcheck.runs.examiners.workbook_findings import Trial, findings
from gumcheck.runs.examiners.workbook_variations import Variations
from gumcheck.solving.fresh import renamed, varied
from gumcheck.solving.plan import Plan
from gumcheck.tools.base import Task
from gumcheck.tools.workbook.tool import WorkbookReply, WorkbookTool
from gumcheck.tools.workbook.untested import mapped_cells, unvaried_inputs
from gumcheck.workbook.branch_coverage import BranchCoverage
from gumcheck.workbook.cells import as_text

_MAIN_RESULTS = ("u", "limit", "index")  # of a subject, by which a term is seen to dominate


class WorkbookExaminer:
    """Gives every block of cells each case, and fresh problems of its own."""

    def __init__(self, tool: WorkbookTool, named: Sequence[Case], plan: Plan) -> None:
        self.tool, self.plan, self._first = tool, plan, named[0]
        for case in named:
            if case.file.refusal:
                remedy = "leave this case out"
                raise case.text.error(["refusal"], "a workbook cannot refuse", remedy)
        tool.resolve_map([task_of(self._question(case)) for case in named])
        self._branches = BranchCoverage(tool.graph, tool.graph.feeding(tool.result_cells))
        keys, marks = module_of(named[0].file.kind, "fresh").VARIED, self._branches.thresholds()
        self._variations = [Variations(keys, b.inputs, marks, self._spread) for b in tool.blocks]
        self.cases: list[Case] = []
        self._places: list[tuple[int, int | None]] = []  # each case's point and variation
        for point, variations in enumerate(self._variations):
            own = [renamed(case, f"point-{point + 1}") if point else case for case in named]
            self.cases += [*own, *varied(own, plan.fresh, plan.seed, variations)]
            numbers = [None] * len(own) + [*range(1, plan.fresh + 1)] * len(own)
            self._places += ((point, number) for number in numbers)
        self._tasks: list[Task] = []
        self._calculations: list[Calculation] = []

    def ask(self, advance: Advance) -> list[list[Exchange]]:
        def progress(copies: int) -> None:
            advance(done := max(0, copies - 2), self.cases[done].file.id, 1.0)

        questions, self._tasks = self.questions()
        replies = self.tool.answer(self._tasks, progress)
        self._calculations = list(map(self.calculation, questions, self._tasks, replies))
        return [[_exchange(*pair)] for pair in zip(self._calculations, replies, strict=True)]

    def questions(self) -> tuple[list[Question], list[Task]]:
        """Ask for the usual results, and for whatever else the map has a cell for."""
        questions, tasks = [], []
        for case, (point, variation) in zip(self.cases, self._places, strict=True):
            usual = self._question(case)
            names = {*usual.request.quantities, *self.tool.blocks[point].result_cells}
            wider = question_of(usual.run, usual.request.problem, "analytic", self.plan.seed, names)
            questions.append(replace(wider, followed=usual.followed))
            tasks.append(replace(task_of(wider), point=point, variation=variation))
        return questions, tasks

    def calculation(self, question: Question, task: Task, reply: WorkbookReply) -> Calculation:
        data, is_fresh = task.case.text.data["problem"], task.variation is not None
        sizes = (term.value(data) for term in self._variations[task.point].terms if is_fresh)
        has_zero = any(not (np.ptp(size) if isinstance(size, list) else size) for size in sizes)
        cells = self.tool.blocks[task.point].result_cells
        return Calculation(question, reply.copy, cells, is_fresh, has_zero)

    def review(self, graded: Sequence[Sequence[Graded]]) -> Review:
        parts = zip(self._tasks, self._calculations, graded, strict=True)
        trials = [Trial(task, calculation, answer) for task, calculation, [answer] in parts]
        confirmed_by, notes = self._confirm([trial for trial in trials if trial.failed])
        workbook = findings(self.tool, trials, self._branches, self.plan.digits)
        copies = [(self.tool.blocks[trial.task.point], trial.calculation.copy) for trial in trials]
        return Review(
            [[trial.graded] for trial in trials],
            [*self.tool.stored.notes, *notes, *self._notes(trials)],
            cells=list(mapped_cells(self.tool.blocks, copies)),
            workbook=workbook.model_copy(update={"confirmed_by": confirmed_by}),
        )

    def _question(self, case: Case) -> Question:
        data = case.text.data["problem"]
        return build_question(_whole(case), data, "analytic", self.tool.conventions, self.plan)

    def _spread(self, data: Data) -> list[float]:
        """Return the main uncertainties of a problem; none if it is invalid."""
        try:
            results = reference_for(_whole(self._first), data, self.tool.conventions).results
        except InputError:
            return []
        subjects = dict.fromkeys(result.subject[:1] for result in results.by_name.values())
        outputs = (s for s in subjects if data.get("inputs", {}).keys().isdisjoint(s))
        names = (".".join((*subject, key)) for subject in outputs for key in _MAIN_RESULTS)
        return [results.by_name[name].analytic or 0.0 for name in names if name in results.by_name]

    def _confirm(self, failed: Sequence[Trial]) -> tuple[str, list[Message]]:
        """Withdraw the failures that the second engine finds right.

        Return that engine's name if it confirms any, and a note if it could not.
        """
        if not failed:
            return "", []
        if (second := self.tool.second_engine) is None:
            return "", [message("workbook.no-second-engine")]
        is_confirmed, replies = False, self.tool.answer_again([trial.task for trial in failed])
        for trial, reply in zip(failed, replies, strict=True):
            calculation = replace(trial.calculation, copy=reply.copy)
            again = _exchange(calculation, reply).graded(self.plan.digits, z=0.0)
            is_confirmed |= bool(trial.failed & again.having("fail"))
            if disputed := trial.failed & again.having("pass"):
                trial.graded = self._without(disputed, trial.graded, again, second.name)
        if is_confirmed:
            return second.name, []
        note = message("workbook.unconfirmed", engine=second.name)
        return "", [note] * any(trial.failed for trial in failed)

    def _without(self, disputed: set[str], first: Graded, second: Graded, engine: str) -> Graded:
        """Grade the first engine's answer with an error in place of each disputed result."""
        answer = first.answer
        assert isinstance(answer, Answer)
        errors = answer.reasons("error") | {
            name: f"{first.reply.entries[name].where}: the engines disagree. "
            f"{self.tool.engine.name} gives {as_text(first.reported(name), 10)}; "
            f"{engine} gives {as_text(second.reported(name), 10)}, which is right."
            for name in disputed
        }
        reply = replace(first.reply, answer=answer.model_copy(update={"error": errors}))
        return Exchange(first.question, reply).graded(self.plan.digits, z=0.0)

    def _notes(self, trials: Sequence[Trial]) -> Iterator[Message]:
        book, turns = self.tool.graph.book, self._variations[0].turns
        copies = [trial.calculation.copy for trial in trials if trial.task.point == 0]
        if all(copy.written == copies[0].written for copy in copies):
            yield message("workbook.one-problem")
        elif self.plan.fresh < turns:
            yield message("workbook.few-problems", turns=turns)
        yield from unvaried_inputs(self.tool.blocks[0], self._first, copies if trials[1:] else [])
        answers = (t.graded.answer for t in trials if isinstance(t.graded.answer, Answer))
        if count := sum(NO_NUMBER in answer.reasons("unsupported").values() for answer in answers):
            yield message("workbook.no-number", count=count, reason=NO_NUMBER)
        if book.outside:
            yield message("workbook.links", links=book.outside)
        if book.has_pivots:
            yield message("workbook.pivot-table")


def _exchange(calculation: Calculation, reply: WorkbookReply) -> Exchange:
    return Exchange(calculation.question, calculation.for_grading(reply))


def _whole(case: Case) -> Case:
    """Return the case with all its results, even if it is packed."""
    return replace(case, file=case.file.model_copy(update={"packed": False}))
