"""Examine a tool that speaks the protocol."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from gumcheck.grading import tolerances
from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.grading.answers.undeclared_keys import as_declared
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record.messages import message
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.record.replies import Reply
from gumcheck.record.schema import METHODS
from gumcheck.runs.examiners.base import Review, task_of
from gumcheck.runs.examiners.packed_cases import unpacked
from gumcheck.solving import fresh
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.tool import ProcessTool

_PROBE_TRIALS, _PROBE_DIGITS = 100_000, 2


class ProcessExaminer:
    def __init__(self, tool: ProcessTool, named: Sequence[Case], plan: Plan) -> None:
        self.tool, self.plan, count, seed = tool, plan, plan.fresh, plan.seed
        self.cases = fresh.with_fresh(named, count, seed)
        own = {case.file.kind for case in named if count and not case.bundled}
        self._special = sorted(kind for kind in own if not self._is_general(kind))
        if named:
            chosen = [c.for_tools for c in named if c.bundled or c.file.kind not in self._special]
            self.cases += fresh.restated(chosen, count, seed)
        else:
            chosen = fresh.some_of_each_kind([c for c in self.cases if c.bundled], count, seed)
            self.cases += [*fresh.further(count, seed), *fresh.restated(chosen, 1, seed)]

    def ask(self, advance: Advance) -> list[list[Exchange]]:
        asked = []
        for index, case in enumerate(self.cases):
            advance(index, case.file.id, 0.0)
            asked.append(list(examine(self.tool, case, self.plan)))
        return asked

    def review(self, graded: Sequence[Sequence[Graded]]) -> Review:
        notes = [message("qualify.written-for-case", kind=kind) for kind in self._special]
        return Review(graded, notes, again=self.tool)

    def _is_general(self, kind: str) -> bool:
        """Tell whether it solves more than the user's case. If not, a restatement confuses it."""
        exchanges = examine(self.tool, fresh.plain(kind), replace(self.plan, trials=_PROBE_TRIALS))
        z = tolerances.multiple(100)
        graded = (exchange.graded(_PROBE_DIGITS, z) for exchange in exchanges)
        return any(c.status == "pass" and c.role != "k" for answer in graded for c in answer.checks)


def examine(tool: ProcessTool, case: Case, plan: Plan) -> Iterator[Exchange]:
    """Ask one case by each method. What the tool does not declare is not sent, nor simulated."""
    started, kind, ask = tool.start(), case.file.kind, partial(_exchange, tool)
    data = case.text.data["problem"]
    conventions = tool.greeting.conventions if tool.greeting else {}
    if isinstance(started, Mishap):
        question = build_question(case, data, "analytic", conventions, plan)
        yield Exchange(question, Reply(started, tool.stderr))
        return
    for method in METHODS if case.file.is_simulated else METHODS[:1]:
        if kind in started.kinds and method in started.methods:
            question = build_question(case, data, method, conventions, plan, takes=started.takes)
            question = as_declared(question, started)
            if question.request.quantities and question.withheld:
                yield Exchange(question, question.withheld)
            elif question.request.quantities:
                yield from unpacked(ask(question), ask)
        elif method == "analytic":
            lacking = f"the kind '{kind}'" if kind not in started.kinds else "the analytic method"
            answer = Answer(id="", unsupported=f"the tool does not declare {lacking}")
            yield Exchange(build_question(case, data, method, conventions, plan), Reply(answer))


def _exchange(tool: ProcessTool, question: Question) -> Exchange:
    return Exchange(question, *tool.answer([task_of(question)]))
