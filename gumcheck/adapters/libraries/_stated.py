"""How a problem states its inputs, read once for all the adapters."""

from __future__ import annotations

import dis
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import combinations
from typing import Any

from gumcheck.adapters import Refused, Unsupported

Table = Mapping[str, Any]
Answer = float | Exception


def answers(request: Table, find: Callable[[str], Answer | None]) -> dict[str, Answer]:
    """Answer every quantity asked for. ``find`` gives None where the library has no such result."""
    values = {name: find(name) for name in request["quantities"]}
    lacking = Unsupported("the library has no such result")
    return {name: lacking if value is None else value for name, value in values.items()}


@contextmanager
def refusals(*modules: str) -> Iterator[None]:
    """Turn a ``raise`` in one of these modules into a refusal. An accident there stays an error."""
    try:
        yield
    except (ValueError, RecursionError, ZeroDivisionError) as error:
        if _raiser(error).startswith(modules):
            raise Refused(str(error)) from None
        raise


def _raiser(error: Exception) -> str:
    """Name the module whose ``raise`` statement this came from, or give ""."""
    place = error.__traceback__
    while place and place.tb_next:
        place = place.tb_next
    assert place is not None
    deliberate = place.tb_frame.f_code.co_code[place.tb_lasti] == dis.opmap["RAISE_VARARGS"]
    return str(place.tb_frame.f_globals.get("__name__", "")) if deliberate else ""


def lacking(owner: object, name: str) -> Unsupported | None:
    """Say so if an old release lacks this function, which is no fault of its numbers."""
    return None if hasattr(owner, name) else Unsupported(f"this release has no '{name}'")


def names_in(tree: Table) -> set[str]:
    return {tree["name"]} if "name" in tree else set().union(*map(names_in, tree.get("args", [])))


def is_simulated(request: Table) -> bool:
    return bool(request["method"] == "monte-carlo")


def coverage(problem: Table) -> float:
    return float(problem.get("coverage", 0.95))


def why_no_coverage_factor(problem: Table, dof: float) -> Unsupported | None:
    """Say why k is unsupported, if it is neither given nor Student's t at fractional dof."""
    if "k" in problem:
        return None
    if problem.get("dominant"):
        return Unsupported("no coverage factor from the shape of dominant inputs")
    if problem.get("dof_rounding") == "truncated" and math.isfinite(dof) and dof % 1:
        return Unsupported("degrees of freedom are not truncated")
    return None


def components(stated: Table) -> tuple[float, list[Table]]:
    """Split an input into a number and the independent distributions that are added to it."""
    if "components" not in stated:
        return 0.0, [stated]
    return stated.get("value", 0.0), [{"value": 0.0, **part} for part in stated["components"]]


def centre_and_half_width(stated: Table) -> tuple[float, float]:
    if "low" in stated:
        return (stated["low"] + stated["high"]) / 2, (stated["high"] - stated["low"]) / 2
    return stated["value"], stated["half_width"]


def mu_and_sigma(stated: Table) -> tuple[float, float]:
    """Return a lognormal distribution's mean and standard deviation of the logarithm."""
    if "mu" in stated:
        return stated["mu"], stated["sigma"]
    if stated["value"] <= 0 or stated["u"] < 0:
        raise Unsupported("a lognormal input is given by its logarithm, and this one has none")
    square = math.log1p((stated["u"] / stated["value"]) ** 2)
    return math.log(stated["value"]) - square / 2, math.sqrt(square)


def joint_inputs(problem: Table) -> list[str]:
    return [name for names in problem.get("joint", []) for name in names]


def correlations(problem: Table) -> list[tuple[str, str, float]]:
    """List the pairs of ``correlations`` and of ``correlation_matrix``, each with its r."""
    coefficients = [
        (c["between"][0], c["between"][1], c["r"]) for c in problem.get("correlations", [])
    ]
    if table := problem.get("correlation_matrix"):
        pairs = combinations(enumerate(table["inputs"]), 2)
        coefficients += [(a, b, r) for (i, a), (j, b) in pairs if (r := table["matrix"][i][j])]
    named = [*(name for a, b, _ in coefficients for name in (a, b)), *joint_inputs(problem)]
    if not problem["inputs"].keys() >= set(named):
        raise Unsupported("a correlation with an undeclared input cannot be put to the library")
    if len({frozenset((a, b)) for a, b, _ in coefficients if a != b}) < len(coefficients):
        raise Unsupported("a matrix has one place for each pair of different inputs")
    return coefficients


def powers(problem: Table) -> range:
    """Return the numbers of a fit's coefficients, for a calibration or a regression."""
    last = problem["degree"] if "degree" in problem else len(problem["x"])
    return range(0 if problem.get("intercept", True) else 1, last + 1)


def readings(problem: Table) -> list[float]:
    """Return a calibration's y: as measured, or else on the true curve."""
    if "y" in problem:
        return list(problem["y"])
    if len(problem["coefficients"]) != len(powers(problem)):
        raise Unsupported("the coefficients do not describe a curve of this degree")
    terms = list(zip(problem["coefficients"], powers(problem), strict=True))
    return [math.fsum(b * x**m for b, m in terms) for x in problem["x"]]


def each(problem: Table, key: str, count: int) -> list[float]:
    """Return a series, for which one number may stand. It is zeros if it is absent."""
    given = problem.get(key, 0.0)
    return list(given) if isinstance(given, list) else [given] * count


def replicates(reading: Table) -> list[float]:
    """Return a new reading as the list of its values."""
    return each(reading, "y", reading.get("count", 1))


def fit_answer(results: Mapping[str, Answer], name: str) -> Answer | None:
    """Return a fit's result, or why the library cannot have it."""
    part = name.rpartition(".")[2]
    if part in ("u_b", "u"):
        return Unsupported("a fit has no model of an instrument's offset and gain errors")
    if part in ("u_a", "underestimation"):
        return Unsupported("a fit has no posterior uncertainty")
    if name == "residual_sd" and name not in results:
        return Unsupported("there are no measured points to leave residuals")
    return results.get(name)
