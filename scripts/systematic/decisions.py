"""Conformity: each side, sign and scale, each rule, and each process. All is from densities."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from mpmath import mp

from systematic.exact import number
from systematic.writing import Case, Data

_SIDES = {"lower": -1, "upper": 1}


def _below(problem: Data, start: Any, end: Any) -> Any:
    """Return the probability that a value measured about ``start`` lies below ``end``."""
    if mp.isinf(end):
        return int(end > 0)
    if problem.get("distribution") == "lognormal":
        return mp.ncdf(mp.log(end / start) / number(problem["u_relative"]))
    t = (end - start) / _u(problem, start)
    if "dof" not in problem:
        return mp.ncdf(t)
    dof = number(problem["dof"])
    tail = mp.betainc(dof / 2, 0.5, 0, dof / (dof + t * t), regularized=True) / 2
    return tail if t < 0 else 1 - tail


def _u(problem: Data, at: Any) -> Any:
    if "U" in problem:
        return number(problem["U"]) / number(problem["k"])
    return number(problem["u"]) if "u" in problem else number(problem["u_relative"]) * abs(at)


def _between(problem: Data, start: Any, limits: Data) -> Any:
    low, high = (limits.get(key, side * mp.inf) for key, side in _SIDES.items())
    return _below(problem, start, high) - _below(problem, start, low)


def _density(process: Data) -> tuple[Callable[[Any], Any], list[Any]]:
    """Return a process's density, and points that span it."""
    p = {key: number(value) for key, value in process.items() if key != "distribution"}
    match process["distribution"]:
        case "normal":
            span = [p["value"] + z * p["u"] for z in (-14, -3, 3, 14)]
            return lambda x: mp.npdf(x, p["value"], p["u"]), span
        case "rectangular":
            return lambda _: 1 / (p["high"] - p["low"]), [p["low"], p["high"]]
        case "gamma":
            a, b = p["shape"], p["scale"]
            span = [0, a * b, (a + 99) * b]
            return lambda x: (x / b) ** a * mp.exp(-x / b) / mp.gamma(a) / x, span
    span = [mp.exp(p["mu"] + z * p["sigma"]) for z in (-14, -3, 0, 3, 14)]
    return lambda x: mp.npdf(mp.log(x), p["mu"], p["sigma"]) / x, span


def _integral(function: Callable[[Any], Any], a: Any, b: Any) -> Any:
    """Integrate over a unit interval, since mpmath stops at an absolute error."""
    return mp.quad(lambda t: function(a + t * (b - a)) * (b - a), [0, 1])


def _over_process(problem: Data, limits: Data, accepted: Data, every_item: bool = False) -> Any:
    """Integrate the share of items that are accepted, or of all: out of tolerance, and in it."""
    density, span = _density(problem["process"])
    marks = [x + z * _u(problem, x) for x in accepted.values() for z in (-8, 0, 8)]
    points = sorted({*span, *(x for x in (*limits.values(), *marks) if span[0] < x < span[-1])})
    counted = density if every_item else lambda x: density(x) * _between(problem, x, accepted)
    sums = [0, 0]
    for a, b in pairwise(points):
        inside = limits.get("lower", -mp.inf) < (a + b) / 2 < limits.get("upper", mp.inf)
        sums[inside] += _integral(counted, a, b)
    return sums


def _acceptance(problem: Data, limits: Data) -> Data:
    def inside(guard: Any) -> Data:
        return {key: limit - _SIDES[key] * guard for key, limit in limits.items()}

    rule, risk = problem.get("rule"), number(problem.get("risk", 0))
    u = _u(problem, next(iter(limits.values())))
    if rule == "global-risk":

        def excess(z: Any) -> Any:
            return mp.log(_over_process(problem, limits, inside(z * u))[0] / risk)

        return inside(u * mp.findroot(excess, (0.5, 0.6), tol=1e-36, verify=False, maxsteps=9))
    if risk:
        wanted, start = (1 - risk, 1.5) if rule == "specific-risk" else (risk, -1.5)

        def solved(key: str) -> Any:
            def reading(z: Any) -> Any:
                return limits[key] - _SIDES[key] * z * _u(problem, limits[key])

            z = mp.findroot(lambda z: _between(problem, reading(z), limits) - wanted, start)
            return reading(z)

        return {key: solved(key) for key in limits}
    U = u * number(problem.get("k", 2))
    if rule in ("root-sum-square", "dobbert"):
        h = (limits["upper"] - limits["lower"]) / 2
        M = number(1.04) - mp.exp(number(0.38) * mp.log(h / U) - number(0.54))
        return inside(M * U if rule == "dobbert" else h - mp.sqrt(h * h - U * U))
    given = {key: number(limit) for key, limit in problem.get("acceptance", {}).items()}
    return inside(number(problem.get("multiple", 0)) * U) | given


def results(problem: Data) -> Data:
    """Compute a decision's results, with integrals to 20 digits."""
    limits = {key: number(problem[key]) for key in _SIDES if key in problem}
    with mp.workdps(22 if "process" in problem else mp.dps):
        accepted, checks = _acceptance(problem, limits), {}
        for key, limit in accepted.items() if problem.keys() & {"rule", "multiple"} else ():
            checks[f"acceptance.{key}"] = limit
            checks[f"guard_band.{key}"] = _SIDES[key] * (limits[key] - limit)
        if "value" in problem:
            value = number(problem["value"])
            checks["p_conform"] = _between(problem, value, limits)
            checks["accepted"] = int(all(_SIDES[k] * (x - value) >= 0 for k, x in accepted.items()))
        if "process" in problem:
            checks["consumer_risk"], right = _over_process(problem, limits, accepted)
            conforming = _over_process(problem, limits, accepted, every_item=True)[1]
            checks["producer_risk"] = conforming - right
    return checks


def _normal(value: float, u: float) -> Data:
    return {"process": {"distribution": "normal", "value": value, "u": u}}


_SPECIFIC, _REJECTION = (
    {"rule": rule, "risk": 0.05} for rule in ("specific-risk", "guarded-rejection")
)
_PROBLEMS: dict[str, tuple[str, Data]] = {
    "below-lower": ("below a lower limit", {"lower": 2.5, "value": 2.31, "u": 0.14, "multiple": 1}),
    "above-upper": (
        "above an upper limit of zero",
        {"upper": 0, "value": 0.7, "u": 0.4} | _SPECIFIC,
    ),
    "negative": (
        "between negative limits",
        {"lower": -7.5, "upper": -6.1, "value": -7.2, "u": 0.2} | _SPECIFIC,
    ),
    "whole": ("in whole numbers", {"lower": -3, "upper": 9, "value": 10, "u": 1, "multiple": -1}),
    "tiny": (
        "near 10⁻²⁰",
        {"lower": 1e-20, "upper": 5e-20, "value": 4.6e-20, "u": 3e-21} | _SPECIFIC,
    ),
    "huge": ("near 10¹⁰", {"lower": 1e10, "upper": 5e10, "value": 0.7e10, "u": 3e9} | _REJECTION),
    "wide": (
        "with u above the tolerance",
        {"lower": -1, "upper": 1, "value": 1.5, "u": 2.5} | _REJECTION,
    ),
    "student": (
        "with 2 degrees of freedom",
        {"lower": 4, "upper": 9, "value": 4.9, "u": 0.3, "dof": 2} | _SPECIFIC,
    ),
    "relative": (
        "with a relative uncertainty",
        {"lower": 40, "upper": 60, "value": 42.5, "u_relative": 0.04} | _SPECIFIC,
    ),
    "lognormal": (
        "with a lognormal measurement",
        {"lower": 2, "value": 3.1, "u_relative": 0.3, "distribution": "lognormal"} | _SPECIFIC,
    ),
    "rss-off-zero": (
        "by root sum square, off zero",
        {"lower": 9, "upper": 15, "u": 0.6, "rule": "root-sum-square"},
    ),
    "dobbert-high-ratio": (
        "by Dobbert's rule at a TUR of 8",
        {"lower": -3, "upper": 1, "u": 0.125, "rule": "dobbert"},
    ),
    "process-off-centre": (
        "of a process off centre",
        {"lower": -2, "upper": 3, "u": 0.3, "acceptance": {"lower": -1.9, "upper": 2.5}}
        | _normal(1.2, 1.1),
    ),
    "process-outside": (
        "of a process below its limit",
        {"lower": 5, "u": 0.4, "multiple": 0.5} | _normal(4.5, 1),
    ),
    "process-huge": (
        "of a process near 10¹⁰",
        {"upper": 3e10, "u": 2e9, "multiple": -0.5} | _normal(2e10, 6e9),
    ),
    "process-narrow": (
        "of a process narrower than u",
        {"lower": -1, "upper": 1, "u": 0.9} | _normal(0.1, 0.4),
    ),
    "process-student": (
        "of a process, with a t measurement",
        {"upper": 2, "u": 0.3, "dof": 4} | _normal(0, 1),
    ),
    "process-steep-gamma": (
        "of a gamma process of shape ½",
        {"upper": 2, "u": 0.2, "process": {"distribution": "gamma", "shape": 0.5, "scale": 1.5}},
    ),
}


def cases() -> Iterator[Case]:
    for name, (title, problem) in _PROBLEMS.items():
        head = f"conformity-{name}", f"A decision {title}", "JCGM 106"
        yield Case(*head, problem, results(problem), kind="conformity")
