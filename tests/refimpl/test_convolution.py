import pytest
from scipy import stats
from scipy.integrate import quad

from refimpl.convolution import NormalError, RectangularError, convolve


@pytest.mark.parametrize("small", [0, 1e-9, 1e-6, 1e-4, 1e-2])
def test_a_small_rectangular_error_does_not_move_the_limits_of_a_large_one(small):
    error = convolve([RectangularError(2), RectangularError(small)]).half_width(0.95)
    assert error == pytest.approx(1.9, rel=1e-8)


def test_one_normal_error():
    assert convolve([NormalError(3)]).half_width(0.99) == pytest.approx(3 * stats.norm.ppf(0.995))


@pytest.mark.parametrize("count", [2, 4, 12])
def test_equal_rectangular_errors_follow_irwin_hall(count):
    expected = stats.irwinhall(count).ppf(0.975) - count / 2
    error = convolve([RectangularError(0.5)] * count).half_width(0.95)
    assert error == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("sd", [1e-3, 0.3, 30])
def test_normal_and_rectangular_against_quadrature(sd):
    expected = quad(lambda v: stats.norm.cdf(0.8 - v, scale=sd) / 2, -1, 1, points=[0.79, 0.81])[0]
    assert convolve([NormalError(sd), RectangularError(1)]).cdf(0.8) == pytest.approx(
        expected, 1e-9
    )


def test_no_error_at_all():
    assert convolve([NormalError(0), RectangularError(0)]).half_width(0.95) == 0
