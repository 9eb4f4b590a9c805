"""Weighted lines: of the least size, of either slope, at each scale, and with each sort of error.

The fit is Gauss–Newton on the coefficients and every true x together, as ISO/TS 28037 clause 10
states the problem.
"""

from collections.abc import Iterator
from typing import Any

from mpmath import mp

from systematic.exact import mean, number, scaled
from systematic.writing import Case, Data

_X, _Y = [0.4, 1.1, 1.9, 3.2, 3.8], [2.31, 3.94, 4.87, 7.92, 8.41]
_U_X, _U_Y = [0.03, 0.08, 0.05, 0.12, 0.06], [0.2, 0.15, 0.3, 0.25, 0.4]


def _each(problem: Data, key: str) -> list[Any]:
    given = problem.get(key, 0)
    return [*map(number, given if isinstance(given, list) else [given] * len(problem["x"]))]


def _covariance(problem: Data) -> Any:
    """Return the covariance of all x and then all y. An exact x gets a negligible variance."""
    u_x, u_y, r = (_each(problem, key) for key in ("u_x", "u_y", "r_xy"))
    n, least = len(u_x), (max(problem["x"]) - min(problem["x"])) * mp.mpf("1e-15")
    whole = mp.diag([*((u or least) ** 2 for u in u_x), *(u**2 for u in u_y)])
    for i in range(n):
        whole[i, n + i] = whole[n + i, i] = r[i] * u_x[i] * u_y[i]
    for key, (down, across) in {"x": (0, 0), "y": (n, n), "xy": (0, n)}.items():
        for i, row in enumerate(problem.get(f"covariance_{key}", [])):
            for j, entry in enumerate(row):
                whole[down + i, across + j] = whole[across + j, down + i] = number(entry)
    return whole


def _fitted(problem: Data) -> tuple[Any, Any, Any, Any]:
    """Return the coefficients, their inverse normal matrix, and χ²."""
    x, y, n = _each(problem, "x"), _each(problem, "y"), len(problem["x"])
    whiten = mp.cholesky(_covariance(problem), tol=0) ** -1
    true, a, b = mp.matrix(x), mean(y), (y[-1] - y[0]) / (x[-1] - x[0])
    for _ in range(40):
        jacobian = mp.zeros(2 * n, n + 2)
        for i in range(n):
            jacobian[i, i], jacobian[n + i, i] = 1, b
            jacobian[n + i, n], jacobian[n + i, n + 1] = 1, true[i]
        residuals = whiten * (mp.matrix([*x, *y]) - mp.matrix([*true, *(a + b * t for t in true)]))
        jacobian = whiten * jacobian
        sizes = mp.diag([1 / mp.norm(jacobian[:, j]) for j in range(n + 2)])
        inverse = sizes * ((jacobian * sizes).T * (jacobian * sizes)) ** -1 * sizes
        step = inverse * (jacobian.T * residuals)
        true, a, b = true + step[:n, 0], a + step[n], b + step[n + 1]
        if mp.norm(jacobian * step) < 1e-19:
            break
    return a, b, inverse[n:, n:], mp.norm(residuals) ** 2


def results(problem: Data) -> Data:
    a, b, v, chi2 = _fitted(problem)
    scale = chi2 / (len(problem["x"]) - 2) if problem.get("rescale") == "always" else 1

    def of_line(x: Any) -> Any:
        return scale * (v[0, 0] + 2 * x * v[0, 1] + x * x * v[1, 1])

    checks = {"b0.estimate": a, "b0.u": mp.sqrt(of_line(0)), "b1.estimate": b}
    checks |= {"b1.u": mp.sqrt(scale * v[1, 1]), "cov.b0.b1": scale * v[0, 1]}
    checks |= {"chi2": chi2} if len(problem["x"]) > 2 else {}
    for i, reading in enumerate(problem.get("inverse", [])):
        values = reading["y"] if isinstance(reading["y"], list) else [reading["y"]]
        x = (mean(values) - a) / b
        own = number(reading["u"]) ** 2 / reading.get("count", len(values))
        checks |= {f"x{i}.estimate": x, f"x{i}.u": mp.sqrt(of_line(x) + own) / abs(b)}
    for i, at in enumerate(problem.get("forward", [])):
        x, u, u_y = (number(at.get(key, 0)) for key in ("x", "u", "u_y"))
        checks[f"y{i}.estimate"] = a + b * x
        checks[f"y{i}.u"] = mp.sqrt(of_line(x) + (b * u) ** 2 + u_y**2)
    if problem.get("standard_addition"):
        checks |= {"addition.estimate": a / b, "addition.u": mp.sqrt(of_line(-a / b)) / abs(b)}
    return checks


_PLAIN = {"x": _X, "y": _Y, "u_y": _U_Y}
_BOTH = _PLAIN | {"u_x": _U_X, "fit_covariance": "normal-matrix"}
_WHOLE = {"x": [3, -2, 0, 3, -4], "y": [-4, 7, 1, -6, 9], "u_y": [1, 2, 1, 3, 2]}
_READ = {"inverse": [{"y": 0, "u": 1}], "forward": [{"x": 0}, {"x": -1, "u": 1}]}
_PROBLEMS: dict[str, tuple[str, Data]] = {
    "two-points": ("through two points", {"x": _X[:2], "y": _Y[:2], "u_y": _U_Y[:2]}),
    "three-points": (
        "through three points, rescaled",
        {"x": _X[:3], "y": _Y[:3], "u_y": _U_Y[:3], "rescale": "always"},
    ),
    "whole": ("that falls, in whole numbers, unordered and repeated", _WHOLE | _READ),
    "one-u": ("with one uncertainty for all, of 1", _PLAIN | {"u_y": 1}),
    "tiny": (
        "with y near 10⁻²⁰",
        _PLAIN
        | {"y": scaled(_Y, -20), "u_y": scaled(_U_Y, -20)}
        | {"inverse": [{"y": 6e-20, "u": 2e-21}]},
    ),
    "huge": ("with x near 10¹⁰", _PLAIN | {"x": scaled(_X, 10), "inverse": [{"y": 6, "u": 0.2}]}),
    "both-axes-falling": ("that falls, with uncertain x", _BOTH | {"y": _Y[::-1]}),
    "both-axes-tiny": (
        "with uncertain x near 10⁻¹²",
        _BOTH | {"x": scaled(_X, -12), "u_x": scaled(_U_X, -12)},
    ),
    "both-axes-some-exact": (
        "on which only some x are uncertain",
        _BOTH | {"u_x": [0, 0.1, 0, 0.2, 0]},
    ),
}


def cases() -> Iterator[Case]:
    for name, (title, problem) in _PROBLEMS.items():
        stated = problem | {"rescale": problem.get("rescale", "never")}
        head = f"line-{name}", f"A line {title}", "ISO/TS 28037"
        yield Case(*head, stated, results(stated), kind="line")
