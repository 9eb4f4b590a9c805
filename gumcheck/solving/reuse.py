"""Solve each problem of a run analytically once, whoever asks for it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from gumcheck.files.tables import Data
from gumcheck.loading.cases import Case
from gumcheck.solving.case import Solution, solve_case

_KEPT: ContextVar[dict[str, Solution]] = ContextVar("solutions")


@contextmanager
def keeping_solutions() -> Iterator[None]:
    """Let ``solve_once`` reuse what it has solved within this block."""
    token = _KEPT.set({})
    try:
        yield
    finally:
        _KEPT.reset(token)


def solve_once(case: Case, data: Data | None = None) -> Solution:
    """Solve a case for its analytic numbers. ``data`` states its problem, if its file does not."""
    kept, problem, file = _KEPT.get({}), case.problem, case.file
    conventions = {name: getattr(problem, name) for name in problem.conventions()}
    stated = conventions | (case.text.data["problem"] if data is None else data)
    wanted = repr(file.checks) if file.packed else None
    key = json.dumps([file.kind, file.units, bool(file.refusal), wanted, sorted(stated.items())])
    if key not in kept:
        kept[key] = solve_case(case, seed=0, trials=0)
    return replace(kept[key], case=case)
