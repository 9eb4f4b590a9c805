"""Where a wrong cell holds another right quantity than the map says, what to write instead."""

import math
from collections.abc import Sequence

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Data
from gumcheck.grading.answers.marking import Graded
from gumcheck.grading.answers.questions import reference_for
from gumcheck.record.messages import Message, message

_MOST_PROBLEMS = 6
_ROUNDED = "_rounded"
_RULES = ("up", "up-over-5-percent", "nearest")
# The ending of the other result's name, what the problem needs for it, and the advice.
_OTHERS: list[tuple[str, Data, str]] = [
    ("_differences", {"differences": True}, "workbook.holds-kragten"),
    ("_floored", {}, "workbook.holds-floored"),
    (_ROUNDED, {}, "workbook.holds-rounded"),
    *((_ROUNDED, {"round_u": rule}, "workbook.holds-other-rule") for rule in _RULES),
    ("", {"dof_rounding": "fractional"}, "workbook.holds-fractional"),
]


def what_it_holds(name: str, failed: Sequence[Graded]) -> Message | None:
    """Say what the cell of a wrong result holds in the ``failed`` problems, if that is known."""
    problems = failed[:_MOST_PROBLEMS]
    values = [value for graded in problems if (value := graded.reported(name)) is not None]
    if len(values) < len(problems):
        return None
    own = [_reference(graded, name, {}) for graded in problems]
    if all(own) and all(values):
        factor = 10.0 ** round(math.log10(abs(values[0] / own[0])))
        if factor != 1 and _equal(values, [factor * value for value in own]):
            return message("workbook.holds-multiple", factor=factor)
    results = (graded.question.run.results.by_name.get(name) for graded in problems)
    is_rounded = any(result and result.exact for result in results)
    for ending, change, code in _OTHERS:
        other = name if is_rounded and ending == _ROUNDED else name + ending
        if _equal(values, [_reference(graded, other, change) for graded in problems]):
            return message(code, name=other, **change)
    return None


def _equal(values: Sequence[float], others: Sequence[float]) -> bool:
    return any(others) and all(
        math.isclose(a, b, rel_tol=1e-8) for a, b in zip(values, others, strict=True)
    )


def _reference(graded: Graded, name: str, change: Data) -> float:
    """Return a result of the problem with this change, or zero if it has none."""
    run = graded.question.run
    try:
        run = reference_for(run.case, graded.question.followed | change) if change else run
    except InputError:
        return 0.0
    return run.results.analytic.get(name) or 0.0
