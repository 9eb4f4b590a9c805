"""The ``--digits`` that fits a tool which is right, but to fewer digits than were required."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from gumcheck.grading.answers.diagnosis import Graded
from gumcheck.grading.answers.marking import grade
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.record.schema import Check, FewerDigits

_NEARLY_RIGHT = 4.0  # correct digits; rounding to five significant ones leaves at least 4.3
_MOST, _FEWEST = 8, 2  # about tight agreement; and what JCGM 100 7.2.6 states of an uncertainty

Answered = Sequence[tuple[Graded, Answer | Mishap]]
Place = tuple[int, str]  # which answer, and its quantity
Missed = dict[Place, bool]  # whether it is judged by its u, or must be exact


def fewer_digits(answered: Answered, required: int | None, z: float) -> FewerDigits | None:
    """None unless most of the values that missed are close. Each accuracy is graded anew.

    Values that are far off are set aside, so that one mistake does not hide what ails the rest.
    A count, or an estimate far larger than its u, may need more digits than the tool gives,
    whatever is required. If so, the most digits that fit all the other values are named.
    """
    far = {
        (index, check.quantity)
        for index, (graded, _) in enumerate(answered)
        for check in graded.checks
        if _misses(check) and (check.correct_digits or 0.0) < _NEARLY_RIGHT
    }
    answered = [(_inexact(graded), answer) for graded, answer in answered]
    close = _missed(answered, required, z, far)
    if len(close) <= len(far):
        return None
    fitting = None
    for digits in range(required - 1 if required else _MOST, _FEWEST - 1, -1):
        left = _missed(answered, digits, z, far)
        passing = len(close) - len(left)
        found = FewerDigits(digits=digits, values=len(close), passing=passing, far=len(far))
        if not left:
            return found
        if not fitting and all(left.values()) and left.keys() < close.keys():
            fitting = found
    return fitting


def _inexact(graded: Graded) -> Graded:
    """Without the values that are missing or right to rounding, which no accuracy could miss."""
    off = {
        check.quantity
        for check in graded.checks
        for one in check.comparisons[:1]
        if not one.agrees or abs(one.value - one.reference) > one.basis.get("arithmetic", 0.0)
    }
    asked = [result for result in graded.question.asked if result.name in off]
    return Graded(replace(graded.question, asked=asked), graded.checks)


def _misses(check: Check) -> bool:
    return check.status == "fail" and check.reported is not None


def _missed(answered: Answered, digits: int | None, z: float, far: Collection[Place]) -> Missed:
    missed = {}
    for index, (graded, answer) in enumerate(answered):
        run = graded.question.run
        for check in filter(_misses, grade(graded.question, answer, digits, z)):
            result = run.results.by_name[check.quantity]
            if (index, check.quantity) not in far:
                missed[index, check.quantity] = result.exact or bool(result.u)
    return missed
