"""Put every catalogued mistake to the cases, and see that each is caught and named."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.grading import tolerances, verdicts
from gumcheck.grading.answers.detection import mistaken_answer
from gumcheck.grading.answers.diagnosis import diagnose
from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.kinds.common.fault import Fault
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance, Watcher
from gumcheck.record.protocol import Answer
from gumcheck.record.replies import Reply
from gumcheck.record.schema import METHODS, Verdict
from gumcheck.rendering.wording import file_text
from gumcheck.solving.plan import Plan


@dataclass(frozen=True)
class Outcome:
    """A planted mistake. Of its ``failures``, ``named_first`` are diagnosed as it first."""

    fault: Fault
    cases: list[str]
    failures: int
    named_first: int
    most_named: str | None


class _Predictions:
    """What each mistake would answer, computed once. A simulation has other random numbers than
    the planted tool's, as it would have for a real tool."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str], Answer | None] = {}

    def __call__(self, fault: Fault, question: Question) -> Answer | None:
        if (key := (fault.id, question.request.id)) not in self._known:
            self._known[key] = mistaken_answer(fault, question)
        return self._known[key]

    def of_planted(self, fault: Fault, question: Question) -> Answer | None:
        if question.request.trials:
            return mistaken_answer(fault, question, seed=1)
        return self(fault, question)


def selftest(cases: Sequence[Case], plan: Plan, watcher: Watcher) -> list[Outcome]:
    """Plant each mistake. Packed cases are left out: they are for those not in the catalogue."""
    cases = [case for case in cases if not case.file.packed]
    with watcher.progress(len(cases) + len(CATALOGUE)) as advance:
        return _planted(cases, plan, advance)


def _planted(cases: Sequence[Case], plan: Plan, progress: Advance) -> list[Outcome]:
    """Grade each mistake as a tool would be. ``progress`` counts cases, then mistakes."""
    simulated = {fault.kind for fault in CATALOGUE.values() if "monte-carlo" in fault.methods}
    questions: list[Question] = []
    for index, case in enumerate(cases):
        progress(index, case.file.id, 0.0)
        methods = METHODS if case.file.kind in simulated else METHODS[:1]
        data = case.text.data["problem"]
        questions += (build_question(case, data, method, {}, plan) for method in methods)
    z = tolerances.multiple(sum(len(q.asked) for q in questions if q.request.trials))
    predictions, outcomes = _Predictions(), []
    for index, fault in enumerate(CATALOGUE.values(), len(cases)):
        progress(index, fault.id, 0.0)
        own = [q for q in questions if q.request.kind == fault.kind and q.request.quantities]
        asked = (Exchange(q, Reply(_completed(q, predictions.of_planted(fault, q)))) for q in own)
        graded = [exchange.graded(plan.digits, z) for exchange in asked]
        outcomes.append(_outcome(fault, graded, predictions))
    return outcomes


def _completed(question: Question, mistaken: Answer | None) -> Answer:
    """Answer with the mistake's values, and the reference's own for whatever it leaves alone."""
    if question.run.case.file.refusal or (mistaken and mistaken.refused):
        return mistaken or Answer(id="", refused=str(question.run.refused))
    results = question.run.results
    right = results.monte_carlo if question.request.trials else results.analytic
    return Answer(id="", results={**right, **((mistaken and mistaken.results) or {})})


def _outcome(fault: Fault, graded: list[Graded], predictions: _Predictions) -> Outcome:
    failed = [
        (answer.question.run.case.file.id, check)
        for answer, checks in zip(graded, diagnose(graded, predictions), strict=True)
        for check in checks
        if check.status == "fail"
    ]
    first = Counter(check.diagnosis[0] for _, check in failed if check.diagnosis)
    most_named = first.most_common(1)[0][0] if first else None
    cases = list(dict.fromkeys(case for case, _ in failed))
    return Outcome(fault, cases, len(failed), first[fault.id], most_named)


def verdict(outcomes: Sequence[Outcome]) -> Verdict:
    return verdicts.of_selftest([outcome.failures for outcome in outcomes])


def as_json(outcome: Outcome) -> dict[str, object]:
    fault = outcome.fault
    return {
        "id": fault.id,
        "caught": bool(outcome.cases),
        "cases": outcome.cases,
        "kind": fault.kind,
        "title": fault.title,
        "clause": fault.clause,
        "fix": fault.fix,
        "failed_checks": outcome.failures,
        "named_first": outcome.named_first,
        "diagnosed_as": outcome.most_named,
    }


def lines(outcomes: Sequence[Outcome]) -> list[str]:
    width = max(len(outcome.fault.id) for outcome in outcomes)
    caught = [outcome for outcome in outcomes if outcome.cases]
    right = sum(outcome.most_named == outcome.fault.id for outcome in caught)
    totals = {"caught": caught, "right": right, "verdict": verdict(outcomes)}
    return file_text("selftest.txt", outcomes=outcomes, width=width, **totals).splitlines()
