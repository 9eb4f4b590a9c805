"""First-order propagation. Expected values are derived by hand."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from refimpl import ProblemError
from refimpl.model import (
    Arcsine,
    Components,
    Constant,
    CurvilinearTrapezoid,
    Exponential,
    Gamma,
    Lognormal,
    Model,
    Normal,
    Observations,
    Rectangular,
    StudentT,
    Trapezoidal,
    Triangular,
    propagate,
    second_order,
)
from refimpl.model.regions import regions
from refimpl.rounding import numerical_tolerance, round_result

UNIT = Normal(0, 1)


def y(formula, correlations=None, options=None, **inputs):
    return propagate(Model({"y": formula}, inputs, correlations or {}, **options or {}))["y"]


@pytest.mark.parametrize(
    ("stated", "estimate", "variance"),
    [
        (Normal.expanded(1, 6, 2), 1, 9),
        (Rectangular(1, 3), 1, 3),
        (Rectangular.between(1e7 + 0.1, 1e7 + 0.7), 1e7 + 0.4, 0.03),
        (Triangular(1, 6), 1, 6),
        (Trapezoidal(1, 6, 0.5), 1, 7.5),
        (CurvilinearTrapezoid(1, 3, 3), 1, 4),
        (CurvilinearTrapezoid(1, 3, 3, dof=2), 1, 3),
        (Arcsine(1, 2), 1, 2),
        (StudentT(1, 2, dof=5), 1, 4),
        (Exponential(3), 3, 9),
        (Gamma(4, 0.5), 2, 1),
        (Lognormal.of_logarithm(0, 1), math.exp(0.5), math.e * (math.e - 1)),
        (Constant(7), 7, 0),
        (Observations([1, 2, 6]), 3, 7 / 3),
        (Components(5, [Normal(0, 3), Rectangular(1, 48**0.5)]), 6, 25),
    ],
)
def test_each_distribution(stated, estimate, variance):
    output = y("x", x=stated)
    assert (output.estimate, output.u**2) == pytest.approx((estimate, variance), rel=1e-14)


@pytest.mark.parametrize(("r", "u"), [(0.9, 0.2**0.5), (-1, 2), (1, 0), (1e-3, 1.998**0.5)])
def test_correlated_difference(r, u):
    assert y("a - b", {("a", "b"): r}, a=UNIT, b=UNIT).u == pytest.approx(u, rel=1e-15, abs=0)


def test_a_singular_matrix_is_accepted_and_cancels_exactly():
    pairs = {("a", "b"): -0.5, ("a", "c"): -0.5, ("b", "c"): -0.5}
    assert y("a + b + c", pairs, a=UNIT, b=UNIT, c=UNIT).u == 0


@pytest.mark.parametrize(
    ("outputs", "correlations", "message"),
    [
        ({"y": "a"}, {("a", "b"): 1.5}, r"r\(a, b\) = 1.5"),
        (
            {"y": "a"},
            dict.fromkeys([("a", "b"), ("a", "c"), ("b", "c")], -0.9),
            "a, b, c is not pos",
        ),
        ({"y": "a"}, {("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
        ({"y": "a"}, {("a", "d"): 0.1}, "undeclared input 'd'"),
        ({"y": "a + d"}, {}, "undeclared name 'd'"),
        ({"y": "z + a", "z": "2 * y"}, {}, "cycle: [yz] → [yz] → [yz]"),
        ({"a": "b"}, {}, "'a' is declared twice"),
    ],
)
def test_impossible_models_are_refused_by_name(outputs, correlations, message):
    with pytest.raises(ProblemError, match=message):
        Model(outputs, {"a": UNIT, "b": UNIT, "c": UNIT}, correlations)


def test_intermediates_keep_their_covariance():
    model = Model(
        {"y": "s - b"}, {"a": Normal(1, 3), "b": Normal(2, 4)}, intermediates={"s": "a + b"}
    )
    budget = propagate(model)
    assert (budget["y"].u, budget["s"].u) == (3, 5)
    assert (budget.covariance("y", "s"), budget.correlation("y", "s")) == (9, 0.6)


def test_welch_satterthwaite_truncated_and_fractional():
    inputs = {"a": Normal(0, 1, dof=3), "b": Normal(0, 1, dof=4)}
    assert y("a + b", **inputs).dof == pytest.approx(48 / 7)
    assert y("a + b", **inputs).k == pytest.approx(stats.t.ppf(0.975, 6))
    fractional = y("a + b", options={"dof_rounding": "fractional"}, **inputs)
    assert fractional.k == pytest.approx(stats.t.ppf(0.975, 48 / 7))
    assert y("x", x=Components(0, list(inputs.values()))).dof == pytest.approx(48 / 7)


def test_joint_observations_have_the_degrees_of_freedom_of_their_rows():
    a, b = [1.0, 2.5, 2.0, 4.0], [0.5, 2.0, 2.5, 3.0]
    joint = y("a - b", options={"joint": [["a", "b"]]}, a=Observations(a), b=Observations(b))
    rows = y("d", d=Observations([p - q for p, q in zip(a, b, strict=True)]))
    assert (joint.u, joint.dof, joint.k) == pytest.approx((rows.u, 3, rows.k), rel=1e-15)


def test_degrees_of_freedom_are_declined_for_correlated_estimates():
    output = y("a + b", {("a", "b"): 0.5}, a=Normal(0, 1, dof=4), b=UNIT)
    assert (output.dof, output.k, output.U) == (None, None, None)
    assert "a has finite degrees of freedom and is correlated with b" in output.declined
    assert y("a", {("a", "b"): 0.5}, a=Normal(0, 1, dof=4), b=UNIT).dof == 4


def test_a_constant_exponent_or_an_unused_input_changes_nothing():
    output = y("x^n", x=Normal(-2, 0.1, dof=7), n=Constant(3), spare=Normal(0, 9, dof=1))
    assert (output.estimate, output.u, output.dof) == pytest.approx((-8, 1.2, 7))


def test_without_a_derivative_first_order_is_declined():
    output = y("abs(x)", x=UNIT)
    assert (output.estimate, output.u) == (0, None)
    assert "no derivative" in output.declined


@pytest.mark.parametrize(
    ("formula", "inputs", "variance"),
    [
        ("x^2", {"x": UNIT}, 2),
        ("a * b", {"a": Normal(2, 3), "b": Normal(5, 7)}, 15**2 + 14**2 + 21**2),
        ("exp(x)", {"x": Normal(0, 0.1)}, 0.01 + 1.5e-4),
        ("a * exp(b)", {"a": Normal(0, 1), "b": Normal(0, 0.1)}, 1.02),
        ("(x - 1e7)^2", {"x": Normal(1e7, 1e-4)}, 2e-16),
    ],
)
def test_second_order(formula, inputs, variance):
    assert second_order(Model({"y": formula}, inputs))["y"].u ** 2 == pytest.approx(
        variance, 1e-14, 0
    )


def test_second_order_is_withheld_where_its_formula_does_not_hold():
    assert second_order(Model({"y": "a * b"}, {"a": UNIT, "b": UNIT}, {("a", "b"): 0.5})) == {}
    assert second_order(Model({"y": "sin(x)"}, {"x": Normal(0, 2)}))["y"].u is None


def test_regions():
    budget = propagate(Model({"p": "2*a", "q": "a + b", "s": "b"}, {"a": UNIT, "b": UNIT}))
    sizes = regions(budget, ["p", "q"], 0.95)
    assert sizes.k_ellipse**2 == pytest.approx(-2 * math.log(0.05))
    assert sizes.volume_ellipse == pytest.approx(math.pi * sizes.k_ellipse**2 * 2)
    assert sizes.k_rectangle == pytest.approx(stats.norm.ppf(1 - 0.05 / 4))
    assert regions(budget, ["p", "q", "s"], 0.95).k_ellipse is None


@pytest.mark.parametrize(
    ("estimate", "u", "text"),
    [
        (10.05762, 0.027, "10.058 ± 0.027"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (-2.0005, 0.0125, "-2.001 ± 0.013"),
        (50000838, 1234, "50000800 ± 1200"),
        (6.626e-34, 3.14e-37, "(6.6260 ± 0.0031)e-34"),
    ],
)
def test_rounding_as_jcgm_100_asks(estimate, u, text):
    assert str(round_result(estimate, u)) == text


def test_numerical_tolerance():
    assert [numerical_tolerance(0.00035, digits) for digits in (2, 1)] == [5e-6, 5e-5]
    assert numerical_tolerance(0.0996) == 0.005


VALUES = st.floats(0.5, 2)
INPUTS = st.lists(st.tuples(VALUES, VALUES, st.integers(1, 50)), min_size=3, max_size=3)
HOMOGENEOUS = "a * b / c + sqrt(a * c) - b"  # of degree 1


def normals(stated, scale=1.0):
    return {
        n: Normal(v * scale, u * scale, dof=d) for n, (v, u, d) in zip("abc", stated, strict=True)
    }


@given(INPUTS, st.integers(-40, 40))
def test_a_change_of_units_scales_the_result_and_nothing_else(stated, exponent):
    scale = 10.0**exponent
    plain, scaled = y(HOMOGENEOUS, **normals(stated)), y(HOMOGENEOUS, **normals(stated, scale))
    assert (scaled.u / scale, scaled.dof) == pytest.approx((plain.u, plain.dof), rel=1e-12)


@given(INPUTS, st.permutations("abc"), st.floats(-1, 1))
def test_the_order_of_inputs_does_not_matter(stated, order, r):
    inputs = normals(stated)
    shuffled = y(HOMOGENEOUS, {("b", "a"): r}, **{name: inputs[name] for name in order})
    assert shuffled.u == y(HOMOGENEOUS, {("a", "b"): r}, **inputs).u


@given(INPUTS)
def test_x_plus_x_is_twice_x(stated):
    assert y("a + a + b", **normals(stated)) == y("2 * a + b", **normals(stated))
