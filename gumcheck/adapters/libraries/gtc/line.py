"""The line kind, by the straight-line fits of ``type_a``."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import GTC
from GTC import type_a

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers
from gumcheck.adapters.libraries.gtc.checks import checked


def solve(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    with checked():
        fit = _fit(problem)
    a, b = fit.a_b
    makers: dict[str, Callable[[], Any]] = {"b0": lambda: a, "b1": lambda: b}
    for key, letter, predict in (("inverse", "x", _inverse), ("forward", "y", _forward)):
        for i, reading in enumerate(problem.get(key, [])):
            makers[f"{letter}{i}"] = partial(predict, fit, problem, reading)
    if problem.get("standard_addition"):
        makers["addition"] = lambda: a / b
    numbers, failed = {}, {}
    for name, make in makers.items():
        try:
            numbers[name] = make()
        except Exception as error:  # one prediction's failure costs that prediction alone
            failed[name] = error
    results: dict[str, Answer] = {f"{name}.estimate": number.x for name, number in numbers.items()}
    spreads: dict[str, Answer] = {f"{name}.u": number.u for name, number in numbers.items()}
    for first, second in combinations(numbers, 2):
        spreads[f"cov.{first}.{second}"] = GTC.get_covariance(numbers[first], numbers[second])
    spreads["r.b0.b1"] = GTC.get_correlation(a, b)
    if "u_x" in problem and problem.get("fit_covariance") == "normal-matrix":
        why = Unsupported("the covariance is propagated through the fit")
        spreads = dict.fromkeys(spreads, why)
    results |= spreads | {"chi2": fit.ssr, "dof": fit.N - 2}
    return answers(request, lambda name: failed.get(name.partition(".")[0]) or results.get(name))


def _fit(problem: Table) -> Any:
    x, y, rescale = problem["x"], problem["y"], problem.get("rescale", "never")
    u_x, u_y, r = (read.each(problem, key, len(x)) for key in ("u_x", "u_y", "r_xy"))
    if any(key.startswith("covariance") for key in problem):
        raise Unsupported("a fit takes no covariance matrix")
    if rescale == "if-larger" or (rescale == "always" and "u_x" in problem):
        raise Unsupported("no such rescaling of a fit's covariance")
    if len(x) == 2:
        raise Unsupported("a fit needs three points")
    if "u_x" in problem:
        return type_a.line_fit_wtls(x, y, u_x, u_y, r_xy=r if any(r) else None)
    if "u_y" not in problem:
        return type_a.line_fit(x, y)
    return (type_a.line_fit_rwls if rescale == "always" else type_a.line_fit_wls)(x, y, u_y)


def _inverse(fit: Any, problem: Table, reading: Table) -> Any:
    """Read x from the line, by the fit's own method where it has one for such a reading."""
    values, own = read.replicates(reading), reading.get("u")
    if own is None and "u_y" not in problem:
        return fit.x_from_y(values)
    u = read.each(problem, "u_y", 1)[0] if own is None else own
    if isinstance(fit, type_a.LineFitWLS) or (isinstance(fit, type_a.LineFitRWLS) and own is None):
        return fit.x_from_y(values, u)
    a, b = fit.a_b
    return (GTC.ureal(type_a.mean(values), u / len(values) ** 0.5) - a) / b


def _forward(fit: Any, _: Table, at: Table) -> Any:
    x, (a, b) = GTC.ureal(at["x"], at.get("u", 0)), fit.a_b
    if at.get("u_y") and isinstance(fit, type_a.LineFitWLS):
        return fit.y_from_x(x, at["u_y"])
    return a + b * x + GTC.ureal(0, at.get("u_y", 0))
