"""Lines, and readings turned into x, on problems of the user's own."""

import math

import numpy as np
import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.kinds.common.fault import correct_results

X, Y = [1, 2, 3, 4, 5], [2.1, 3.9, 6.2, 7.9, 10.1]
PLAIN = {"x": X, "y": Y, "u_y": 0.15}
BOTH = PLAIN | {"u_x": [0.1, 0.05, 0.2, 0.1, 0.15]}


def evaluated(problem, trials=0, kind="line", **more):
    return gumcheck.evaluate({"kind": kind, "problem": problem} | more, trials=trials).cases[0]


def results(case):
    return {value.name: value.analytic for value in case.results}


def test_the_propagated_covariance_is_that_of_the_differentiated_fit():
    """By central differences of the coefficients, with every x correlated with every y."""
    factor = np.random.default_rng(3).normal(0, 0.04, (10, 10))
    joint = np.round(factor @ factor.T + 0.001 * np.eye(10), 6)
    blocks = {"x": joint[:5, :5], "y": joint[5:, 5:], "xy": joint[:5, 5:]}
    stated = {f"covariance_{key}": block.tolist() for key, block in blocks.items()}

    def fitted(data):
        points = {"x": data[:5].tolist(), "y": data[5:].tolist(), "fit_covariance": "propagated"}
        return correct_results("line", points | stated)

    data, names = np.array(X + Y), ("b0.estimate", "b1.estimate")
    pairs = [(fitted(data + step), fitted(data - step)) for step in 1e-5 * np.eye(10)]
    slopes = np.array([[(up[n] - down[n]) / 2e-5 for up, down in pairs] for n in names])
    computed, expected = fitted(data), slopes @ joint @ slopes.T
    ours = [computed["b0.u"] ** 2, computed["cov.b0.b1"], computed["b1.u"] ** 2]
    assert ours == pytest.approx(expected[np.triu_indices(2)], rel=1e-7)


def test_exchanging_the_axes_gives_the_same_line():
    ours = correct_results("line", BOTH)
    other = correct_results("line", {"x": Y, "y": X, "u_x": BOTH["u_y"], "u_y": BOTH["u_x"]})
    assert other["b1.estimate"] == pytest.approx(1 / ours["b1.estimate"], rel=1e-14)
    assert other["chi2"] == pytest.approx(ours["chi2"], rel=1e-13)


def test_with_exact_y_it_is_the_regression_of_x_on_y():
    computed = correct_results("line", {"x": X, "y": Y, "u_x": 0.1, "u_y": 0})
    assert computed["b1.estimate"] == pytest.approx(1 / np.polyfit(Y, X, 1)[0], rel=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_the_lowest_of_several_minima_is_found(seed):
    rng = np.random.default_rng(seed)
    (x, y), (u_x, u_y) = rng.normal(size=(2, 6)), np.exp(rng.uniform(-4, 0, (2, 6)))
    b = np.tan(np.linspace(-1.57, 1.57, 20_001))[:, None]
    w, d = 1 / (u_y**2 + b**2 * u_x**2), y - b * x
    least = ((w * d**2).sum(1) - (w * d).sum(1) ** 2 / w.sum(1)).min()
    problem = {"x": x.tolist(), "y": y.tolist(), "u_x": u_x.tolist(), "u_y": u_y.tolist()}
    assert least * (1 - 1e-4) < correct_results("line", problem)["chi2"] <= least * (1 + 1e-12)


@pytest.mark.parametrize("problem", [PLAIN, BOTH])
def test_points_far_from_zero_cost_no_digit(problem):
    near = correct_results("line", problem)
    far = correct_results(
        "line", problem | {"x": [1e12 + x for x in X], "y": [float(f"{1e11 + y:.1f}") for y in Y]}
    )
    for name in ("b1.estimate", "b1.u", "chi2"):
        assert far[name] == pytest.approx(near[name], rel=1e-12)


def test_with_no_uncertainties_it_is_the_calibration_of_degree_one():
    reading = {"x": X, "y": Y, "inverse": [{"y": [5.0, 5.2]}]}
    line, curve = evaluated(reading), evaluated(reading | {"degree": 1}, kind="calibration")
    assert results(line)["x0.u"] == pytest.approx(results(curve)["x0.u_classical"], rel=1e-13)
    numbers = {"name", "estimate", "low", "high"}
    ours, theirs = (case.statements[0].model_dump(include=numbers) for case in (line, curve))
    assert ours == theirs


@pytest.mark.parametrize(
    "problem",
    [
        BOTH | {"inverse": [{"y": 5}], "forward": [{"x": 2, "u": 0.1, "u_y": 0.1}]},
        BOTH | {"fit_covariance": "propagated", "r_xy": -0.5, "rescale": "always"},
        {"x": X, "y": Y, "covariance_x": (0.003 + 0.002 * np.eye(5)).tolist(), "u_y": 0.15},
        {"x": X[:2], "y": Y[:2], "u_y": 0.01, "standard_addition": True},
    ],
)
def test_refitting_confirms_it(problem):
    case = evaluated(problem, 50_000)
    assert case.sound, case.warnings
    assert len(case.figures) == 3
    assert len(case.budgets) == len(case.statements) >= 2
    for budget in case.budgets:
        combined = math.hypot(*(term.contribution for term in budget.terms))
        assert combined == pytest.approx(budget.total.u, rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "problem", "code"),
    [
        ("line", PLAIN | {"u_y": 0.02}, "line.inconsistent"),
        ("line", PLAIN | {"u_y": 0.02, "rescale": "if-larger"}, "line.inconsistent-enlarged"),
        ("line", PLAIN | {"inverse": [{"y": 30}]}, "line.extrapolated"),
        ("line", PLAIN | {"u_y": 2, "inverse": [{"y": 6}]}, "line.loose-slope"),
        ("line", PLAIN | {"u_x": 1}, "line.nonlinear"),
        (
            "line",
            {"x": list(range(20)), "y": [x * x + 0.1 * (-1) ** x for x in range(20)]},
            "scatter.missing-term",
        ),
        ("line", {"x": X, "y": X}, "scatter.exact-fit"),
        (
            "calibration",
            {"degree": 1, "x": X, "y": Y, "inverse": [{"y": 30}]},
            "calibration.extrapolated",
        ),
        (
            "calibration",
            {"degree": 1, "x": X, "y": [1, 3, 2, 2, 4], "inverse": [{"y": 2.5}]},
            "calibration.loose-slope",
        ),
    ],
)
def test_what_keeps_page_one_from_green(kind, problem, code):
    case = evaluated(problem, 20_000, kind)
    assert (case.sound, case.verdict) == (False, "pass")
    assert code in [warning.code for warning in case.warning_codes]


def test_only_what_lies_beyond_the_points_is_named_as_extrapolated():
    case = evaluated(PLAIN | {"inverse": [{"y": 30}], "forward": [{"x": 2}, {"x": 9}]})
    [warning] = case.warning_codes
    assert warning.parameters == {"quantities": ["y at x = 9", "x for y = 30"]}


@pytest.mark.parametrize(
    ("written", "bare"),
    [
        (
            {"u_y": "2 %", "inverse": [{"y": "5000 mV", "u": "1 %"}]},
            {"u_y": [0.02 * y for y in Y], "inverse": [{"y": 5, "u": 0.05}]},
        ),
        (
            {"u_y": "150 mV", "u_x": "50 mK", "forward": [{"x": "276.15 K", "u": "0.1 K"}]},
            {"u_y": 0.15, "u_x": 0.05, "forward": [{"x": 3, "u": 0.1}]},
        ),
        (
            {"covariance_y": [["20000 mV²" if i == j else 0 for i in X] for j in X]},
            {"u_y": 0.02**0.5},
        ),
    ],
)
def test_numbers_with_units(written, bare):
    computed = results(evaluated({"x": X, "y": Y} | written, units={"x": "°C", "y": "V"}))
    assert computed == pytest.approx(correct_results("line", {"x": X, "y": Y} | bare), rel=1e-11)


@pytest.mark.parametrize(
    ("kind", "problem", "words"),
    [
        ("line", PLAIN | {"y": Y[:4]}, "4 values of y for 5"),
        ("line", PLAIN | {"u_y": [0.1] * 4}, "problem.u_y.*4 of 'u_y' for 5"),
        ("line", PLAIN | {"u_y": -0.1}, "problem.u_y.*negative"),
        ("line", PLAIN | {"u_y": [0.1, 0, 0.1, 0.1, 0.1]}, "point 2 has no uncertainty"),
        ("line", BOTH | {"r_xy": 1}, "problem.r_xy"),
        ("line", {"x": X, "y": Y, "u_x": 0.1}, "'u_y' is missing"),
        ("line", {"x": X[:2], "y": Y[:2]}, "no scatter"),
        ("line", {"x": X, "y": Y, "covariance_y": np.ones((5, 5)).tolist()}, "singular"),
        ("line", {"x": X, "y": Y, "covariance_y": (2 - np.eye(5)).tolist()}, "semi-definite"),
        ("line", {"x": X, "y": Y, "covariance_y": np.tri(5).tolist()}, "not symmetric"),
        ("line", {"x": X, "y": Y, "covariance_y": np.eye(4).tolist()}, "not for 5 points"),
        ("line", PLAIN | {"y": [3] * 5, "inverse": [{"y": 3}]}, "problem.inverse.*flat"),
        ("line", PLAIN | {"u_y": [1, 2, 3, 4, 5], "inverse": [{"y": 3}]}, "'u' is missing"),
        ("line", {"x": [0, 1, 0, 1], "y": [0, 0, 9, 9], "u_x": 1, "u_y": 0.1}, "vertical"),
        (
            "calibration",
            {"degree": 2, "x": X, "y": [4, 1, 0, 1.1, 4], "inverse": [{"y": 2}]},
            "more than once",
        ),
        (
            "calibration",
            {"degree": 2, "x": X, "y": [4, 1, 0, 1.1, 4], "inverse": [{"y": -2}]},
            "never reaches",
        ),
        ("calibration", {"degree": 0, "x": X, "y": Y, "inverse": [{"y": 2}]}, "flat"),
    ],
)
def test_an_impossible_problem_is_refused_by_name(kind, problem, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        evaluated(problem, kind=kind)
