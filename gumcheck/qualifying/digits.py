"""The ``--digits`` that fits a tool which is right, but to fewer digits than were required."""

from collections.abc import Sequence

from gumcheck.comparing.yardstick import yardstick
from gumcheck.faults.diagnosis import Graded
from gumcheck.qualifying.grading import grade
from gumcheck.qualifying.protocol import Answer
from gumcheck.qualifying.tool import Mishap
from gumcheck.record.schema import FewerDigits

_NEARLY_RIGHT = 4.0  # correct digits; rounding to five significant ones leaves at least 4.3
_MOST, _FEWEST = 8, 2  # about tight agreement; and what JCGM 100 7.2.6 states of an uncertainty

Answered = Sequence[tuple[Graded, Answer | Mishap]]
Missed = dict[tuple[int, str], bool]  # by answer and quantity: whether it is judged by its u


def fewer_digits(answered: Answered, required: int | None, z: float) -> FewerDigits | None:
    """None if any number is plainly wrong. The answers are graded again at each accuracy.

    An estimate far larger than its u may need more digits than the tool gives, whatever is
    required. If so, the most digits that fit all the other values are named.
    """
    checks = (check for graded, _ in answered for check in graded.checks)
    wrong = (c.correct_digits for c in checks if c.status == "fail" and c.reported is not None)
    if any((digits or 0.0) < _NEARLY_RIGHT for digits in wrong):
        return None
    if not (missed := _missed(answered, required, z)):
        return None
    fitting = None
    for digits in range(required - 1 if required else _MOST, _FEWEST - 1, -1):
        left = _missed(answered, digits, z)
        found = FewerDigits(digits=digits, values=len(missed), passing=len(missed) - len(left))
        if not left:
            return found
        if not fitting and all(left.values()) and left.keys() < missed.keys():
            fitting = found
    return fitting


def _missed(answered: Answered, digits: int | None, z: float) -> Missed:
    missed = {}
    for index, (graded, answer) in enumerate(answered):
        run = graded.question.run
        for check in grade(graded.question, answer, digits, z):
            if check.status == "fail" and check.reported is not None:
                stick = yardstick(run, run.results.by_name[check.quantity])
                missed[index, check.quantity] = stick.u is not None
    return missed
