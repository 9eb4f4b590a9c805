"""How far one rare trial throws an output."""

import math

import pytest
from scipy import stats

from refimpl.model import Model, Normal, Rectangular, StudentT
from refimpl.model.rare_trials import farthest
from refimpl.model.sources import sources_of

RARE = 1e-10


def reach(formula, **inputs):
    model = Model({"y": formula}, inputs)
    return farthest(model, sources_of(model), RARE)["y"]


def test_it_is_the_quantile_of_the_input_that_reaches_farthest():
    deviation = reach("2*a + b", a=StudentT(0, 1, dof=5), b=Normal(0, 3))
    assert deviation == pytest.approx(2 * stats.t.isf(RARE, 5), rel=1e-5)
    assert reach("1 / a", a=Rectangular(2, 1)) == pytest.approx(0.5)


@pytest.mark.parametrize("formula", ["1 / a", "1 / a^2", "a^-2", "1 / abs(3*a)", "tan(a + 1)"])
def test_a_pole_counts_only_within_reach(formula):
    assert reach(formula, a=Normal(1, 0.2)) == math.inf
    assert reach(formula, a=Normal(1, 0.01)) < 1


@pytest.mark.parametrize("formula", ["a^2", "1 / (1 + a^2)", "a / 2", "ln(a)"])
def test_a_zero_that_divides_nothing_is_no_pole(formula):
    assert reach(formula, a=Normal(1, 0.2)) < 10
