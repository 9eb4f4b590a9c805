"""Read a request and its problem, in the same way for all the adapters."""

import math
from itertools import combinations

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table


def names_in(tree: Table) -> set[str]:
    return {tree["name"]} if "name" in tree else set().union(*map(names_in, tree.get("args", [])))


def operations_in(tree: Table) -> set[str]:
    return {tree["op"]}.union(*map(operations_in, tree["args"])) if "op" in tree else set()


def model_result(problem: Table, name: str) -> tuple[str, ...]:
    """Return what the protocol's name for a model's result asks for: its role, then its subjects.

    The declared names decide, since an output may itself be called ``r`` and an input ``c``.
    """
    match name.split("."):
        case [y, "c" | "contribution" as role, x] if (
            y in problem["outputs"] and x in problem["inputs"]
        ):
            return role, y, x
        case ["r" | "cov" as role, a, b]:
            return role, a, b
        case [y, role]:
            return role, y
    return "other", name.partition(".")[0]


def is_simulated(request: Table) -> bool:
    return bool(request["method"] == "monte-carlo")


def sampling(request: Table, default: str) -> str | None:
    """Return how inputs with degrees of freedom are to be sampled; None for first order."""
    return str(request["problem"].get("sampling", default)) if is_simulated(request) else None


def coverage(problem: Table) -> float:
    return float(problem.get("coverage", 0.95))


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
