"""The formulas in a check, over the case's results and, as problem.KEY, its inputs."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from gumcheck.solving.case import Solution
from refimpl.formula import parse
from refimpl.formula.precise import evaluate

_NUMBER = re.compile(r"-?[0-9.]+(e[-+]?[0-9]+)?")


def formula_value(run: Solution, text: str, replaced: Mapping[str, float] | None = None) -> float:
    """Evaluate a formula, with ``replaced`` standing in for the results that it names."""
    values = {} if _NUMBER.fullmatch(text) else known_values(run) | dict(replaced or {})
    value = float(evaluate(parse(text, values, place=""), values))
    if abs(value) == float("inf"):
        raise OverflowError
    return value


def known_values(run: Solution) -> dict[str, float]:
    """Return the value of every name that a check's formula may use."""
    results = run.results.by_name.values()
    values = {result.name: result.analytic for result in results if result.analytic is not None}
    return dict(_numbers("problem", run.case.problem.model_dump())) | values


def _numbers(name: str, data: Any) -> Iterator[tuple[str, float]]:
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _numbers(f"{name}.{key}", value)
    elif isinstance(data, int | float) and not isinstance(data, bool):
        yield name, data
