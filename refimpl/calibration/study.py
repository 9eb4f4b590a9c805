"""What the two stages of section 5 should find for a known curve, without simulating them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.special import chdtri, ndtri

from refimpl.calibration import type_b
from refimpl.calibration.analytic import Fit, Uncertainty
from refimpl.convolution import NormalError, RectangularError, convolve


@dataclass(frozen=True)
class CoefficientStudy:
    """One coefficient's expected figures. Those that need eq. 13 are None where d < 3."""

    remainder: float  # stage 1: the mean of the refit (eq. 48) less eq. 29
    remainder_sd: float
    sd: float  # stage 2: eq. 50
    sd_scaled: float | None  # times eq. 13: the upper figures of Table 3
    u_mean: float | None  # the arithmetic mean of eq. 51
    u_rms: float | None  # its root mean square
    coverage: float | None  # eq. 54; None if there is no error to cover


@dataclass(frozen=True)
class Study:
    """The expected study. ``three_term_departure`` is eq. 42's largest relative error."""

    coefficients: tuple[CoefficientStudy, ...]
    curve_coverage: float | None  # eq. 61, divided by M·n
    three_term_departure: float
    worst_point: int


def coverage_factor(fit: Fit) -> float:
    """Return k_p of eq. 52 and 53. The paper does not state it; this is the normal one."""
    return float(ndtri((1 + fit.calibration.coverage) / 2))


def error_sd(quantity: Uncertainty) -> float:
    """Return the standard deviation of a refit's error when the noise is known (eq. 50, 55)."""
    return math.hypot(quantity.u_classical, quantity.u_b)


def three_term_sd(point: Uncertainty) -> float:
    """Return ``error_sd`` with the Type B part of eq. 42: the analytical curve of Fig. 3."""
    return math.hypot(point.u_classical, point.u_b_three_term)


def coverage_probability(quantity: Uncertainty, k: float) -> float | None:
    """Return P(|error| <= k·sd), the error being normal noise plus four rectangular terms."""
    if error_sd(quantity) == 0:
        return None
    parts = map(RectangularError, quantity.half_widths)
    error = convolve([NormalError(quantity.u_classical), *parts])
    return error.probability_within(k * error_sd(quantity))


def mean_combined_uncertainty(quantity: Uncertainty, dof: int) -> float | None:
    """Return the mean of eq. 51 over calibrations, in which u_A² scatters as χ²/d."""
    u_a, u = quantity.u_a, quantity.u
    if u_a is None or not u:
        return u

    def relative(p: float) -> float:
        return math.hypot(u_a * math.sqrt(chdtri(dof, p) / dof), quantity.u_b) / u

    return u * float(quad(relative, 0, 1, epsabs=1e-10, limit=200)[0])


def second_order_terms(fit: Fit) -> list[tuple[float, float]]:
    """Return each coefficient's mean and standard deviation of what eq. 30 leaves out of eq. 45.

    With ε = Δx₀ + δ_gx·x, that is ε²·F″/2 - δ_gy·ε·F′. Three Gauss nodes for each rectangular
    error give its first two moments exactly.
    """
    calibration = fit.calibration
    curve = Polynomial([0.0] * (not calibration.intercept) + [float(b) for b in fit.b])
    spread = np.array(fit.design.solve([Fraction(1)] * len(calibration.x))[0], dtype=float)
    sources = np.array(type_b.sources(calibration), dtype=float)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    terms = []
    for point in product(nodes, repeat=4):
        x_offset, x_gain, _, y_gain = np.array(point) @ sources
        shift = Polynomial([x_offset, x_gain])
        left_out = (shift**2 * curve.deriv(2) / 2 - y_gain * shift * curve.deriv()).coef
        full = np.pad(left_out, (0, calibration.degree + 1))[: calibration.degree + 1]
        terms.append(full if calibration.intercept else full[1:] + full[0] * spread)
    shares = np.prod(list(product(weights / 2, repeat=4)), axis=1)
    mean = shares @ np.array(terms)
    sd = np.sqrt(shares @ (np.array(terms) - mean) ** 2)
    return list(zip(mean.tolist(), sd.tolist(), strict=True))


def study(fit: Fit) -> Study:
    """Return the expected outcome of both stages."""
    k, points = coverage_factor(fit), [fit.curve(x) for x in fit.calibration.x]
    uncertain = [(i, point) for i, point in enumerate(points) if error_sd(point)]
    covered = [coverage_probability(point, k) or 0.0 for _, point in uncertain]
    departures = [(abs(three_term_sd(p) / error_sd(p) - 1), i) for i, p in uncertain]
    terms = zip(fit.calibration.powers, second_order_terms(fit), strict=True)
    return Study(
        tuple(_coefficient(fit, power, *second_order) for power, second_order in terms),
        math.fsum(covered) / len(covered) if covered else None,
        *max(departures, default=(0.0, 0)),
    )


def _coefficient(fit: Fit, power: int, remainder: float, its_sd: float) -> CoefficientStudy:
    b, excess = fit.coefficient(power), fit.underestimation
    return CoefficientStudy(
        remainder=remainder,
        remainder_sd=math.hypot(its_sd, b.u_classical),
        sd=error_sd(b),
        sd_scaled=None if excess is None else error_sd(b) * (1 + excess),
        u_mean=mean_combined_uncertainty(b, fit.dof),
        u_rms=b.u,  # because S² is unbiased
        coverage=coverage_probability(b, coverage_factor(fit)),
    )
