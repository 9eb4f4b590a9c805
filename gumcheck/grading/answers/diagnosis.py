"""Name the catalogued mistakes that would give a tool's wrong numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from gumcheck.grading.answers.detection import mistaken_answer
from gumcheck.grading.answers.marking import Graded
from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.kinds.common.fault import Fault
from gumcheck.record.protocol import Answer
from gumcheck.record.schema import Check

_SAME_SIZE = 10  # an erratic mistake matches an error within this factor of its own
_SHARP = 1e-3  # a tolerance this far below the error makes a chance match unlikely
_OTHER_VALUE = 0.25  # against a mistake, where the tool is wrong in another way: it may make two

Predict = Callable[[Fault, Question], Answer | None]


@dataclass(frozen=True)
class _Fit:
    """How a mistake bears on one answer: the failures that it explains, and what speaks against."""

    explained: frozenset[str] = frozenset()
    against: float = 0


@dataclass(frozen=True)
class _Pair:
    """The tool's error in one check, and the error that a mistake would make there."""

    check: Check
    error: float
    its_error: float

    @property
    def failed(self) -> bool:
        return self.check.status == "fail"

    def predicts(self, tolerances: float) -> bool:
        return abs(self.its_error) > tolerances * self.check.tolerance

    @property
    def is_same(self) -> bool:
        """Whether they match. Both simulations have noise, and a tolerance grows with the value."""
        check = self.check
        growth = max(1.0, abs((check.reported or 0.0) / (check.reference or math.inf)))
        noise = math.sqrt(2) if check.method == "monte-carlo" else 1
        return abs(self.error - self.its_error) <= check.tolerance * growth * noise

    @property
    def repeats(self) -> bool:
        """Whether it should repeat. A shortest interval need not: a flat distribution has many."""
        return self.check.role != "shortest-end"

    @property
    def is_sharp(self) -> bool:
        return self.check.tolerance < _SHARP * abs(self.error)

    @property
    def is_of_same_size(self) -> bool:
        small, large = sorted((abs(self.error), abs(self.its_error)))
        return large <= _SAME_SIZE * small


def diagnose(graded: Sequence[Graded], predict: Predict = mistaken_answer) -> list[list[Check]]:
    """Return each answer's checks, the failed ones with the matching mistakes, likeliest first.

    A mistake is ranked over the whole run: by the failures that it explains, less the answers that
    it would have changed otherwise. One that is contradicted more than it explains is not named.
    """
    samples = {
        i: _first_failure(answer) for i, answer in enumerate(graded) if answer.having("fail")
    }
    fits: dict[str, dict[int, _Fit]] = {}
    for fault in CATALOGUE.values():
        own = {
            i: _fit(fault, answer, predict(fault, answer.question)) for i, answer in samples.items()
        }
        if methods := {graded[i].question.request.method for i in own if own[i].explained}:
            others = (
                i
                for i, answer in enumerate(graded)
                if answer.question.request.method in methods
                and (
                    samples[i] is not answer
                    if i in samples
                    else not answer.question.run.case.file.packed
                )
            )
            fits[fault.id] = own | {
                i: _fit(fault, graded[i], predict(fault, graded[i].question)) for i in others
            }
    scores = {name: _score(CATALOGUE[name], list(own.values())) for name, own in fits.items()}
    ranked = sorted((name for name in scores if scores[name] >= 0), key=lambda name: -scores[name])
    return [
        [
            _named(check, [n for n in ranked if check.quantity in fits[n].get(i, _Fit()).explained])
            for check in answer.checks
        ]
        for i, answer in enumerate(graded)
    ]


def _first_failure(graded: Graded) -> Graded:
    """Cut a packed case to one problem: only a mistake that explains something is put to all."""
    failed = next(check.quantity for check in graded.checks if check.status == "fail")
    for part in graded.question.parts():
        if failed in part.request.quantities:
            checks = [check for check in graded.checks if check.quantity in part.request.quantities]
            return replace(graded, question=part, checks=checks)
    return graded


def _named(check: Check, mistakes: list[str]) -> Check:
    return check.model_copy(update={"diagnosis": mistakes}) if mistakes else check


def _score(fault: Fault, fits: list[_Fit]) -> float:
    """Weigh the evidence for a mistake. An erratic one matches loosely, and so counts for less."""
    score = sum(len(fit.explained) - fit.against for fit in fits)
    return score / 2 if fault.erratic else score


def _fit(fault: Fault, graded: Graded, predicted: Answer | None) -> _Fit:
    checks = [check for check in graded.checks if check.status in ("pass", "fail")]
    if predicted is None or not checks:
        return _Fit()
    if predicted.refused is not None or graded.question.run.case.file.refusal:
        # The mistake refuses a valid problem, or answers an invalid one. Did the tool?
        alike = all(check.status == "fail" and check.reported is None for check in checks)
        return _Fit(frozenset(c.quantity for c in checks)) if alike else _Fit(against=1)
    values = predicted.results or {}
    pairs = [
        _Pair(check, check.reported - check.reference, value - check.reference)
        for check in checks
        if (value := values.get(check.quantity)) is not None
        and check.reported is not None
        and check.reference is not None
    ]
    return _fit_by_size(pairs) if fault.erratic else _fit_by_value(pairs)


def _fit_by_value(pairs: list[_Pair]) -> _Fit:
    """Match by value. A loose match, as of two simulations, counts only if the rest fits too."""
    misses = [pair for pair in pairs if not pair.is_same and pair.predicts(2)]
    loose = not any(pair.repeats or not pair.failed for pair in misses)
    explained = (
        pair.check.quantity
        for pair in pairs
        if pair.failed and pair.is_same and pair.predicts(0.5) and (pair.is_sharp or loose)
    )
    against = sum(_OTHER_VALUE * pair.repeats if pair.failed else 1 for pair in misses)
    return _Fit(frozenset(explained), against)


def _fit_by_size(pairs: list[_Pair]) -> _Fit:
    """Match errors that never repeat by where they occur, and by their size."""
    predicted = [pair for pair in pairs if pair.predicts(1)]
    explained = {p.check.quantity for p in predicted if p.failed and p.is_of_same_size}
    return _Fit(frozenset(explained), len(predicted) - len(explained))
