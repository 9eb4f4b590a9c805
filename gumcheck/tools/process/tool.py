"""A tool under test: greeted, asked, and started again after any mishap."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Self

from gumcheck.files.errors import nearest
from gumcheck.grading import tolerances
from gumcheck.grading.answers.grader import Exchange
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.grading.answers.undeclared_keys import as_declared
from gumcheck.kinds import all_conventions
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.protocol import (
    Answer,
    Greeting,
    Hello,
    Mishap,
    ProtocolError,
    Request,
    read_message,
)
from gumcheck.solving import fresh
from gumcheck.solving.plan import Plan
from gumcheck.tools.base import Answers
from gumcheck.tools.process.packed_cases import unpacked
from gumcheck.tools.process.pipes import Command, Process, ToolError, ToolTimeoutError
from gumcheck.tools.process.served import Served

DEFAULT_TIMEOUT = 120.0
_MOST_FAILED_STARTS = 3
_PROBE_TRIALS, _PROBE_DIGITS = 100_000, 2


class ProcessTool:
    """Use it in a ``with`` block, which ends the process. ``label`` is how the user named it."""

    def __init__(
        self, command: Command | Callable[[], Served], label: str, timeout: float = DEFAULT_TIMEOUT
    ) -> None:
        self.label, self._command, self._timeout = label, command, timeout
        self.files: dict[str, bytes] = {}
        self.greeting: Greeting | None = None
        self.stderr = ""  # of the last exchange, if that went wrong
        self._process: Process | Served | None = None
        self._failed_starts = 0
        self._fixed: list[str] = []  # the kinds of which it solves the user's own cases alone

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._stop(gently=error is None)

    def problems(self, named: Sequence[Case], plan: Plan) -> tuple[list[Case], Plan]:
        cases, count, seed = fresh.with_fresh(named, plan.fresh, plan.seed), plan.fresh, plan.seed
        if not named:
            chosen = fresh.some_of_each_kind([c for c in cases if c.bundled], count, seed)
            return [*cases, *fresh.further(count, seed), *fresh.restated(chosen, 1, seed)], plan
        own = {case.file.kind for case in named if count and not case.bundled}
        self._fixed = sorted(kind for kind in own if not self._is_general(kind, plan))
        chosen = [c.for_tools for c in named if c.bundled or c.file.kind not in self._fixed]
        return [*cases, *fresh.restated(chosen, count, seed)], plan

    def _is_general(self, kind: str, plan: Plan) -> bool:
        """A tool may be written for the user's case alone. Other words would only confuse it."""
        other = fresh.plain(kind)
        checks = (
            check
            for one in self.examine(other, replace(plan, trials=_PROBE_TRIALS))
            for check in grade(one.question, one.answer, _PROBE_DIGITS, tolerances.multiple(100))
        )
        return any(check.status == "pass" and not check.quantity.endswith(".k") for check in checks)

    def answer(self, cases: Sequence[Case], plan: Plan, advance: Advance) -> Answers:
        asked = []
        for index, case in enumerate(cases):
            advance(index, case.file.id, 0.0)
            asked.append(list(self.examine(case, plan)))
        notes = [
            f"Your {kind} cases were varied, but not renamed or rescaled: the tool solved no other "
            "problem of that kind, and seems to be written for them."
            for kind in self._fixed
        ]
        return Answers(asked, self.described(), again=self, notes=notes)

    def examine(self, case: Case, plan: Plan) -> Iterator[Exchange]:
        """One exchange for each method. What it does not declare is not sent, nor simulated."""
        started, data, kind = self.start(), case.text.data["problem"], case.file.kind
        stderr, conventions = self.stderr, self.greeting.conventions if self.greeting else {}
        for method in schema.METHODS if case.file.is_simulated else schema.METHODS[:1]:
            if isinstance(started, Mishap):
                if method == "analytic":
                    yield Exchange(
                        build_question(case, data, method, conventions, plan), started, stderr
                    )
            elif kind in started.kinds and method in started.methods:
                question = build_question(
                    case, data, method, conventions, plan, takes=started.takes
                )
                question = as_declared(question, started)
                if question.request.quantities and question.withheld:
                    yield Exchange(question, question.withheld)
                elif question.request.quantities:
                    yield from unpacked(self._exchange(question), self._exchange)
            elif method == "analytic":
                question = build_question(case, data, method, conventions, plan)
                lacking = (
                    f"the kind '{kind}'" if kind not in started.kinds else "the analytic method"
                )
                yield Exchange(
                    question, Answer(id="", unsupported=f"the tool does not declare {lacking}")
                )

    def _exchange(self, question: Question) -> Exchange:
        return Exchange(question, self.ask(question.request), self.stderr)

    def described(self) -> schema.Tool:
        if (greeting := self.greeting) is None:
            return schema.Tool(name="A tool that did not start", version="", invoked=self.label)
        known = {key: choices[0] for key, choices in all_conventions().items()}
        declared = {key: str(value) for key, value in greeting.conventions.items()}
        return schema.Tool(
            name=greeting.name,
            version=greeting.version,
            invoked=self.label,
            kinds=greeting.kinds,
            methods=greeting.methods,
            takes=greeting.takes,
            conventions={key: declared.get(key, default) for key, default in known.items()},
            other_conventions={key: value for key, value in declared.items() if key not in known},
        )

    def start(self) -> Greeting | Mishap:
        """The greeting of a running tool. After three failed starts in a row it is given up."""
        self.stderr = ""
        if self._process and self._process.is_quiet and self.greeting:
            return self.greeting
        self._stop()
        if self._failed_starts >= _MOST_FAILED_STARTS:
            return Mishap(
                "not-run", f"the tool failed to start {self._failed_starts} times in a row"
            )
        try:
            command = self._command
            self._process = command() if callable(command) else Process(command)
            line = self._process.exchange(Hello().model_dump_json().encode(), self._timeout)
            self.greeting = self._checked(read_message(Greeting, line))
        except (ToolError, ProtocolError) as error:
            self._failed_starts += 1
            return self._mishap(error, "At the greeting,")
        self._failed_starts = 0
        return self.greeting

    def ask(self, request: Request) -> Answer | Mishap:
        if isinstance(started := self.start(), Mishap):
            return started
        assert self._process
        self._process.take_errors()
        try:
            line = self._process.exchange(json.dumps(request.model_dump()).encode(), self._timeout)
            answer = read_message(Answer, line)
            if answer.id != request.id:
                raise ProtocolError(
                    f"it answered with the id {answer.id[:100]!r}, not {request.id!r}"
                )
        except (ToolError, ProtocolError) as error:
            return self._mishap(error, "Asked this problem,")
        if answer.error is not None:
            self.stderr = self._process.take_errors(settle=True)
        return answer

    def _checked(self, greeting: Greeting) -> Greeting:
        if self.greeting not in (None, greeting):
            raise ProtocolError("it described itself differently after a restart")
        for key, choices in all_conventions().items():
            if (value := greeting.conventions.get(key, choices[0])) not in choices:
                remedy = nearest(str(value), choices)
                raise ProtocolError(f"the convention {key} = {value!r} is not known; {remedy}")
        return greeting

    def _mishap(self, error: Exception, when: str) -> Mishap:
        process = self._process
        self._stop()
        self.stderr = process.take_errors() if process else ""
        return Mishap(
            "timeout" if isinstance(error, ToolTimeoutError) else "error", f"{when} {error}."
        )

    def _stop(self, gently: bool = False) -> None:
        process, self._process = self._process, None
        if process:
            process.stop(gently)
