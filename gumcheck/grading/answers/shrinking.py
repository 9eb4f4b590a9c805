"""Cut a failing problem down while the tool still fails on it."""

import json
from collections.abc import Mapping
from typing import Any, Protocol

from gumcheck.files.errors import InputError
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.record.protocol import Answer, Greeting, Mishap, Request
from gumcheck.record.schema import Check, Reproducer
from gumcheck.solving.plan import Plan

_ATTEMPTS = {"analytic": 60, "monte-carlo": 12}


class Askable(Protocol):
    """A tool that takes further problems."""

    greeting: Greeting | None

    def ask(self, request: Request) -> Answer | Mishap: ...


def smallest_reproducer(
    tool: Askable, question: Question, check: Check, plan: Plan, z: float, shrink: bool
) -> Reproducer:
    """Seek the smallest problem on which ``check`` still fails, with one quantity asked."""
    if question.asked and check.status == "fail":
        question, check = _unpacked(tool, question.only(check.quantity), check, plan, z)
        if shrink and tool.greeting and not question.run.case.file.packed:
            question, check = _shrunk(tool, question, check, tool.greeting.conventions, plan, z)
    return reproducer(
        question, check, json.dumps(question.request.model_dump(), ensure_ascii=False)
    )


def reproducer(question: Question, check: Check, request: str) -> Reproducer:
    """Show the problem as the tool got it; of a packed case, only the part that went wrong."""
    case, data = question.run.case, question.request.problem
    if case.file.packed:
        data = case.problem.part(data, tuple(check.subject))
    problem = type(case.problem).model_validate(data)
    return Reproducer(
        request=request,
        check=check,
        equations=problem.equations(),
        inputs=problem.input_tables(case.units),
    )


def _unpacked(
    tool: Askable, question: Question, check: Check, plan: Plan, z: float
) -> tuple[Question, Check]:
    """Return the one problem of a packed case, if the tool fails on it alone too."""
    if question.run.case.file.packed:
        alone = question.part(question.asked)
        [again] = grade(alone, tool.ask(alone.request), plan.digits, z)
        if again.status == "fail":
            return alone, again
    return question, check


def _shrunk(
    tool: Askable,
    question: Question,
    check: Check,
    conventions: Mapping[str, Any],
    plan: Plan,
    z: float,
) -> tuple[Question, Check]:
    case, method, quantity = question.run.case, question.request.method, check.quantity
    subject = tuple(check.subject)
    tried = [question.request.problem]
    candidates = case.problem.reductions(question.request.problem, subject)
    attempts = _ATTEMPTS[method]
    while attempts and (data := next(candidates, None)) is not None:
        if data in tried:
            continue
        tried.append(data)
        try:
            smaller = build_question(case, data, method, conventions, plan).only(quantity)
        except InputError:  # the reduction took away something that the problem needs
            continue
        attempts -= 1
        if not smaller.asked:
            continue
        if isinstance(answer := tool.ask(smaller.request), Mishap):
            break
        [again] = grade(smaller, answer, plan.digits, z)
        if again.status == "fail" and (again.reported is None) == (check.reported is None):
            question, check = smaller, again
            candidates = smaller.run.case.problem.reductions(data, subject)
    return question, check
