"""The ``--digits`` that fits a tool which is right, but to fewer digits than were required."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from gumcheck.grading.answers.marking import Graded, grade
from gumcheck.record.schema import Check, FewerDigits

_NEARLY_RIGHT = 4.0  # correct digits; rounding to five significant ones leaves at least 4.3
_MOST, _FEWEST = 8, 2  # about tight agreement; and what JCGM 100 7.2.6 states of an uncertainty

Place = tuple[int, str]  # which answer, and its quantity
Missed = dict[Place, bool]  # whether it is judged by its u, or must be exact


def fewer_digits(answers: Sequence[Graded], required: int | None, z: float) -> FewerDigits | None:
    """Find the accuracy that the answers have, if most of the values that missed are close.

    Values that are far off are set aside, so that one mistake does not hide what ails the rest.
    A count, or an estimate far larger than its u, may need more digits than the tool gives,
    whatever is required. If so, the most digits that fit all the other values are named.
    """
    far = {
        (index, check.quantity)
        for index, graded in enumerate(answers)
        for check in graded.checks
        if _misses(check) and (check.correct_digits or 0.0) < _NEARLY_RIGHT
    }
    if len(close := _missed(answers, far)) <= len(far):
        return None
    fitting, inexact = None, [_inexact(graded) for graded in answers]
    for digits in range(required - 1 if required else _MOST, _FEWEST - 1, -1):
        again = [replace(a, checks=grade(a.question, a.answer, digits, z)) for a in inexact]
        left = _missed(again, far)
        passing = len(close) - len(left)
        fewer = FewerDigits(digits=digits, values=len(close), passing=passing, far=len(far))
        if not left:
            return fewer
        if not fitting and all(left.values()) and left.keys() < close.keys():
            fitting = fewer
    return fitting


def _inexact(graded: Graded) -> Graded:
    """Leave out the values that are missing or right to rounding, which no accuracy could miss."""
    off = {
        check.quantity
        for check in graded.checks
        for c in check.comparisons[:1]
        if not c.agrees or abs(c.value - c.reference) > c.basis.get("arithmetic", 0.0)
    }
    asked = [result for result in graded.question.asked if result.name in off]
    return replace(graded, question=replace(graded.question, asked=asked))


def _misses(check: Check) -> bool:
    return check.status == "fail" and check.reported is not None


def _missed(answers: Sequence[Graded], far: Collection[Place]) -> Missed:
    missed = {}
    for index, graded in enumerate(answers):
        for check in filter(_misses, graded.checks):
            result = graded.question.run.results.by_name[check.quantity]
            if (index, check.quantity) not in far:
                missed[index, check.quantity] = result.exact or bool(result.u)
    return missed
