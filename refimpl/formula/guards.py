"""What the condition of an ``if`` tells about the terms in its branches.

Where ``if(a > b, sqrt(a - b), 0)`` takes the root, a - b is not negative. Interval arithmetic
alone would find the root undefined in every box that the switch runs through.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from refimpl.formula.parser import Formula

_Term = tuple[str, str, tuple[int, ...]]  # a step, with each argument as the first step like it


class Bound(NamedTuple):
    """A limit that the step ``condition`` puts on a term: ``sign`` times ``step``, or zero."""

    condition: int
    is_upper: bool
    step: int | None
    sign: float = 1.0


@lru_cache(maxsize=32)
def bounds_in_branches(formula: Formula) -> dict[int, list[Bound]]:
    """Bound each step that repeats a side of a condition above it, or the sides' difference."""
    first: dict[_Term, int] = {}
    like: list[int] = []
    for index, step in enumerate(formula.steps):
        term = (step.operation, step.text, tuple(like[i] for i in step.arguments))
        like.append(first.setdefault(term, index))
    by_step: dict[int, list[Bound]] = {}
    for step in (step for step in formula.steps if step.operation == "if"):
        condition, then, otherwise = step.arguments
        comparison = formula.steps[condition]
        sides = comparison.arguments[:: 1 if "<" in comparison.operation else -1]
        branches = (condition, then, sides), (then, otherwise, sides[::-1])
        for start, end, (lesser, greater) in branches:
            known = list(_implied(formula, condition, lesser, greater, first, like))
            for index in range(start + 1, end + 1):
                if bounds := [bound for term, bound in known if term == like[index]]:
                    by_step.setdefault(index, []).extend(bounds)
    return by_step


def _implied(
    formula: Formula,
    condition: int,
    lesser: int,
    greater: int,
    first: dict[_Term, int],
    like: list[int],
) -> Iterator[tuple[int | None, Bound]]:
    yield like[lesser], Bound(condition, True, greater)
    yield like[greater], Bound(condition, False, lesser)
    yield first.get(("-", "", (like[lesser], like[greater]))), Bound(condition, True, None)
    yield first.get(("-", "", (like[greater], like[lesser]))), Bound(condition, False, None)
    if formula.steps[lesser].operation == "abs":
        inner = like[formula.steps[lesser].arguments[0]]
        yield inner, Bound(condition, True, greater)
        yield inner, Bound(condition, False, greater, -1.0)
