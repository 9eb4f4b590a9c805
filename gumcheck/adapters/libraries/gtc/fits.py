"""The calibration and regression kinds, by the straight-line fits of ``type_a`` and ``type_b``."""

from collections.abc import Sequence
from typing import Any

import GTC
from GTC import reporting, type_a, type_b

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers
from gumcheck.adapters.libraries.gtc.checks import checked

_POSTERIOR = ("u_a", "u", "u_three_term", "underestimation")


def regression(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    _require_line(problem)
    return answers(request, _of_measured(problem["x"][0], problem["y"], problem).get)


def calibration(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    _require_line(problem)
    x, y = problem["x"], read.readings(problem)
    results = _of_measured(x, y, problem) if "y" in problem else _of_known_noise(x, y, problem)
    results |= _of_instruments(x, y, problem)
    posterior = Unsupported("a fit has no posterior uncertainty")
    return answers(
        request, lambda name: posterior if name.split(".")[-1] in _POSTERIOR else results.get(name)
    )


def _require_line(problem: Table) -> None:
    if list(read.powers(problem)) != [0, 1]:
        raise Unsupported("the library fits only a straight line with an intercept")


def _of_measured(x: Sequence[float], y: Sequence[float], problem: Table) -> dict[str, Answer]:
    with checked():
        fit = type_a.line_fit(x, y)
    dof, results = fit.slope.df, _classical(fit, problem)
    for i, reading in enumerate(problem.get("inverse", [])):
        if "u" not in reading:
            number = fit.x_from_y(read.replicates(reading))
            results |= {f"x{i}.estimate": number.x, f"x{i}.u_classical": number.u}
    t_factor = reporting.k_factor(dof, 100 * read.coverage(problem))
    return results | {"dof": dof, "t_factor": t_factor, "residual_sd": _residual_sd(fit)}


def _residual_sd(fit: Any) -> float:
    """Read the residual standard deviation from the budget of a predicted reading."""
    budget = reporting.budget(fit.y_from_x(0.0, s_label="scatter"), trim=0)
    return float(next(line.u for line in budget if line.label == "scatter"))


def _of_known_noise(x: Sequence[float], y: Sequence[float], problem: Table) -> dict[str, Answer]:
    if problem["noise"] <= 0:
        raise Unsupported("a weighted fit needs an uncertainty above zero")
    with checked():
        fit = type_a.line_fit_wls(x, y, [problem["noise"]] * len(x))
    lacking = Unsupported("there are no measured points to leave residuals")
    return _classical(fit, problem) | dict.fromkeys(("dof", "t_factor", "residual_sd"), lacking)


def _classical(fit: Any, problem: Table) -> dict[str, Answer]:
    results: dict[str, Answer] = {"r_a.b0.b1": GTC.get_correlation(*fit.a_b)}
    for name, number in _line(fit, problem).items():
        results |= {f"{name}.estimate": number.x, f"{name}.u_classical": number.u}
    return results


def _of_instruments(x: Sequence[float], y: Sequence[float], problem: Table) -> dict[str, Answer]:
    fit = type_b.line_fit(
        _with_instrument_errors(problem.get("x_instrument", {}), x),
        _with_instrument_errors(problem.get("y_instrument", {}), y),
    )
    line = _line(fit, problem)
    results: dict[str, Answer] = {f"{name}.u_b": number.u for name, number in line.items()}
    for a, b in (("b0", "b0"), ("b0", "b1"), ("b1", "b1")):
        results[f"cov_b.{a}.{b}"] = GTC.get_covariance(line[a], line[b])
    return results


def _with_instrument_errors(instrument: Table, values: Sequence[float]) -> list[Any]:
    """Add to the values a straight line between rectangular errors at zero and at full scale."""
    c, d = instrument.get("of_reading", 0.0), instrument.get("of_range", 0.0)
    end = instrument.get("range", 1.0)
    at_zero, at_end = (GTC.ureal(0, type_b.uniform(limit * end)) for limit in (d, c + d))
    return [value + at_zero + (at_end - at_zero) * (value / end) for value in values]


def _line(fit: Any, problem: Table) -> dict[str, Any]:
    a, b = fit.a_b
    curve = {f"curve{i}": a + b * x for i, x in enumerate(problem.get("at", []))}
    return {"b0": a, "b1": b, **curve}
