"""The conformity kind, by ``suncal.risk``."""

import math
from typing import Any

from scipy import stats
from suncal import risk, ttable

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers

_OF_RATIO = {"root-sum-square": risk.guardband_tur.rss, "dobbert": risk.guardband_tur.dobbert}


def solve(request: Table) -> dict[str, Answer]:
    problem = request["problem"]
    if problem.keys() & {"model", "u_relative", "worst_process"}:
        raise Unsupported("the measurement and the process must each be one fixed distribution")
    limits = problem.get("lower", -math.inf), problem.get("upper", math.inf)
    test, process = _measurement(problem, problem.get("value", 0.0)), _process(problem)
    guards = _guard_bands(problem, limits, process)
    results: dict[str, Answer] = {}
    if guards and problem.get("rule", "multiple") not in ("simple", "multiple"):
        results |= {"guard_band.lower": guards[0], "acceptance.lower": limits[0] + guards[0]}
        results |= {"guard_band.upper": guards[1], "acceptance.upper": limits[1] - guards[1]}
    if read.is_simulated(request):
        if not (process and guards):
            raise Unsupported("only global risks are simulated")
        run = risk.PFAR_MC(process, test, *limits, *guards, N=request["trials"])
        return answers(request, {"consumer_risk": run.pfa, "producer_risk": run.pfr}.get)
    item = test if "value" in problem else process
    for prefix, distribution in (("process.", process), ("", item)):
        if distribution:
            outside = risk.specific_risk(distribution, *limits).total
            results |= {f"{prefix}p_conform": 1 - outside, f"{prefix}p_nonconform": outside}
    if process and guards:
        results["consumer_risk"] = risk.PFA(process, test, *limits, *guards)
        results["producer_risk"] = risk.PFR(process, test, *limits, *guards)
        if "conditional_risk" in request["quantities"]:
            results["conditional_risk"] = risk.PFA_conditional(process, test, *limits, *guards)
    return answers(request, results.get)


def _k(problem: Table) -> float:
    if "coverage" in problem:
        return float(ttable.k_factor(problem["coverage"], problem.get("dof", math.inf)))
    return float(problem.get("k", 2))


def _u(problem: Table) -> float:
    return float(problem["u"] if "u" in problem else problem["U"] / _k(problem))


def _measurement(problem: Table, centre: float) -> Any:
    if "dof" in problem:
        return stats.t(df=problem["dof"], loc=centre, scale=_u(problem))
    return stats.norm(loc=centre, scale=_u(problem))


def _process(problem: Table) -> Any:
    if "in_tolerance" in problem:
        limits = {"low": problem["lower"], "high": problem["upper"]}
        middle, half = read.centre_and_half_width(limits)
        sd = half * risk.risk.get_sigmaproc_from_itp(problem["in_tolerance"])
        return stats.norm(loc=middle, scale=sd)
    if not (stated := problem.get("process")):
        return None
    name = stated["distribution"]
    if name == "normal" and "u" in stated:
        return stats.norm(loc=stated["value"], scale=stated["u"])
    if name == "rectangular":
        centre, half = read.centre_and_half_width(stated)
        return stats.uniform(loc=centre - half, scale=2 * half)
    if name == "gamma":
        return stats.gamma(a=stated["shape"], scale=stated["scale"])
    if name == "lognormal":
        mu, sigma = read.mu_and_sigma(stated)
        return stats.lognorm(s=sigma, scale=math.exp(mu))
    raise Unsupported("the adapter has no such process")


def _guard_bands(
    problem: Table, limits: tuple[float, float], process: Any
) -> tuple[float, float] | None:
    """Find the guard bands. Those that a user would type in are worked out here, not graded."""
    rule, test = problem.get("rule"), _measurement(problem, 0.0)
    if rule == "specific-risk":
        lower, upper = risk.guardband.specific(test, *limits, problem["risk"])
        return lower, upper
    if given := problem.get("acceptance"):
        if given.keys() - problem.keys():
            raise Unsupported("a guard band is an offset from a tolerance limit")
        lower = given["lower"] - limits[0] if "lower" in given else 0.0
        return lower, limits[1] - given["upper"] if "upper" in given else 0.0
    if rule == "guarded-rejection":
        return None
    U = _k(problem) * _u(problem)
    if rule == "global-risk":
        guard = risk.guardband.target(process, test, *limits, problem["risk"])
    elif rule in _OF_RATIO:
        factor = _OF_RATIO[rule]((limits[1] - limits[0]) / 2 / U)
        guard = risk.guardband.guardbandfactor_to_offset(factor, *limits)
    else:
        guard = problem.get("multiple", 0) * U
    return guard, guard
