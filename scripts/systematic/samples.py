"""Series and fits: of the least size, either side of zero, in whole numbers, and at each scale."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from mpmath import mp

from systematic.exact import mean, number, sample_covariance, scaled, student
from systematic.writing import Case, Data

_X = [0.4, 1.1, 1.9, 3.2, 3.8, 5.1, 6.3, 7.7]
_Y = [2.31, 3.94, 4.87, 7.92, 8.41, 11.63, 13.02, 16.55]
_WHOLE_X, _WHOLE_Y = [3, -2, 0, 1, 3, -4, 5], [-4, 7, 1, 0, -6, 9, -7]


def _series(name: str, title: str, data: list[float]) -> Case:
    n, variance = len(data), sample_covariance(data, data)
    d = [number(value) - mean(data) for value in data]
    checks = {"mean": mean(data), "sd": mp.sqrt(variance), "u": mp.sqrt(variance / n), "dof": n - 1}
    checks["autocorrelation"] = mp.fdot(d[:-1], d[1:]) / mp.fdot(d, d)
    return Case(
        f"series-{name}", f"A series {title}", "JCGM 100 4.2", {"data": data}, checks, kind="series"
    )


def _anova(name: str, title: str, groups: list[list[float]]) -> Case:
    """Make an analysis of groups of one size (JCGM 100 H.5.2)."""
    count, size, means = len(groups), len(groups[0]), [mean(group) for group in groups]
    between, within = sample_covariance(means, means), mean(sample_covariance(g, g) for g in groups)
    checks = {"mean": mean(means), "sd_means": mp.sqrt(between), "sd_within": mp.sqrt(within)}
    checks |= {"u": mp.sqrt(between / count), "F": size * between / within}
    checks |= {"dof_between": count - 1, "dof_within": count * (size - 1)}
    title = f"An analysis of variance {title}"
    return Case(f"anova-{name}", title, "JCGM 100 H.5", {"groups": groups}, checks, kind="anova")


def _fitted(design: Any, y: Sequence[Any]) -> tuple[Any, Any]:
    """Return the coefficients by the normal equations, and the inverse of their matrix."""
    inverse = (design.T * design) ** -1
    return inverse * design.T * mp.matrix([number(value) for value in y]), inverse


def _results(design: Any, y: list[Any], first: int, problem: Data) -> tuple[Data, Any, Any]:
    b, inverse = _fitted(design, y)
    dof, checks = design.rows - design.cols, {}
    sd = mp.norm(design * b - mp.matrix([number(value) for value in y])) / mp.sqrt(dof)
    if "y" in problem:
        t_factor = student(dof, problem.get("coverage", 0.95))
        checks |= {"residual_sd": sd, "dof": dof, "t_factor": t_factor}
    v = number(problem.get("noise", sd)) ** 2 * inverse
    for i in range(design.cols):
        checks |= {f"b{first + i}.estimate": b[i], f"b{first + i}.u_classical": mp.sqrt(v[i, i])}
    return checks, b, v


def _regression(name: str, title: str, problem: Data) -> Case:
    first = 0 if problem.get("intercept", True) else 1
    columns = [[1] * len(problem["y"]), *problem["x"]][first:]
    design = mp.matrix([[number(value) for value in column] for column in columns]).T
    checks = _results(design, problem["y"], first, problem)[0]
    title = f"A regression {title}"
    return Case(f"regression-{name}", title, "JCGM 100 H.3", problem, checks, kind="regression")


def _calibration(name: str, title: str, problem: Data) -> Case:
    powers = range(0 if problem.get("intercept", True) else 1, problem["degree"] + 1)

    def design(x: Sequence[Any]) -> Any:
        return mp.matrix([[number(value) ** m for m in powers] for value in x])

    x = [number(value) for value in problem["x"]]
    true = problem.get("coefficients")
    y = list(design(x) * mp.matrix([*map(number, true)])) if true else [*map(number, problem["y"])]
    checks, b, v = _results(design(x), y, powers[0], problem)
    for (i, m), (j, n) in combinations(enumerate(powers), 2):
        checks[f"r_a.b{m}.b{n}"] = v[i, j] / mp.sqrt(v[i, i] * v[j, j])
    rows = {f"curve{i}": design([at]) for i, at in enumerate(problem.get("at", []))}
    for key, row in rows.items():
        checks[f"{key}.estimate"] = (row * b)[0]
        checks[f"{key}.u_classical"] = mp.sqrt((row * v * row.T)[0])
    shifts = [(_fitted(design(p), q)[0] - b) / _STEP for p, q in _misread(problem, x, y)]
    rows |= {f"b{m}": mp.eye(len(powers))[i, :] for i, m in enumerate(powers)}
    for key, row in rows.items() if shifts else ():
        checks[f"{key}.u_b"] = mp.norm([(row * shift)[0] for shift in shifts])
    if shifts:
        checks["cov_b.b0.b1"] = mp.fsum(shift[0] * shift[1] for shift in shifts)
    title = f"A calibration {title}"
    return Case(f"calibration-{name}", title, "JCGM 100 H.3", problem, checks, kind="calibration")


_STEP = mp.mpf("1e-50")


def _misread(problem: Data, x: list[Any], y: list[Any]) -> Iterator[tuple[list[Any], list[Any]]]:
    """Yield the points with a small step of each error: rectangular, at zero and at full scale."""
    for axis, values in (("x", x), ("y", y)):
        if stated := problem.get(f"{axis}_instrument"):
            c, d, end = (number(stated.get(key, 0)) for key in ("of_reading", "of_range", "range"))
            at_zero = [v + _STEP * d * (end - v) / mp.sqrt(3) for v in values]
            at_end = [v + _STEP * (c + d) * v / mp.sqrt(3) for v in values]
            yield from ((moved, y) if axis == "x" else (x, moved) for moved in (at_zero, at_end))


def cases() -> Iterator[Case]:
    yield _series("three", "of three values", [-1.3, 0.4, -0.2])
    yield _series("whole", "of whole numbers", _WHOLE_Y)
    yield _series("tiny", "near 10⁻³⁵", scaled(_Y, -35))
    yield _anova("least", "of two groups of two", [[-1.3, -0.9], [0.4, 0.7]])
    yield _anova("whole", "of whole numbers", [[1, 4, 2], [-7, -5, -4], [0, 3, 3], [9, 6, 8]])
    yield _anova("tiny", "near 10⁻³⁵", [scaled(_Y[i : i + 2], -35) for i in (0, 2, 4, 6)])
    yield _series("huge", "near 10¹⁰", scaled(_Y, 10))
    line, second = {"degree": 1, "x": _X, "y": _Y, "at": [0, 2.5, -1.5, 9]}, [*_WHOLE_X, 2]
    true = {"degree": 1, "x": _X, "coefficients": [1.5, -0.7], "noise": 0.3, "at": [2.5]}
    meters = {
        "x_instrument": {"of_reading": 3e-4, "of_range": 1e-4, "range": 10},
        "y_instrument": {"of_reading": 5e-4, "of_range": 2e-4, "range": 20},
    }
    fits = {
        "line": ("line", line | {"coverage": 0.9}),
        "three-points": ("line through three points", line | {"x": _X[:3], "y": _Y[:3]}),
        "whole": (
            "line in whole numbers, unordered and repeated",
            line | {"x": _WHOLE_X, "y": _WHOLE_Y},
        ),
        "tiny": ("line with y near 10⁻²⁰", line | {"y": scaled(_Y, -20)}),
        "huge": ("line with y near 10¹⁰", line | {"y": scaled(_Y, 10)}),
        "constant": ("of degree 0", line | {"degree": 0}),
        "quadratic": ("of degree 2", line | {"degree": 2}),
        "cubic": ("of degree 3", line | {"degree": 3, "x": _WHOLE_X, "y": _WHOLE_Y}),
        "origin": ("line through the origin", line | {"intercept": False}),
        "origin-quadratic": (
            "of degree 2 through the origin",
            line | {"degree": 2, "intercept": False},
        ),
        "known-noise": ("line with known noise", true),
        "unit-noise": ("line with a known noise of 1", true | {"noise": 1}),
        "unit-noise-origin": (
            "through the origin with a known noise of 1",
            true | {"noise": 1, "degree": 2, "intercept": False},
        ),
        "instruments": ("line with the errors of both instruments", line | meters | {"at": [2.5]}),
    }
    yield from (_calibration(name, *parts) for name, parts in fits.items())
    yield _regression("one", "on one predictor", {"x": [_WHOLE_X], "y": _WHOLE_Y})
    origin = {"x": [_X], "y": _Y, "intercept": False}
    yield _regression("one-origin", "on one predictor, with no intercept", origin)
    yield _regression("three", "on three predictors", {"x": [_X, second, [*_WHOLE_Y, 3]], "y": _Y})
    origin = origin | {"x": [_X, second]}
    yield _regression("two-origin", "on two predictors, with no intercept", origin)
