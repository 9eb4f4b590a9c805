"""Name the catalogued mistakes that would give a tool's wrong numbers."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gumcheck.faults import CATALOGUE
from gumcheck.faults.fault import Fault
from gumcheck.faults.trial import mistaken_answer
from gumcheck.qualifying.protocol import Answer
from gumcheck.qualifying.questions import Question
from gumcheck.record.schema import Check

_SAME_SIZE = 30  # an erratic mistake matches an error within this factor of its own
_SHARP = 1e-3  # a tolerance this far below the error makes a chance match unlikely

Predict = Callable[[Fault, Question], Answer | None]


@dataclass(frozen=True)
class Graded:
    question: Question
    checks: list[Check]


@dataclass(frozen=True)
class _Fit:
    """How a mistake bears on one answer: the failures that it explains, and what speaks against."""

    explained: frozenset[str] = frozenset()
    against: int = 0


def diagnose(graded: Sequence[Graded], predict: Predict = mistaken_answer) -> list[list[Check]]:
    """Each answer's checks, the failed ones with the mistakes that match, the likeliest first.

    A mistake is ranked over the whole run: by the failures that it explains, less the answers that
    it would have changed otherwise. One that is contradicted more than it explains is not named.
    """
    failing = [i for i, one in enumerate(graded) if any(c.status == "fail" for c in one.checks)]
    fits: dict[str, dict[int, _Fit]] = {}
    for fault in CATALOGUE.values():
        found = {i: _fit(fault, graded[i], predict(fault, graded[i].question)) for i in failing}
        if any(fit.explained for fit in found.values()):
            methods = {
                graded[i].question.request.method for i, fit in found.items() if fit.explained
            }
            others = (
                i
                for i, one in enumerate(graded)
                if i not in found and one.question.request.method in methods
            )
            fits[fault.id] = found | {
                i: _fit(fault, graded[i], predict(fault, graded[i].question)) for i in others
            }
    scores = Counter(
        {name: _score(CATALOGUE[name], list(found.values())) for name, found in fits.items()}
    )
    ranked = [name for name, score in scores.most_common() if score > 0]
    return [
        [
            _named(check, [n for n in ranked if check.quantity in fits[n].get(i, _Fit()).explained])
            for check in one.checks
        ]
        for i, one in enumerate(graded)
    ]


def _named(check: Check, mistakes: list[str]) -> Check:
    return check.model_copy(update={"diagnosis": mistakes}) if mistakes else check


def _score(fault: Fault, fits: list[_Fit]) -> float:
    """An erratic mistake matches loosely, so its evidence counts for less."""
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
    explained, against, unexplained = [], 0, False
    for check in checks:
        value = (predicted.results or {}).get(check.quantity)
        if value is None or check.reported is None or check.reference is None:
            continue
        error, its_error = abs(check.reported - check.reference), abs(value - check.reference)
        if _matches(fault, check, abs(check.reported - value), error, its_error):
            explained += [(check, error)] * (check.status == "fail")
        elif its_error > 2 * check.tolerance:
            against += check.status == "pass"
            unexplained = True
    # A loose match counts only where the rest of the answer fits too.
    if unexplained:
        explained = [(c, e) for c, e in explained if c.tolerance < _SHARP * e and not fault.erratic]
    return _Fit(frozenset(check.quantity for check, _ in explained), against)


def _matches(fault: Fault, check: Check, apart: float, error: float, its_error: float) -> bool:
    if check.status == "fail" and its_error <= check.tolerance / 2:
        return False
    if fault.erratic:
        sizes = (max(error, check.tolerance), max(its_error, check.tolerance))
        return max(sizes) <= _SAME_SIZE * min(sizes)
    # Two simulations both have noise; and the tolerance grows with the value that is compared.
    growth = max(1.0, abs((check.reported or 0.0) / (check.reference or math.inf)))
    return apart <= check.tolerance * growth * (
        math.sqrt(2) if check.method == "monte-carlo" else 1
    )
