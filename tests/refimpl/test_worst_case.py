import numpy as np
import pytest

from refimpl import ProblemError
from refimpl.montecarlo import Settings
from refimpl.worst_case import (
    IndirectMeasurement,
    Reading,
    SeparateErrors,
    TotalError,
    bounds,
    limits,
    simulate,
)
from refimpl.worst_case.simulation import largest_corner

CARD = SeparateErrors(2e-4, 6e-5, 6e-4)


def on_one(device, formula, **values):
    readings = {name: Reading(value, "one") for name, value in values.items()}
    return IndirectMeasurement(formula, readings, {"one": device})


def test_the_gain_term_keeps_the_signs_of_the_readings():
    assert limits(on_one(CARD, "a + b", a=5, b=-5)).limit == pytest.approx(2 * 2e-4 + 2 * 6e-4)
    assert limits(on_one(CARD, "a - b", a=5, b=-5)).limit == pytest.approx(10 * 6e-5 + 2 * 6e-4)


def test_readings_share_no_part_of_a_total_error():
    worst = limits(on_one(TotalError(1e-3, 1e-4), "a - b", a=10, b=-10))
    assert worst.limit == worst.limit_independent == pytest.approx(4e-3)
    assert worst.relative_limit == pytest.approx(2e-4)


def test_conversions():
    assert SeparateErrors(1, 0.25, 2).as_total() == TotalError(3, 0.25)
    assert TotalError(1, 0.25).as_separate(8) == SeparateErrors(1, 0.5, 2, 0.5)
    assert TotalError(1, 0.25).as_separate(8, (0.125, 0.01)) == SeparateErrors(1, 0.5, 1, 0.01)


def test_corners_are_those_of_the_formula_and_not_of_its_tangent():
    square = on_one(TotalError(1, 0), "a^2", a=3)
    assert (limits(square).limit, largest_corner(square)) == (6, 7)


def test_ascent_finds_the_corner_of_a_box_too_large_to_list():
    values = {f"x{i}": i - 7.0 for i in range(30)}
    formula = " + ".join(f"{(-1) ** i * (i + 1)} * x{i}" for i in range(30))
    measurement = on_one(CARD, formula, **values)
    assert largest_corner(measurement) == pytest.approx(limits(measurement).limit, rel=1e-9)


def test_a_box_that_leaves_the_domain_has_no_worst_case():
    with pytest.raises(ProblemError, match="undefined for some readings"):
        simulate(on_one(CARD, "sqrt(a)", a=1e-4), Settings(1000))


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("sin(3 * a) * cos(b)", lambda a, b: np.sin(3 * a) * np.cos(b)),
        ("a * b - b^3", lambda a, b: a * b - b**3),
        ("exp(-(a - b)^2)", lambda a, b: np.exp(-((a - b) ** 2))),
        ("abs(a - b) + a / 2", lambda a, b: abs(a - b) + a / 2),
        ("hypot(a, b) / (2 + tanh(a))", lambda a, b: np.hypot(a, b) / (2 + np.tanh(a))),
        ("cosh(a) * ln(4 + b)", lambda a, b: np.cosh(a) * np.log(4 + b)),
    ],
)
def test_the_true_bounds_hold_a_dense_grid_and_come_close_to_it(formula, function):
    for a, b, limit in np.random.default_rng(0).uniform([-1, -1, 0.01], [1, 1, 1], (5, 3)).tolist():
        readings = {"a": Reading(a, "d"), "b": Reading(b, "d")}
        extremes = bounds(IndirectMeasurement(formula, readings, {"d": TotalError(limit)}))
        steps = np.linspace(-limit, limit, 1001)
        errors = function(a + steps[:, None], b + steps) - function(a, b)
        assert extremes.low <= errors.min() + 1e-14
        assert extremes.high >= errors.max() - 1e-14
        assert extremes.size == pytest.approx(abs(errors).max(), rel=0.01)
