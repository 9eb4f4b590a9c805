"""The calibration, regression and line kinds, by ``suncal.curvefit``."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from suncal import ttable
from suncal.curvefit import Array, CurveFit

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers, fit_answer

_HIGHEST_BUILT_IN_DEGREE = 12
# suncal refits one trial at a time. Beyond these, an answer takes minutes.
_MOST_REFITS = 100_000
_MOST_COEFFICIENTS_REFITTED = 3


def calibration(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    points = Array(problem["x"], read.readings(problem), uy=float(problem.get("noise", 0)))
    fit, order = _polynomial(points, read.powers(problem))
    result = _refit(fit, request) if read.is_simulated(request) else fit.calculate()
    results = _coefficients(result, order)
    if "y" in problem:
        results["residual_sd"] = result.residuals.Syx
    results["t_factor"] = ttable.k_factor(read.coverage(problem), result.degf)
    for i, x in enumerate(problem.get("at", [])):
        results[f"curve{i}.estimate"] = result.y(x)
        results[f"curve{i}.u_classical"] = result.confidence_band(x)
    return answers(request, partial(fit_answer, results))


def regression(request: Table) -> dict[str, Answer]:
    if read.is_simulated(request):
        raise Unsupported("a fit on several predictors is not simulated")
    result, order = _linear(request["problem"])
    results = _coefficients(result, order) | {"residual_sd": result.residuals.Syx}
    return answers(request, results.get)


def line(request: Table) -> dict[str, Answer]:
    problem, count = request["problem"], len(request["problem"]["x"])
    if any(key == "r_xy" or key.startswith("covariance") for key in problem):
        raise Unsupported("a fit takes no correlation between its points")
    if problem.get("rescale") == "if-larger":
        raise Unsupported("a fit's covariance is rescaled always, or never")
    u_x, u_y = (np.array(read.each(problem, key, count), dtype=float) for key in ("u_x", "u_y"))
    points = Array(problem["x"], problem["y"], ux=u_x, uy=u_y)
    fit = CurveFit(points, "line", absolute_sigma=problem.get("rescale") != "always")
    if read.is_simulated(request) and not (fit.absolute_sigma and u_y.any()):
        raise Unsupported("a simulation draws from the stated uncertainties")
    result = _refit(fit, request) if read.is_simulated(request) else fit.calculate()
    results: dict[str, Answer] = {"b1.estimate": result.coeffs[0], "b0.estimate": result.coeffs[1]}
    spreads = {"b1.u": result.uncerts[0], "b0.u": result.uncerts[1]}
    spreads["cov.b0.b1"] = result.covariance[0, 1]
    for i, at in enumerate(problem.get("forward", [])):
        results[f"y{i}.estimate"] = result.y(at["x"])
        if not (at.get("u") or at.get("u_y")):
            spreads[f"y{i}.u"] = result.confidence_band(at["x"])
    if problem.get("fit_covariance") == "propagated":
        spreads = dict.fromkeys(spreads, Unsupported("the covariance is the inverse normal matrix"))
    return answers(request, (results | spreads | {"dof": result.degf}).get)


def _refit(fit: Any, request: Table) -> Any:
    if {"x_instrument", "y_instrument"} & request["problem"].keys():
        raise Unsupported("a fit has no model of an instrument's offset and gain errors")
    if request["trials"] > _MOST_REFITS or fit.numparams > _MOST_COEFFICIENTS_REFITTED:
        raise Unsupported(
            f"refitting is slow: the adapter runs up to {_MOST_REFITS} trials, "
            f"of up to {_MOST_COEFFICIENTS_REFITTED} coefficients"
        )
    return fit.monte_carlo(samples=request["trials"])


def _polynomial(points: Any, wanted: range) -> tuple[Any, Sequence[int]]:
    """Return the fit, and the power of each of its parameters."""
    if wanted == range(2):
        return CurveFit(points, "line"), (1, 0)
    if wanted == range(1):
        return CurveFit(points, lambda x, b0: b0 + 0 * x), wanted
    if 0 in wanted and wanted[-1] <= _HIGHEST_BUILT_IN_DEGREE:
        return CurveFit(points, "poly", polyorder=wanted[-1]), wanted
    return CurveFit(points, " + ".join(f"b{m:02}*x^{m}" for m in wanted)), wanted


def _linear(problem: Table) -> tuple[Any, Sequence[int]]:
    wanted, rows = read.powers(problem), problem["x"]
    if len(rows) == 1:
        fit, order = _polynomial(Array(rows[0], problem["y"]), wanted)
        return fit.calculate(), order
    formula = " + ".join(f"b{j:02}*x{j}" if j else "b00" for j in wanted)
    return CurveFit(Array(rows, problem["y"]), formula).calculate(), wanted


def _coefficients(result: Any, order: Sequence[int]) -> dict[str, Answer]:
    results: dict[str, Answer] = {"dof": result.degf}
    for i, m in enumerate(order):
        results[f"b{m}.estimate"], results[f"b{m}.u_classical"] = (
            result.coeffs[i],
            result.uncerts[i],
        )
    for (i, m), (j, k) in combinations(enumerate(order), 2):
        results[f"r_a.b{min(m, k)}.b{max(m, k)}"] = result.correlation[i, j]
    return results
