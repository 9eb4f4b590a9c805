import numpy as np
import pytest

from refimpl import ProblemError
from refimpl.calibration import Calibration, Instrument, TrueCurve, fit
from refimpl.calibration.study import study

X = list(range(0, 301, 25))
BETA = [100, 0.39702, -5.8893e-5]
OF_X, OF_Y = Instrument(2.5e-4, 3.3e-4, 300), Instrument(1.7e-4, 1e-5, 1000)


def paper(noise, beta=BETA):
    return fit(Calibration(X, TrueCurve(beta, noise), len(beta) - 1, True, OF_X, OF_Y))


def test_fit_agrees_with_numpy_on_well_conditioned_data():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(-1, 1, 30), rng.normal(size=30)
    b, covariance = np.polyfit(x, y, 3, cov=True)
    fitted = fit(Calibration(x, y, 3))
    assert [fitted.coefficient(m).estimate for m in (3, 2, 1, 0)] == pytest.approx(b, rel=1e-11)
    powers = 0.3 ** np.arange(3, -1, -1)
    assert fitted.curve(0.3).u_classical == pytest.approx(np.sqrt(powers @ covariance @ powers))


def test_an_exact_polynomial_far_from_zero_is_recovered_exactly():
    x = range(10_000, 10_012)
    fitted = fit(Calibration(x, [(v - 10_000) ** 5 for v in x], 5))
    assert fitted.b == (-(10**20), 5 * 10**16, -(10**13), 10**9, -50_000, 1)
    assert fitted.residual_sd == 0


def test_a_line_through_the_origin():
    fitted = fit(Calibration([1, 2, 3], [2, 4, 7], 1, intercept=False))
    assert fitted.coefficient(1).estimate == 31 / 14
    assert fitted.dof == 2
    assert fitted.coefficient(1).u_a is None
    assert fitted.curve(2).u is None


def test_without_an_intercept_an_offset_leaks_into_the_slope():
    offset = Instrument(0, 1e-12, 1e12)  # ±1 at every point, with no gain to speak of
    fitted = fit(Calibration([1, 2, 3], [2, 4, 7], 1, False, y_instrument=offset))
    assert fitted.coefficient(1).u_b == pytest.approx(6 / 14 / np.sqrt(3))


def test_too_few_distinct_points_are_refused():
    with pytest.raises(ProblemError, match="do not determine"):
        fit(Calibration([1, 1, 2, 2], [1, 2, 3, 4], 2))


def test_eq_36_to_39_as_printed_once_eq_38_divides_by_3():
    b = [*BETA, 2e-8, 0]
    fitted, (cx, dx, rx), (cy, dy, ry) = paper(0, b[:4]), vars(OF_X).values(), vars(OF_Y).values()
    gx, gy = dx**2 + (dx + cx) ** 2, dy**2 + (dy + cy) ** 2
    expected = {
        (0, 0): b[0] ** 2 * (dy + cy) ** 2 + (b[1] * dx * rx) ** 2 + (dy * (ry - b[0])) ** 2
    }
    for m in (1, 2, 3):
        up = (m + 1) * b[m + 1]
        expected[0, m] = b[0] * b[m] * gy - b[m] * ry * dy**2
        expected[0, m] += b[1] * rx * dx**2 * (up * rx - m * b[m])
        expected[m, m] = b[m] ** 2 * (gy + m * m * gx) + up * rx * dx**2 * (up * rx - 2 * m * b[m])
        for k in range(1, m):
            mixed = (k + 1) * b[k + 1] * (up * rx - m * b[m]) - k * b[k] * up
            expected[k, m] = b[k] * b[m] * (gy + k * m * gx) + rx * dx**2 * mixed
    for pair, numerator in expected.items():
        assert fitted.type_b_covariance(*pair) == pytest.approx(numerator / 3, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("noise", "upper"),
    [
        (0.01, (0.0296144, 2.19533e-4, 4.03065e-7)),
        (0.0316, (0.0381723, 4.32819e-4, 1.26441e-6)),
        (0.1, (0.0852555, 1.25744e-3, 3.99833e-6)),
        (0.316, (0.255499, 3.93636e-3, 1.26338e-5)),
    ],
)
def test_table_3_against_a_recomputation_made_outside_this_project(noise, upper):
    expected_study = study(paper(noise))
    assert [b.sd_scaled for b in expected_study.coefficients] == pytest.approx(
        upper, rel=5e-6, abs=0
    )


@pytest.mark.parametrize("noise", [0.01, 0.0316, 0.1, 0.316])
def test_the_largest_departure_of_eq_42(noise):
    """Type A by eq. 56; the full Type B by eq. 35 for each instrument; eq. 57 to 59 corrected."""
    x = np.array(X)
    t = 18 / 7 * (x / 150 - 1) ** 2
    type_a = noise**2 / 13 * (1 + t + 14 / 11 * (t - 1) ** 2)
    y, slope = np.polyval(BETA[::-1], x), BETA[1] + 2 * BETA[2] * x
    of_x = (3.3e-4 * (300 - x)) ** 2 + (5.8e-4 * x) ** 2
    full = (slope**2 * of_x + (1e-5 * (1000 - y)) ** 2 + (1.8e-4 * y) ** 2) / 3
    three = 6.49960e-4 - 2 * x * 1.45244e-6 + x**2 * 2.61682e-8
    expected = max(abs(np.sqrt((type_a + three) / (type_a + full)) - 1))
    assert study(paper(noise)).three_term_departure == pytest.approx(expected, rel=1e-4)


def test_the_two_type_a_evaluations_are_within_5_percent_from_22_degrees_of_freedom():
    excess = [fit(Calibration(range(n), TrueCurve([0, 1], 1), 1)).underestimation for n in (23, 24)]
    assert excess[0] > 0.05 > excess[1]
