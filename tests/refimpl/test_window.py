"""Figures for the paper's converter come from a recomputation made outside this project."""

import math

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from refimpl import ProblemError
from refimpl.window import Converter, Samples, Sine, UniformLevel, Window, budget, interpolate
from refimpl.window.analytic import at_level

EXPERIMENT_2 = Window([0.01] * 100, Sine(2, 1), Converter(1e-3, 1e-3, 1e-5, 1e-5, 20))
SLOPE_ONLY = Converter(gain_drift=1e-5, temperature_half_range=20)


def test_experiment_2():
    output = budget(EXPERIMENT_2)
    assert 1e3 * output.u == pytest.approx(0.155456, abs=5e-7)
    assert 1e3 * output.u_temperature == pytest.approx(0.115470, abs=5e-7)
    assert output.measurand_interval(1.99979) == pytest.approx((1.99949382, 2.00008618), abs=5e-9)


@pytest.mark.parametrize(
    ("level", "millivolts"),
    [(1, 0.204000), (1.5, 0.232475), (2, 0.296180), (2.5, 0.372328), (3, 0.453965)],
)
def test_figure_4(level, millivolts):
    assert pytest.approx(millivolts, abs=5e-7) == 1e3 * budget(at_level(EXPERIMENT_2, level)).U


def test_experiment_1_is_a_product_of_two_rectangular_variables():
    output = budget(Window([1], UniformLevel(0, 4.096), SLOPE_ONLY))
    share = brentq(lambda t: t - t * math.log(t) - 0.95, 0.1, 1)
    assert output.U_exact == pytest.approx(0.8192e-3 * share, rel=1e-8)
    assert 1e3 * output.u == pytest.approx(0.273067, abs=5e-7)


def test_a_sine_that_the_window_passes_modulates_the_slope_error():
    output = budget(Window([1], Sine(1, 2), SLOPE_ONLY))

    def within(phase):
        return min(1, output.U_exact / (2e-4 * abs(1 + 2 * math.sin(phase)) + 1e-30))

    inside = quad(within, -math.pi / 2, math.pi / 2, limit=200)[0] / math.pi
    assert inside == pytest.approx(0.95, abs=1e-7)
    assert output.u == pytest.approx(2e-4 * math.sqrt((1 + 2**2 / 2) / 3))


def test_a_difference_removes_the_zero_drift_and_amplifies_noise():
    converter = Converter(noise=1, zero_drift=5, temperature_half_range=10)
    output = budget(Window([1, -1], Samples([3, 1]), converter))
    assert (output.estimate, output.k_b, output.u_temperature) == (2, 0, 0)
    assert output.u == pytest.approx(math.sqrt(2))


def test_interpolation_is_linear_and_never_extrapolates():
    assert interpolate([1, 2, 4], [10, 20, 0], 2.5) == 15
    with pytest.raises(ProblemError, match="not between"):
        interpolate([1, 2], [10, 20], 2.5)
