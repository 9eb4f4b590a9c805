"""Where a wrong cell holds another right quantity than the map says, what to write instead."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Data
from gumcheck.grading.answers.questions import build_question
from gumcheck.solving.plan import Plan
from gumcheck.tools.workbook.calculation import Calculation
from gumcheck.tools.workbook.mapped_cells import MappedResult

_MOST_PROBLEMS = 6
# The ending of the other result's name, what the problem needs for it, and the advice.
_OTHERS: list[tuple[str, Data, str]] = [
    (
        "_differences",
        {"differences": True},
        "the result of Kragten's method. Map it as {name}, with differences = true in the case",
    ),
    ("_floored", {}, "the larger of U and the CMC. Map it as {name}"),
    ("_rounded", {}, "the rounded value. Map it as {name}"),
    *(
        (
            "_rounded",
            {"round_u": rule},
            (
                f"U rounded by another rule. Map it as {{name}}, and declare "
                f'conventions.round_u = "{rule}"'
            ),
        )
        for rule in ("up", "up-over-5-percent", "nearest")
    ),
    (
        "",
        {"dof_rounding": "fractional"},
        (
            "the value for fractional degrees of freedom. Declare "
            'conventions.dof_rounding = "fractional"'
        ),
    ),
]


def advice(problems: Sequence[Calculation], wrong: Sequence[MappedResult]) -> Iterator[str]:
    """``problems`` are those in which a result is wrong."""
    for one in wrong:
        with suppress(ValueError):
            some = problems[:_MOST_PROBLEMS]
            if text := _other(some, one, [problem.number(one)[0] for problem in some]):
                yield f"{one.address} is mapped as {one.name}, but holds {text}."


def _other(problems: Sequence[Calculation], one: MappedResult, values: list[float]) -> str:
    own = [_result(problem, one.name, {}) for problem in problems]
    if all(own) and all(values):
        factor = 10.0 ** round(math.log10(abs(values[0] / own[0])))
        if factor != 1 and _equal(values, [factor * value for value in own]):
            return f"{factor:g} times that. Check the units in the map, and in the sheet"
    for ending, change, text in _OTHERS:
        name = one.name.removesuffix(ending) + ending
        if _equal(values, [_result(problem, name, change) for problem in problems]):
            return text.format(name=name)
    return ""


def _equal(values: Sequence[float], others: Sequence[float]) -> bool:
    return any(others) and all(
        math.isclose(a, b, rel_tol=1e-8) for a, b in zip(values, others, strict=True)
    )


def _result(problem: Calculation, name: str, change: Data) -> float:
    """Zero if there is none."""
    case, results = problem.question.run.case, problem.results
    if change:
        try:
            data = problem.question.followed | change
            results = build_question(case, data, "analytic", {}, Plan()).run.results.by_name
        except InputError:
            return 0.0
    return (results[name].analytic if name in results else None) or 0.0
