import numpy as np
import pytest
from scipy import stats

from refimpl.type_a import Group, anova, regression, statistics


def test_a_large_offset_costs_no_digit():
    series = statistics([1e9 + 0.1, 1e9 + 0.3, 1e9 + 0.2])
    assert (series.mean, series.sd, series.dof, series.autocorrelation) == (1e9 + 0.2, 0.1, 2, -0.5)


def test_a_constant_series_has_no_autocorrelation():
    assert statistics([2, 2, 2]).autocorrelation is None


@pytest.mark.parametrize("sizes", [(4, 4, 4), (2, 5, 1, 7)])
def test_anova_agrees_with_scipy(sizes):
    rng = np.random.default_rng(0)
    groups = [rng.normal(index, size=size) for index, size in enumerate(sizes)]
    table, everything = anova([Group.of(group) for group in groups]), np.concatenate(groups)
    assert (table.F, table.p_value) == pytest.approx(tuple(stats.f_oneway(*groups)))
    assert table.u == pytest.approx(stats.sem([group.mean() for group in groups]))
    assert table.u_pooled == pytest.approx(stats.sem(everything))
    assert table.F_critical == pytest.approx(stats.f.ppf(0.95, table.dof_between, table.dof_within))


def test_the_component_between_groups():
    table = anova([Group.summarised(4, mean, 2) for mean in (7, 10, 13)])
    assert table.sd_between**2 == pytest.approx(9 - 4 / 4)
    assert anova([Group.summarised(4, mean, 20) for mean in (7, 10, 13)]).sd_between == 0


def test_regression_agrees_with_numpy():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 20)), rng.normal(size=20)
    matrix = np.column_stack([np.ones(20), *x])
    b, (residual_sum,), *_ = np.linalg.lstsq(matrix, y)
    fitted = regression(x, y)
    assert fitted.estimates == pytest.approx(b)
    variances = residual_sum / 17 * np.linalg.inv(matrix.T @ matrix).diagonal()
    assert fitted.u_classical == pytest.approx(np.sqrt(variances))
