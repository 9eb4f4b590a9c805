"""Expected values are closed forms, or mpmath's own beta function. `tox -e lowest` runs these."""

import math

import numpy as np
import pytest

from refimpl import quantiles
from refimpl.formula.operations import mp
from refimpl.model.linear import interval_figures
from refimpl.model.shapes import student
from refimpl.quantiles import chi_squared_quantile, fisher_quantile, fisher_tail, student_factor

LEVELS = ["1e-9", "0.1", "0.6827", "0.95", "0.9973", "0.999999999999"]


@pytest.mark.parametrize("level", LEVELS)
def test_closed_forms_to_the_last_digit(level):
    p = mp.mpf(level)
    assert student_factor(1, float(p)) == float(mp.tan(mp.pi * p / 2))
    assert student_factor(2, float(p)) == float(p * mp.sqrt(2 / (1 - p**2)))
    assert chi_squared_quantile(2, float(p)) == float(-2 * mp.log(1 - p))
    assert chi_squared_quantile(1, float(p)) == float(2 * mp.erfinv(p) ** 2)
    for n in (1, 7, 10_000):
        assert fisher_quantile(2, n, float(p)) == float(n * ((1 - p) ** (-mp.mpf(2) / n) - 1) / 2)


@pytest.mark.parametrize("dof", [0.1, 0.5, 3, 4.7, 9, 50, 1000])
@pytest.mark.parametrize("level", LEVELS)
def test_the_true_t_lies_between_the_neighbouring_doubles(dof, level):
    def outside(t):
        return mp.betainc(dof / 2, 0.5, 0, dof / (dof + mp.mpf(t) ** 2), regularized=True)

    t = student_factor(dof, float(level))
    assert outside(math.nextafter(t, 0)) > 1 - mp.mpf(level) > outside(math.nextafter(t, math.inf))


@pytest.mark.parametrize("dof", [1e9, 1e15, 9e18, 1e19, 1e300, math.inf])
def test_t_tends_to_the_normal_factor(dof):
    z = mp.sqrt(2) * mp.erfinv(mp.mpf("0.95"))
    expected = float(z + (z**3 + z) / 4 / dof)  # the next term is of order 1/ν²
    assert student_factor(dof, 0.95) == pytest.approx(expected, rel=4e-16, abs=0)


@pytest.mark.parametrize("ratio", [0, 1e-40, 0.3, 1, 4, 300, 1e9])
@pytest.mark.parametrize("n", [1, 12, 10_000])
def test_the_tail_of_f(ratio, n):
    assert fisher_tail(2, n, ratio) == float((1 + 2 * mp.mpf(ratio) / n) ** (-mp.mpf(n) / 2))


@pytest.mark.parametrize("start", [5.3, 0.25, 1600.0, math.nan])
def test_scipy_s_value_is_only_a_start(start, monkeypatch):
    expected = quantiles.fisher_quantile(1, 9, 0.95)
    monkeypatch.setattr("scipy.special.fdtri", lambda *_: start)
    assert quantiles.fisher_quantile(1, 9, 0.95) == expected


@pytest.mark.parametrize("dof", [0.02, 0.3, 1, 2.5, 30, 1e4, 1e6, 1e9, 1e18])
@pytest.mark.parametrize("coverage", [0.01, 0.6827, 0.95, 1 - 1e-12])
def test_students_factor_does_not_hang_on_its_start(dof, coverage):
    """T² is F with 1 and ν, whose search starts from scipy's value."""
    square = quantiles.fisher_quantile(1, dof, coverage)
    if square < math.inf:
        assert student_factor(dof, coverage) == pytest.approx(math.sqrt(square), rel=1e-15)


@pytest.mark.parametrize("dof", [0.5, 1, 2, 9, 300, 1e12])
def test_the_intervals_of_a_t_distribution(dof):
    law = student(3.0, dof).law()
    ends = interval_figures(law, 0.95)
    half_width = pytest.approx(3 * student_factor(dof, 0.95), rel=1e-14)
    assert ends["high"] == half_width and -ends["low"] == half_width
    assert ends["shortest_high"] == half_width and -ends["shortest_low"] == half_width
    assert law.ppf(np.array([0, 0.5, 1])) == pytest.approx([-math.inf, 0, math.inf], abs=1e-15)
