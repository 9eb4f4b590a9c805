"""Requests that the unchanged library answers rightly, with the lines that each one runs."""

import signal
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gumcheck.grading import tolerances
from gumcheck.grading.answers.marking import Exchange, grade
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.grading.answers.undeclared_keys import as_declared
from gumcheck.loading.cases import Case
from gumcheck.record.protocol import Answer, Greeting
from gumcheck.record.replies import Reply
from gumcheck.record.schema import Method
from gumcheck.runs.examiners.packed_cases import unpacked
from gumcheck.solving.plan import Plan
from mutation.library import Library, Lines

_MULTIPLE = tolerances.multiple(2000)  # about that of a whole run


@dataclass(frozen=True)
class Probe:
    """A request, and each result's reference and tolerance. With none, a refusal is due."""

    request: dict[str, Any]
    right: dict[str, tuple[float, float]]
    lines: frozenset[tuple[str, int]]
    seconds: float

    def outcome(self, ask: Any) -> str:
        """Ask, and return "wrong" for a wrong number, "broken" for an error, and "" otherwise."""
        signal.alarm(5 + int(3 * self.seconds))
        answer = ask(self.request)
        if not self.right:
            return "" if "refused" in answer or "unsupported" in answer else "wrong"
        values, errors = answer.get("results", {}), answer.get("error", {})
        for name, (reference, tolerance) in self.right.items():
            if abs(values.get(name, reference) - reference) > tolerance:
                return "wrong"
        lost = "refused" in answer or isinstance(errors, str) or self.right.keys() & errors
        return "broken" if lost else ""


def probes(
    library: Library, posed: Sequence[tuple[Case, Method]], trials: int, every_result: bool
) -> tuple[list[Probe], Lines]:
    """Ask and grade as ``qualify`` does; return the probes, and the lines that run on import."""
    with library.watching() as on_import:
        ask = library.load()
    greeting, plan = Greeting.model_validate(ask({"type": "hello"})), Plan(trials=trials)
    watched: dict[str, tuple[Lines, float]] = {}

    def exchange(question: Question) -> Exchange:
        start = time.perf_counter()
        with library.watching() as lines:
            answer = ask(question.request.model_dump())
        watched[question.request.id] = lines, time.perf_counter() - start
        return Exchange(question, Reply(Answer.model_validate(answer)))

    answered = []
    for question in _questions(posed, greeting, plan, every_result):
        for part in unpacked(exchange(question), exchange):
            checks = [
                c for c in grade(part.question, part.answer, None, _MULTIPLE) if c.status == "pass"
            ]
            right = {c.quantity: (c.reference, c.tolerance) for c in checks if c.comparisons}
            request = (
                part.question.request if part.question.request.id in watched else question.request
            )
            lines, seconds = watched[request.id]
            if checks:
                answered.append(Probe(request.model_dump(), right, frozenset(lines), seconds))
    return answered, on_import


def _questions(
    posed: Sequence[tuple[Case, Method]], greeting: Greeting, plan: Plan, every_result: bool
) -> Iterator[Question]:
    for case, method in posed:
        if case.file.kind in greeting.kinds and method in greeting.methods:
            names = _Everything() if every_result and method == "analytic" else None
            data, conventions = case.text.data["problem"], greeting.conventions
            question = build_question(case, data, method, conventions, plan, names, greeting.takes)
            question = as_declared(question, greeting)
            if question.request.quantities and not question.lacking:
                yield question


class _Everything(frozenset[str]):
    def __contains__(self, name: object) -> bool:
        return True
