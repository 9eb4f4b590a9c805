"""Comparisons: of the least size, either side of zero and of τ = 0, and at each scale."""

import statistics
from collections.abc import Iterator
from typing import Any

from mpmath import mp

from systematic.exact import number, scaled
from systematic.writing import Case, Data

_X, _U = [2.31, 3.94, 1.87, 2.92, 3.41], [0.2, 0.15, 0.3, 0.25, 0.4]
_MANY = [4.1, 5.3, 4.8, 9.9, 5.0, 4.6, 5.6, 4.9, -1.2, 5.1, 4.4, 5.2, 6.7]


def _mean(x: list[Any], u: list[Any], tau_squared: Any) -> tuple[Any, Any, Any]:
    """Return the mean, its variance, and χ²."""
    w = [1 / (u_i**2 + tau_squared) for u_i in u]
    centre = mp.fdot(w, x) / mp.fsum(w)
    return centre, 1 / mp.fsum(w), mp.fdot(w, [(x_i - centre) ** 2 for x_i in x])


def results(problem: Data) -> Data:
    x, u = ([*map(number, problem[key])] for key in ("values", "u"))
    w, chi2, dof = [u_i**-2 for u_i in u], _mean(x, u, 0)[2], len(x) - 1
    low, high = 0, (max(x) - min(x)) ** 2 * (chi2 > dof)
    for _ in range(90):
        middle = (low + high) / 2
        low, high = (middle, high) if _mean(x, u, middle)[2] > dof else (low, middle)
    squares = {
        "weighted": 0,
        "dl": max(0, (chi2 - dof) / (mp.fsum(w) - mp.fdot(w, w) / mp.fsum(w))),
        "pm": low,
    }
    checks = {"chi2": chi2}
    for name, square in squares.items():
        centre, variance, _ = _mean(x, u, square)
        checks |= {f"{name}.estimate": centre, f"{name}.u": mp.sqrt(variance)}
        checks |= {f"{name}.tau": mp.sqrt(square)} if name != "weighted" else {}
    square = squares[problem.get("reference", "weighted")]
    centre, variance, _ = _mean(x, u, square)
    for i in (0, dof):
        d, u_d = x[i] - centre, mp.sqrt(u[i] ** 2 + square - variance)
        checks |= {f"lab{i}.d": d, f"lab{i}.u_d": u_d, f"lab{i}.en": d / u_d / 2}
    return checks


def robust_results(problem: Data) -> Data:
    x = [*map(number, problem["values"])]
    of_mad, of_clipped = number(1.483), number(1.134)
    if problem.get("robust_factors") == "exact":
        of_mad = 1 / (mp.sqrt(2) * mp.erfinv(0.5))
        inside = mp.quad(lambda z: z * z * mp.npdf(z), [-1.5, 1.5])
        of_clipped = 1 / mp.sqrt(inside + 4.5 * mp.ncdf(-1.5))
    centre = statistics.median(x)
    spread = of_mad * statistics.median(abs(x_i - centre) for x_i in x)
    checks = {"median.estimate": centre, "made": spread}
    for _ in range(400):
        clipped = [min(max(x_i, centre - 1.5 * spread), centre + 1.5 * spread) for x_i in x]
        centre = mp.fsum(clipped) / len(x)
        spread = of_clipped * mp.norm([x_i - centre for x_i in clipped]) / mp.sqrt(len(x) - 1)
    return checks | {
        "algorithm_a.estimate": centre,
        "algorithm_a.sd": spread,
        "lab0.z": (x[0] - centre) / spread,
    }


_PROBLEMS: dict[str, tuple[str, Data]] = {
    "two": ("of two results", {"values": _X[:2], "u": _U[:2]}),
    "whole": (
        "in whole numbers about zero",
        {"values": [-4, 7, 1, 0], "u": [1, 2, 1, 3], "reference": "dl"},
    ),
    "equal": ("of equal results", {"values": [2.5] * 5, "u": _U}),
    "dominant": (
        "that one result dominates",
        {"values": _X, "u": [0.002, *_U[1:]], "reference": "pm"},
    ),
    "tiny": ("near 10⁻²⁰", {"values": scaled(_X, -20), "u": scaled(_U, -20)}),
    "huge": ("near 10¹⁰", {"values": scaled(_X, 10), "u": scaled(_U, 10)}),
    "robust-odd": ("of 13 results with outliers", {"values": _MANY, "robust_factors": "iso"}),
    "robust-even": (
        "of 12 negative results",
        {"values": [-x for x in _MANY[:12]], "robust_factors": "exact"},
    ),
}


def cases() -> Iterator[Case]:
    for name, (title, problem) in _PROBLEMS.items():
        checks = (results if "u" in problem else robust_results)(problem)
        head = f"comparison-{name}", f"A comparison {title}", "ISO 13528"
        yield Case(*head, problem, checks, kind="comparison")
