"""The series, calibration and regression kinds, by ``mean``, ``PolyFit`` and ``Fit``."""

import inspect
from functools import partial
from itertools import combinations
from typing import Any

import metrolopy as uc
import numpy as np

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers, fit_answer


def series(request: Table) -> dict[str, Answer]:
    _require_analytic(request)
    data = np.array(request["problem"]["data"])
    mean = uc.mean(data)
    results: dict[str, Answer] = {"mean": mean.x, "u": mean.u, "dof": mean.dof}
    results["sd"] = Unsupported("a mean does not give the observations' standard deviation")
    if "autocorrelation" in request["quantities"]:
        results["autocorrelation"] = uc.autocorrelation(data)[1]
    return answers(request, results.get)


def calibration(request: Table) -> dict[str, Answer]:
    _require_analytic(request)
    problem = request["problem"]
    fit = _polynomial(problem)
    results = _coefficients(fit, read.powers(problem))
    if "y" in problem:
        results["residual_sd"] = fit.s
        results["t_factor"] = _coverage_factor(fit.p[0], read.coverage(problem))
    for i, x in enumerate(problem.get("at", [])):
        point = fit.ypred(x)
        results[f"curve{i}.estimate"], results[f"curve{i}.u_classical"] = point.x, point.u
    return answers(request, partial(fit_answer, results))


def regression(request: Table) -> dict[str, Answer]:
    _require_analytic(request)
    problem = request["problem"]
    rows, constant = problem["x"], problem.get("intercept", True)

    def terms(*arguments: Any) -> Any:
        x = arguments[: len(rows)]
        return np.array([np.ones_like(x[0]), *x] if constant else x)

    x = np.array(rows if len(rows) > 1 else rows[0])
    fit = _linear(x, problem["y"], terms, len(read.powers(problem)))
    return answers(request, (_coefficients(fit, read.powers(problem)) | {"residual_sd": fit.s}).get)


def _polynomial(problem: Table) -> Any:
    x, wanted = np.array(problem["x"]), read.powers(problem)
    known = {"uy": problem["noise"]} if problem.get("noise") else {}
    if 0 in wanted:
        return uc.PolyFit(x, np.array(read.readings(problem)), deg=wanted[-1], **known)

    def terms(x: Any, *_: float) -> Any:
        return np.array([x**m for m in wanted])

    return _linear(x, read.readings(problem), terms, len(wanted), **known)


def _linear(x: Any, y: list[float], terms: Any, count: int, **known: float) -> Any:
    """Fit by least squares. ``terms`` gives what each of ``count`` parameters multiplies."""
    if "f" not in inspect.signature(uc.Fit.__init__).parameters:
        raise Unsupported("this release fits no function that is passed to it")

    def curve(*arguments: Any) -> Any:
        return np.array(arguments[-count:]) @ terms(*arguments)

    values, start = np.array(y), [1.0] * count
    return uc.Fit(x, values, f=curve, jacp=terms, p0=start, solver="ols", **known)


def _coefficients(fit: Any, order: range) -> dict[str, Answer]:
    results: dict[str, Answer] = {"dof": fit.dof}
    parameters = list(zip(order, fit.p, strict=True))
    for m, b in parameters:
        results[f"b{m}.estimate"], results[f"b{m}.u_classical"] = b.x, b.u
    for (m, a), (k, b) in combinations(parameters, 2):
        results[f"r_a.b{m}.b{k}"] = a.correlation(b)
    return results


def _coverage_factor(parameter: Any, p: float) -> Answer:
    parameter.p = p
    return parameter.k or Unsupported("a result with u = 0 has no k")


def _require_analytic(request: Table) -> None:
    if read.is_simulated(request):
        raise Unsupported("observations are not resampled or refitted")
