"""What a tool with a catalogued mistake would answer, and whether a question catches it."""

import math
import tomllib
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.grading.answers.marking import Graded, grade
from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.kinds.common.fault import Fault, MistakenRefusalError
from gumcheck.record import schema
from gumcheck.record.protocol import Answer
from refimpl.montecarlo import Settings

MISTAKES = {
    name: schema.Mistake(id=name, title=fault.title, clause=fault.clause, fix=fault.fix)
    for name, fault in CATALOGUE.items()
}


@cache
def measured_outside() -> list[schema.Measured]:
    """Read what the whole suite was measured to catch of faults that were not chosen for it."""
    text = Path(__file__).with_name("outside.toml").read_text("utf-8")
    return [schema.Measured(**row) for row in tomllib.loads(text)["measured"]]


def mistaken_values(fault: Fault, data: Data, settings: Settings | None) -> dict[str, float]:
    """Compute the finite results that a mistake touches; none if it cannot be made here."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            values = fault.compute(data, settings) or {}
    except (ValueError, ArithmeticError, TypeError):  # the misread problem is invalid, or undefined
        return {}
    return {name: float(v) for name, v in values.items() if v is not None and math.isfinite(v)}


def mistaken_answer(fault: Fault, question: Question, seed: int = 0) -> Answer | None:
    """Answer with a mistake, or None if it changes nothing. ``seed`` picks other random numbers."""
    request = question.request
    if request.kind != fault.kind or request.method not in fault.methods:
        return None
    settings = Settings(request.trials, (request.seed or 0) + 1 + seed) if request.trials else None
    try:
        values = mistaken_values(fault, question.followed, settings)
    except MistakenRefusalError as reason:
        return Answer(id=request.id, refused=str(reason))
    results: dict[str, float | None] = {n: values[n] for n in request.quantities if n in values}
    return Answer(id=request.id, results=results) if results else None


def catches(question: Question, fault: Fault, digits: int | None, z: float) -> bool:
    """Tell whether a check of this question would fail. An error would not count."""
    answer = mistaken_answer(fault, question)
    return answer is not None and any(
        c.status == "fail" for c in grade(question, answer, digits, z)
    )


def detection(
    questions: Sequence[Question], digits: int | None, z: float
) -> schema.Detection | None:
    """Find the mistakes that these questions catch. A mistake's own trap is tried first.

    Packed cases are too large to put every mistake to, so a run of those alone has no figure.
    """
    if questions and not (questions := [q for q in questions if not q.run.case.file.packed]):
        return None
    caught, missed = [], []
    for fault in CATALOGUE.values():
        ordered = sorted(
            questions, key=lambda q: (q.run.case.file.id != fault.witness, bool(q.request.trials))
        )
        if any(catches(question, fault, digits, z) for question in ordered):
            caught.append(fault.id)
        else:
            missed.append(MISTAKES[fault.id])
    return schema.Detection(caught=caught, missed=missed, outside=measured_outside())


def answered(answers: Iterable[Graded]) -> list[Question]:
    """Cut each question down to the results that the tool gave, and leave out those with none."""
    return [
        replace(answer.question, asked=[r for r in answer.question.asked if r.name in names])
        for answer in answers
        if (names := answer.having("pass", "fail"))
    ]
