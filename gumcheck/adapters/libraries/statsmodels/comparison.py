"""The comparison kind, by ``stats.meta_analysis`` and ``robust.scale``."""

import math
from typing import Any

import numpy as np
from statsmodels.robust import scale
from statsmodels.stats.meta_analysis import combine_effects

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers

_TOLERANCE, _MOST_STEPS = 1e-12, 1000  # the default stops at eight digits


def solve(request: Table) -> dict[str, Answer]:
    problem, count = request["problem"], len(request["problem"]["values"])
    names = problem.get("names") or [f"lab{index}" for index in range(count)]
    kept = [name not in problem.get("excluded", []) for name in names]
    if sum(kept) < 2:
        raise Unsupported("the library has no scores against an assigned value")
    if min(read.each(problem, "u", count) + read.each(problem, "U", count)) < 0:
        raise Unsupported("the library takes variances, and would not see a negative uncertainty")
    x = np.array(problem["values"], float)[kept]
    results = _robust(x, problem) if "made" in request["quantities"] else {}
    if "u" in problem:
        results |= _weighted(x, np.array(read.each(problem, "u", count), float)[kept])
    elif "U" in problem:
        U, k = (read.each({"k": 2, **problem}, key, count) for key in ("U", "k"))
        results |= _weighted(x, np.divide(U, k)[kept])
    return answers(request, results.get)


def _weighted(x: Any, u: Any) -> dict[str, Answer]:
    """Compute the weighted means. A negative τ² is given as a negative τ."""
    results: dict[str, Answer] = {}
    for name in ("dl", "pm"):
        effects = combine_effects(x, u * u, method_re=name)
        results |= {f"{name}.estimate": effects.mean_effect_re, f"{name}.u": effects.sd_eff_w_re}
        results[f"{name}.tau"] = math.copysign(abs(effects.tau2) ** 0.5, effects.tau2)
    results |= {"weighted.estimate": effects.mean_effect_fe, "weighted.u": effects.sd_eff_w_fe}
    p_value = effects.test_homogeneity().pvalue
    return results | {"chi2": effects.q, "dof": effects.df, "p_value": p_value}


def _robust(x: Any, problem: Table) -> dict[str, Answer]:
    """Compute the robust statistics. Huber's proposal 2 with c = 1.5 is Algorithm A."""
    centre, spread = scale.Huber(tol=_TOLERANCE, maxiter=_MOST_STEPS)(x)
    results: dict[str, Answer] = {"made": scale.mad(x), "niqr": float(scale.iqr(x))}
    results |= {"algorithm_a.estimate": float(centre), "algorithm_a.sd": float(spread)}
    if problem.get("robust_factors") == "iso":
        return dict.fromkeys(results, Unsupported("its factors are not rounded as in ISO 13528"))
    return results
