"""A tool's answer as checks. It is held against the reference, never against a printed value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gumcheck.grading import tolerances
from gumcheck.grading.answers import accuracy
from gumcheck.grading.answers.questions import Question
from gumcheck.grading.comparison import compare, correct_digits
from gumcheck.grading.refusals import REFUSAL, refusal_check
from gumcheck.grading.weak_checks import is_weak
from gumcheck.kinds.common.results import Result
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.record.replies import Entry, Reply
from gumcheck.record.schema import Check, Scale, Status

_LONGEST_MESSAGE = 600
_LARGEST = 1e300  # beyond this a difference could overflow
_SLACK = 1 + 1e-9
_UNGRADED: dict[str, object] = {
    "reported": None,
    "comparisons": [],
    "correct_digits": None,
    "weak": False,
}


@dataclass(frozen=True)
class Exchange:
    """A question with the tool's reply."""

    question: Question
    reply: Reply

    @property
    def answer(self) -> Answer | Mishap:
        return self.reply.answer

    def reported(self, name: str) -> float | None:
        return (self.answer.results or {}).get(name) if isinstance(self.answer, Answer) else None

    def graded(self, digits: int | None, z: float) -> "Graded":
        results, entries = self.question.run.results.by_name, self.reply.entries
        checks = [
            _as_entered(check, entries[name], results[name].exact)
            if (name := check.quantity) in entries
            else check
            for check in grade(self.question, self.answer, digits, z)
        ]
        return Graded(self.question, self.reply, checks)


@dataclass(frozen=True)
class Graded(Exchange):
    checks: list[Check]

    def having(self, *statuses: Status) -> set[str]:
        """Return the names of the results that have one of these statuses."""
        return {check.quantity for check in self.checks if check.status in statuses}


def grade(question: Question, answer: Answer | Mishap, digits: int | None, z: float) -> list[Check]:
    """Check each result that was asked. A simulated one is allowed ``z`` standard errors."""
    if question.run.case.file.refusal:
        status, message = _of_invalid(answer)
        return [
            refusal_check(status, _short(message), method=question.request.method, feature=REFUSAL)
        ]
    return [_check(question, result, answer, digits, z) for result in question.asked]


def _as_entered(check: Check, entry: Entry, exact: bool) -> Check:
    """Allow for the cell of a value: if rounding alone may have put it out, it is not judged.

    One that is within tolerance passes however short it is: a spreadsheet drops trailing zeros.
    """
    update: dict[str, object] = {"where": entry.where}
    if entry.blank and check.status == "not-run":
        update["explanation"] = "The answer is blank."
    elif entry.no_evidence and check.status == "pass":
        update |= _UNGRADED | {"status": "error", "explanation": entry.no_evidence}
    elif check.status == "fail" and check.comparisons and not exact:
        [comparison] = check.comparisons
        error = abs(comparison.value - comparison.reference)
        coarse = entry.step / 2 > comparison.basis.get("accuracy", 0.0) * _SLACK
        if coarse and error <= comparison.tolerance + entry.step / 2:
            explanation = (
                f"{comparison.value:.15g} has too few digits to be judged at the required "
                "accuracy. Give more digits, or require fewer with --digits."
            )
            update |= _UNGRADED | {"status": "not-run", "explanation": explanation}
    return check.model_copy(update=update)


def _of_invalid(answer: Answer | Mishap) -> tuple[Status, str]:
    """Judge the answer to an invalid problem. Only a refusal passes, and a crash is none."""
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
    """Return the status if there is no value. An error that is named stands even beside one."""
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
    """Cut a text to length, and free it of lone surrogates, which UTF-8 cannot hold."""
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}…"
