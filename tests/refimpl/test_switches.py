"""min, max and if. Every expected value is derived by hand, or computed by plain Python."""

import math
import random

import numpy as np
import pytest

from refimpl import ProblemError
from refimpl.formula import parse
from refimpl.formula.precise import evaluate, gradient
from refimpl.formula.vectorised import evaluate_arrays
from refimpl.model import Constant, Model, Normal, Rectangular, propagate, second_order
from refimpl.model.evaluation import degrees
from refimpl.model.quadrature import exact_moments
from refimpl.model.rare_trials import farthest
from refimpl.model.sources import sources_of
from refimpl.worst_case import IndirectMeasurement, Reading, SeparateErrors, bounds
from refimpl.worst_case.analytic import curvature_bound


@pytest.mark.parametrize(
    ("text", "x", "value", "slope"),
    [
        ("min(x^2, 3*x, 7)", 2, 4, 4),
        ("max(x^2, 3*x, 1)", 2, 6, 3),
        ("min(x, 1, 1)", 2, 1, 0),
        ("if(x > 0, sqrt(x), -x)", -4, 4, -1),
        ("if(x ≥ 0, sqrt(x), 1/0)", 4, 2, 0.25),
        ("if(abs(x) < 1, 2*x, x)", 0, 0, 2),
        ("x + max(abs(x), 1)", 0, 1, 1),
        ("if(0.1 + 0.2 <= 0.3, x, -x)", 1, 1, 1),
        ("x + sqrt(max(x, 0))", -1, -1, 1),
        ("if(if(x < 10, 10, 100) <= 10, x, -x)", 2, 2, 1),
        ("if(x < 1, 1, if(x<3, -x^2, atan2(1, ln(-x))))", 2, -4, -4),
    ],
)
def test_value_and_slope_are_those_of_the_branch_taken(text, x, value, slope):
    formula = parse(text, ["x"])
    assert float(evaluate(formula, {"x": x})) == value
    assert np.all(evaluate_arrays(formula, {"x": np.full(2, float(x))}) == value)
    assert float(gradient(formula, {"x": x})["x"]) == slope


@pytest.mark.parametrize("text", ["if(ln(x) < 1, 1, 2)", "min(1, sqrt(x))", "if(x < 0, ln(x), 1)"])
def test_what_is_used_must_be_defined(text):
    with pytest.raises(ProblemError, match="not a finite real number"):
        evaluate(parse(text, ["x"]), {"x": -1})
    assert np.isnan(evaluate_arrays(parse(text, ["x"]), {"x": np.array([-1.0])})).all()


@pytest.mark.parametrize(
    "text",
    ["x < 1", "if(x, 1, 2)", "if(0 < x < 1, 1, 2)", "if(x == 1, 1, 2)", "if(x < 1, x < 2, 2)"],
)
def test_a_comparison_stands_only_first_in_an_if(text):
    with pytest.raises(ProblemError, match=r"write if\(a < b, x, y\)"):
        parse(text, ["x"])


def test_the_new_functions_names_are_still_free_for_inputs():
    values = {"min": 1, "max": 5, "if": 2}
    assert evaluate(parse("(max - min) * if + min(max, if)", values), values) == 10


def model(y, x=1.0, **intermediates):
    inputs = {"x": Normal(x, 0.1), "r": Constant(10)}
    return Model({"y": y}, inputs, intermediates=intermediates)


@pytest.mark.parametrize(
    "declined",
    [
        model("max(x, 1)"),
        model("min(x + 0.2, 0.3)", x=0.1),
        model("if(x <= 1, x, 2*x)"),
        model("if(round(x, 2) < 1, x, 2*x)"),
        model("if(t < 5, x, 2*x)", t="if(x < 1, 0, 9)"),
        model("min(t, 5)", t="if(x < 1, 0, 9)"),
    ],
)
def test_first_order_is_declined_at_a_kink_or_jump(declined):
    assert propagate(declined)["y"].u is None
    assert second_order(declined) == {}


@pytest.mark.parametrize(
    ("smooth", "u"),
    [
        (model("if(r <= 10, 2*x, x^2)"), 0.2),
        (model("if(t < 5, 3*x, t)", t="abs(x - 1)"), 0.3),
        (model("if(t <= 10, 4*x, x)", t="if(x < 10, 10, 100)"), 0.4),
        (model("max(t, 5)", t="abs(x - 1)"), 0.0),
    ],
)
def test_a_kink_that_does_not_reach_the_output_declines_nothing(smooth, u):
    assert propagate(smooth)["y"].u == pytest.approx(u)
    assert second_order(smooth)["y"].u == pytest.approx(u)


def test_second_order_and_degree_follow_the_branch():
    assert second_order(model("max(x^2, 0.5)"))["y"].u == pytest.approx(math.sqrt(0.04 + 2e-4))
    assert degrees(model("if(r <= 10, 2*x, x^sqrt(-r))"), ["x"]) == {"y": 1}
    assert degrees(model("if(x < 5, x, 2*x)"), ["x"]) == {"y": math.inf}


def test_quadrature_does_not_vouch_for_a_branch_beyond_its_nodes():
    edge = Model({"y": "if(x > 0.998, 100, x)"}, {"x": Rectangular(0, 1)})
    assert exact_moments(edge, sources_of(edge)) is None


@pytest.mark.parametrize(
    ("text", "reach"),
    [("1 / max(x, 0.05)", 10), ("1 / max(x, -1)", math.inf), ("if(r > 0, 1, 1/x)", 0)],
)
def test_a_switch_can_keep_rare_trials_from_a_pole(text, reach):
    near = model(text, x=0.1)
    assert farthest(near, sources_of(near), 1e-9)["y"] == pytest.approx(reach)


def measurement(text, a, b):
    """Each reading is within ±0.1."""
    devices = dict.fromkeys("ab", SeparateErrors(0.1, 0, 0))
    return IndirectMeasurement(text, {"a": Reading(a, "a"), "b": Reading(b, "b")}, devices)


@pytest.mark.parametrize(
    ("text", "a", "b", "low", "high"),
    [
        ("if(a < 1.05, a, a - 5)", 1, 0, -4.95, 0.05),
        ("if(abs(a - 1.03) < 1e-6, 7, 0)", 1, 0, 0, 7),
        ("if(a - 1000 >= 0.1, 7, 0)", 1000, 0, 0, 7),
        ("if(a > b, sqrt(a - b), 0)", 1.04, 1, -0.2, math.sqrt(0.24) - 0.2),
        (
            "if(abs(a) < 1, acos(a), 0)",
            0.95,
            0,
            -math.acos(0.95),
            math.acos(0.85) - math.acos(0.95),
        ),
        ("if(a > 5, ln(-a), a + b)", 1, 1, -0.2, 0.2),
        ("min(a, 2.1 - a, b)", 1, 2, -0.1, 0.05),
        ("max(a, 1.099)", 1, 0, 0, 0.001),
    ],
)
def test_the_worst_case_bound_holds_and_is_near(text, a, b, low, high):
    bounded, slack = bounds(measurement(text, a, b)), 1e-3 * (high - low)
    assert low - slack <= bounded.low <= low + 1e-12
    assert high - 1e-12 <= bounded.high <= high + slack


def test_a_branch_that_is_undefined_where_taken_has_no_bound():
    assert bounds(measurement("if(a > -0.01, sqrt(a), 0)", 0.05, 0)).size == math.inf


def test_a_switch_at_a_readings_limit_is_no_reason_to_refuse():
    assert curvature_bound(measurement("max(a, 1.5) + b", 1.4, 0)) == 0


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "a", "b", f"{rng.uniform(0.9, 1.1):.3f}"])
    forms = ["min({}, {})", "max({}, {}, {})", "if({} < {}, {}, {})", "if({} >= {}, 2*{}, {})"]
    forms += ["({} - {} + 1)", "({} * {})", "(2 - {})"]
    return rng.choice(forms).format(*(random_formula(rng, depth - 1) for _ in range(4)))


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_the_box_lies_beyond_the_bound(seed):
    taken = measurement(random_formula(random.Random(seed), 2), 1.013, 0.978)
    a, b = np.meshgrid(*(np.linspace(x - 0.1, x + 0.1, 201) for x in taken.values.values()))
    errors = evaluate_arrays(taken.function, {"a": a, "b": b})
    errors = errors - float(evaluate(taken.function, taken.values))
    bounded = bounds(taken)
    assert bounded.low - 1e-12 <= errors.min() <= errors.max() <= bounded.high + 1e-12 < math.inf
