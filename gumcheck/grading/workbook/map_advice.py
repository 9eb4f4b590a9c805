"""Where a wrong cell holds another right quantity than the map says, what to write instead."""

import math
from collections.abc import Sequence

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Data
from gumcheck.grading.answers.marking import Graded
from gumcheck.grading.answers.questions import reference_for

_MOST_PROBLEMS = 6
_ROUNDED = "_rounded"
_OTHER_RULE = (
    'U rounded by another rule. Map it as {name}, and declare conventions.round_u = "{round_u}"'
)
# The ending of the other result's name, what the problem needs for it, and the advice.
_OTHERS: list[tuple[str, Data, str]] = [
    (
        "_differences",
        {"differences": True},
        "the result of Kragten's method. Map it as {name}, with differences = true in the case",
    ),
    ("_floored", {}, "the larger of U and the CMC. Map it as {name}"),
    (_ROUNDED, {}, "the rounded value. Map it as {name}"),
    *((_ROUNDED, {"round_u": r}, _OTHER_RULE) for r in ("up", "up-over-5-percent", "nearest")),
    (
        "",
        {"dof_rounding": "fractional"},
        "the value for fractional degrees of freedom. Declare "
        'conventions.dof_rounding = "fractional"',
    ),
]


def what_it_holds(name: str, failed: Sequence[Graded]) -> str:
    """Say what the cell of a wrong result holds in the ``failed`` problems, if that is known."""
    problems = failed[:_MOST_PROBLEMS]
    values = [value for graded in problems if (value := graded.reported(name)) is not None]
    if len(values) < len(problems):
        return ""
    own = [_reference(graded, name, {}) for graded in problems]
    if all(own) and all(values):
        factor = 10.0 ** round(math.log10(abs(values[0] / own[0])))
        if factor != 1 and _equal(values, [factor * value for value in own]):
            return f"{factor:g} times that. Check the units in the map, and in the sheet"
    results = (graded.question.run.results.by_name.get(name) for graded in problems)
    is_rounded = any(result and result.exact for result in results)
    for ending, change, text in _OTHERS:
        other = name if is_rounded and ending == _ROUNDED else name + ending
        if _equal(values, [_reference(graded, other, change) for graded in problems]):
            return text.format(name=other, **change)
    return ""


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
