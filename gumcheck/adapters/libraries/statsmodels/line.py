"""The line kind, by generalised least squares."""

import numpy as np
from statsmodels.regression.linear_model import GLS, OLS, WLS

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers


def solve(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    if problem.keys() & {"u_x", "covariance_x"}:
        raise Unsupported("a regression takes x as exact")
    if problem.get("rescale") == "if-larger":
        raise Unsupported("a fit's covariance is rescaled always, or never")
    y, design = np.array(problem["y"], float), np.vander(np.array(problem["x"], float), 2, True)
    if "covariance_y" in problem:
        model = GLS(y, design, sigma=np.array(problem["covariance_y"], float))
    elif "u_y" in problem:
        model = WLS(y, design, weights=np.array(read.each(problem, "u_y", y.size), float) ** -2)
    else:
        model = OLS(y, design)
    is_known = problem.get("rescale") == "never" and not isinstance(model, OLS)
    fit = model.fit(cov_type="fixed scale" if is_known else "nonrobust")
    results = {"cov.b0.b1": fit.cov_params()[0, 1], "chi2": fit.ssr, "dof": fit.df_resid}
    results["residual_sd" if isinstance(model, OLS) else "birge"] = np.sqrt(fit.scale)
    for index in (0, 1):
        results |= {f"b{index}.estimate": fit.params[index], f"b{index}.u": fit.bse[index]}
    for index, at in enumerate(problem.get("forward", [])):
        prediction = fit.t_test([1, at["x"]])
        results[f"y{index}.estimate"] = prediction.effect.item()
        if not (at.get("u") or at.get("u_y")):
            results[f"y{index}.u"] = prediction.sd.item()
    return answers(request, results.get)
