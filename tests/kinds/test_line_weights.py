"""Lines as chemists fit them: relative weights, rescaled readings and a fixed intercept."""

import numpy as np
import pytest

import gumcheck
from gumcheck.files.errors import InputError
from gumcheck.grading.answers.questions import build_question
from gumcheck.loading.cases import case_of_data
from gumcheck.solving.plan import Plan

X, Y = [1, 2, 5, 10, 20, 50, 100], [2.07, 3.91, 10.4, 19.5, 41.3, 97.8, 204.0]
POINTS = {"x": X, "y": Y}
PERCENT = POINTS | {"u_y": "1 %", "rescale": "always"}
TIED = {"values": [7.0] * 9 + [7.1, 7.1, 6.9, 6.9, 7.2, 7.6], "sigma_pt": 0.15}


def evaluated(problem, trials=0, kind="line", **more):
    return gumcheck.evaluate({"kind": kind, "problem": problem} | more, trials=trials).cases[0]


def results(problem, **more):
    return {value.name: value.analytic for value in evaluated(problem, **more).results}


def warnings(problem, **more):
    return [warning.code for warning in evaluated(problem, **more).warning_codes]


@pytest.mark.parametrize("intercept", [True, False, 0.05, 1])
@pytest.mark.parametrize("weights", ["1/x", "1/x²", "1/y", "1/y^2"])
def test_it_is_weighted_least_squares(weights, intercept):
    def variance(x, y):
        return (x if "x" in weights else y) ** (1 if len(weights) == 3 else 2)

    x, y, is_free = np.array(X, float), np.array(Y), intercept is True
    offset, powers = 0 if is_free else intercept, np.array([0, 1] if is_free else [1])
    root = variance(x, y) ** -0.5
    design = x[:, None] ** powers * root[:, None]
    b, [squares], *_ = np.linalg.lstsq(design, (y - offset) * root, rcond=None)
    s2, inverse = squares / (len(x) - len(b)), np.linalg.inv(design.T @ design)
    x0, y0 = (30 - offset - b[0] * is_free) / b[-1], offset + b @ 40**powers
    expected = {
        "b1.estimate": b[-1],
        "b1.u": (s2 * inverse[-1, -1]) ** 0.5,
        "x0.estimate": x0,
        "x0.u": (s2 * (variance(x0, 30) / 2 + x0**powers @ inverse @ x0**powers)) ** 0.5 / b[-1],
        "y0.u": (s2 * (variance(40, y0) / 3 + 40**powers @ inverse @ 40**powers)) ** 0.5,
        "dof": len(x) - len(b),
    }
    new = {"inverse": [{"y": [29, 31]}], "forward": [{"x": 40, "count": 3}]}
    computed = results(POINTS | {"weights": weights, "intercept": intercept} | new)
    assert {name: computed[name] for name in expected} == pytest.approx(expected, rel=1e-10)
    assert ("b0.u" in computed) == is_free


@pytest.mark.parametrize(
    "problem",
    [
        PERCENT | {"inverse": [{"y": 30.0, "u": "1 %"}]},
        PERCENT | {"inverse": [{"y": 30.0, "u": "1% of reading"}]},
        PERCENT | {"inverse": [{"y": 30.0}]},
        PERCENT | {"inverse": [{"y": 30.0, "u": 0.3, "rescaled": True}]},
        POINTS | {"weights": "1/y²", "inverse": [{"y": 30.0}]},
    ],
)
def test_a_reading_is_weighted_and_rescaled_like_the_points(problem):
    computed = results(problem)
    stated = [computed[f"x0.{key}"] for key in ("estimate", "u", "U")]
    assert stated == pytest.approx([14.96, 0.523, 1.34], rel=3e-3)
    assert not warnings(problem)


def test_replicates_take_the_fraction_of_their_mean():
    listed = results(PERCENT | {"inverse": [{"y": [29, 31], "u": "1 %"}]})
    assert listed == pytest.approx(results(PERCENT | {"inverse": [{"y": 30, "count": 2}]}))


@pytest.mark.parametrize("reading", [{"y": 30, "u": 0.3}, {"y": 30, "u": "2 %"}])
def test_a_u_that_may_or_may_not_be_rescaled_is_kept_and_questioned(reading):
    left_open = PERCENT | {"inverse": [reading]}
    settled = PERCENT | {"inverse": [reading | {"rescaled": False}]}
    assert (warnings(left_open), warnings(settled)) == (["line.rescaled-or-not"], [])
    assert results(left_open) == results(settled)


def test_a_reading_of_zero_may_state_its_own_u_beside_a_fraction():
    problem = PERCENT | {"inverse": [{"y": 0, "u": "50 mV", "rescaled": False}]}
    assert results(problem, units={"y": "V"})["x0.u"] > 0


def test_through_the_origin_with_stated_uncertainties():
    u_y = [0.03, 0.06, 0.15, 0.3, 0.6, 1.5, 3.0]
    computed = results(POINTS | {"u_y": u_y, "intercept": False})
    assert [computed["b1.estimate"], computed["b1.u"]] == pytest.approx([2.0166, 0.0113], abs=5e-5)


def test_nist_noint2():
    computed = results({"x": [4, 5, 6], "y": [3, 4, 4], "intercept": False})
    ours = [computed[name] for name in ("b1.estimate", "b1.u", "residual_sd")]
    assert ours == pytest.approx([0.727272727272727, 0.0420827318078432, 0.369274472937998])


def test_with_equal_errors_in_both_axes_the_slope_is_the_principal_axis():
    along = np.linalg.svd(np.c_[X, Y])[2][0]
    computed = results(POINTS | {"u_x": 1, "u_y": 1, "intercept": False})
    assert computed["b1.estimate"] == pytest.approx(along[1] / along[0], rel=1e-12)


@pytest.mark.parametrize(("intercept", "bare"), [("50 mV", 0.05), (True, True), (False, 0)])
def test_an_intercept_beside_numbers_with_units(intercept, bare):
    written = {"x": X, "y": [f"{y} V" for y in Y], "intercept": intercept}
    assert results(written) == results(POINTS | {"intercept": bare})


@pytest.mark.parametrize(
    "problem",
    [
        POINTS | {"weights": "1/x^2", "inverse": [{"y": 30}], "forward": [{"x": 0}]},
        {"x": X, "y": [-y for y in Y], "weights": "1/y", "inverse": [{"y": -30}]},
        POINTS | {"u_x": 0.5, "u_y": 2, "fit_covariance": "propagated"},
        POINTS | {"covariance_y": (1 + 4 * np.eye(7)).tolist()},
        {"x": [5], "y": [10.1], "u_y": 0.1, "u_x": 0.02, "inverse": [{"y": 8}]},
        {"x": [5, 5, 5], "y": [10.1, 10.0, 10.2], "inverse": [{"y": 8}]},
    ],
)
def test_refitting_through_the_origin_confirms_it(problem):
    case = evaluated(problem | {"intercept": False}, 20_000)
    assert case.sound, case.warnings
    for budget in case.budgets:
        combined = np.linalg.norm([term.contribution for term in budget.terms])
        assert combined == pytest.approx(budget.total.u, rel=1e-9)


@pytest.mark.parametrize(
    ("problem", "code"),
    [
        (POINTS | {"weights": "1/x^2", "intercept": 1}, "line.other-intercept"),
        (POINTS | {"weights": "1/x", "inverse": [{"y": -1}]}, "line.no-weight"),
        (POINTS | {"weights": "1/y", "inverse": [{"y": 0}]}, "line.no-weight"),
        (POINTS | {"weights": "1/y", "forward": [{"x": -1, "count": 1}]}, "line.no-weight"),
        (PERCENT | {"forward": [{"x": 3, "u_y": 0.1}]}, "line.rescaled-or-not"),
        (
            {"x": [*range(1, 41)], "y": [x + (-1) ** x / 9 for x in range(1, 41)]}
            | {"weights": "1/x^2", "intercept": False},
            "line.other-weights",
        ),
    ],
)
def test_what_keeps_page_one_from_green(problem, code):
    assert code in warnings(problem)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({"x": [0, *X[1:]], "y": Y, "weights": "1/x"}, "problem.x.*point 1 is at 0"),
        ({"x": X, "y": [-0.1, *Y[1:]], "weights": "1/y^2"}, "problem.y.*both sides"),
        (POINTS | {"weights": "1/x", "u_y": 1}, "problem.u_y.*no effect"),
        (POINTS | {"weights": "1/x", "rescale": "never"}, "problem.rescale"),
        (POINTS | {"weights": "1/x", "standard_addition": True}, "problem.weights"),
        (POINTS | {"intercept": False, "standard_addition": True}, "problem.intercept"),
        (POINTS | {"intercept": "none"}, "problem.intercept"),
        (POINTS | {"inverse": [{"y": 3, "u": 1, "rescaled": True}]}, "rescaled.*no effect"),
        (POINTS | {"forward": [{"x": 3, "count": 2}]}, "count"),
        ({"x": [0, 0], "y": [1, 2], "intercept": False}, "other than 0"),
        ({"x": [1], "y": [2], "intercept": False}, "no scatter"),
    ],
)
def test_an_impossible_problem_is_refused_by_name(problem, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        evaluated(problem)


@pytest.mark.parametrize(
    ("kind", "problem", "lacking"),
    [
        ("line", POINTS | {"weights": "1/x²"}, ("weights",)),
        ("line", POINTS | {"intercept": 0}, ("intercept",)),
        ("line", POINTS | {"intercept": True}, ()),
        ("line", PERCENT | {"inverse": [{"y": 30, "u": "1 %"}]}, ("rescaled",)),
        ("line", PERCENT | {"inverse": [{"y": 30, "u": 1, "rescaled": False}]}, ()),
        ("comparison", TIED, ("tied",)),
    ],
)
def test_only_a_tool_that_takes_it_is_asked(kind, problem, lacking):
    case = case_of_data({"format": 1, "id": "own", "kind": kind, "problem": problem})
    data, conventions = case.text.data["problem"], {"rescale": "never"}
    question = build_question(case, data, "analytic", conventions, Plan(1), takes=())
    assert question.lacking == lacking
    for key in ("'intercept'", "'rescaled'", "²") if not lacking else ("²",):
        assert key not in str(question.request.problem)
