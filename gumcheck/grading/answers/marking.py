"""A tool's answer as checks. It is held against the reference, never against a printed value."""

from collections.abc import Mapping
from typing import Any

from gumcheck.grading import tolerances
from gumcheck.grading.answers import accuracy
from gumcheck.grading.answers.questions import Question
from gumcheck.grading.comparison import compare, correct_digits
from gumcheck.grading.refusals import REFUSAL, refusal_check
from gumcheck.grading.weak_checks import is_weak
from gumcheck.kinds.common.results import Result
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.record.schema import Check, Scale, Status

_LONGEST_MESSAGE = 600
_LARGEST = 1e300  # beyond this a difference could overflow


def grade(question: Question, answer: Answer | Mishap, digits: int | None, z: float) -> list[Check]:
    """``z`` is the multiple of the standard error that a simulated value is allowed."""
    if question.run.case.file.refusal:
        status, message = _of_invalid(answer)
        return [
            refusal_check(status, _short(message), method=question.request.method, feature=REFUSAL)
        ]
    return [_check(question, result, answer, digits, z) for result in question.asked]


def _of_invalid(answer: Answer | Mishap) -> tuple[Status, str]:
    """Only a refusal passes. A crash is no refusal."""
    if isinstance(answer, Mishap):
        return answer.status, answer.message
    if answer.refused is not None:
        return "pass", f"Refused: {answer.refused}"
    if numbers := {name: v for name, v in (answer.results or {}).items() if v is not None}:
        given = ", ".join(f"{name} = {value:.6g}" for name, value in numbers.items())
        return "fail", f"The problem is invalid, and the tool gave {given}."
    for status, reason in (("error", answer.error), ("unsupported", answer.unsupported)):
        if reason is not None:
            text = reason if isinstance(reason, str) else "; ".join(reason.values())
            return "error" if status == "error" else "unsupported", text
    return "not-run", "The tool neither answered nor refused."


def _check(
    question: Question, result: Result, answer: Answer | Mishap, digits: int | None, z: float
) -> Check:
    if why := question.left_out.get(result.name):
        answer = Answer(id="", unsupported=why)
    method, value = question.request.method, result.as_value()
    reference = (result.analytic if method == "analytic" else result.reference) or 0.0
    terms = accuracy.required(result, reference, digits)
    if result.negligible and all(c.quantity != result.name for c in question.run.case.file.checks):
        terms["accuracy"] += result.negligible
    if method == "monte-carlo" and result.simulated:
        terms |= tolerances.for_simulation(result.simulated, z)
    reported = (answer.results or {}).get(result.name) if isinstance(answer, Answer) else None
    status, message = _without_value(result.name, answer)
    if reported is not None and (status in ("error", "fail") or abs(reported) > _LARGEST):
        reported, status, message = None, "error", message or f"The tool gave {reported:g}."
    comparison = compare("tool", reference if reported is None else reported, reference, terms)
    graded: dict[str, Any] = {"comparisons": []}
    if reported is not None:
        status, message = "pass" if comparison.agrees else "fail", ""
        scale = result.scale if abs(reference) <= accuracy.TIGHT * result.scale else 0.0
        graded = {
            "comparisons": [comparison],
            "correct_digits": correct_digits(reported, reference, scale),
            "weak": is_weak(status, [comparison], result.scale),
        }
    return Check(
        quantity=result.name,
        role=result.role,
        subject=list(result.subject),
        label=_label(question, result),
        unit=result.unit,
        status=status,
        tolerance=comparison.tolerance,
        analytic=value.analytic,
        monte_carlo=value.monte_carlo,
        published=None,
        method=method,
        feature=result.feature_by(method) or "other results",
        reference=reference,
        reference_origin=result.expected.origin if result.expected else "",
        reported=reported,
        standard_error=value.standard_error,
        explanation=_short(message),
        shown=Scale(unit=result.unit),
        **graded,
    )


def _label(question: Question, result: Result) -> str:
    """Label a result. In a packed case an output's formula says more than its name."""
    outputs = question.request.problem.get("outputs", {}) if question.run.case.file.packed else {}
    name = result.subject[0] if result.subject else ""
    if name not in outputs or result.role in ("correlation", "covariance"):
        return result.label
    return result.label.replace(name, outputs[name], 1)


def _without_value(name: str, answer: Answer | Mishap) -> tuple[Status, str]:
    """The status if there is no value; an error named for this quantity stands even beside one."""
    if isinstance(answer, Mishap):
        return answer.status, answer.message
    if answer.refused is not None:
        return "fail", f"The problem is valid, and the tool refused it: {answer.refused}"
    has_value = (answer.results or {}).get(name) is not None
    if (error := _reason(answer.error, name)) and not (has_value and isinstance(answer.error, str)):
        return "error", error
    if reason := _reason(answer.unsupported, name):
        return "unsupported", reason
    return "not-run", "" if has_value else "The tool left this result out, and did not say why."


def _reason(given: str | Mapping[str, str] | None, name: str) -> str | None:
    reason = given if given is None or isinstance(given, str) else given.get(name)
    return None if reason is None else reason or "no reason given"


def _short(text: str) -> str:
    """Cut to length, and free of lone surrogates, which UTF-8 cannot hold."""
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}…"
