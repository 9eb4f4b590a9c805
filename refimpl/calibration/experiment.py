"""One simulated calibration: draw the instruments and the noise, read the points, fit again.

This path has a solver of its own, QR on Chebyshev polynomials in double precision. A change of the
fitted curve is held as its coordinates in the orthonormal basis Q, from which the change of any
coefficient or point follows by one row of weights.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from refimpl.arrays import Array
from refimpl.calibration.problem import Calibration, Instrument, Polarity, TrueCurve


@dataclass(frozen=True)
class Draw:
    """A block of trials; the last axis of each array counts them."""

    effects: Array  # offset of x, gain of x, offset of y, gain of y
    systematic: Array  # the refit's change from the instruments
    unit_noise: Array  # the refit's change from noise of standard deviation 1
    residual_sum: Array  # of squares, for that noise


class Experiment:
    """The calibration as a procedure that can be repeated."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = calibration
        self._x = np.array(calibration.x, dtype=float)
        low, high = self._x.min(), self._x.max()
        self._middle, self._half = (low + high) / 2, (high - low) / 2 or 1.0
        self.size, self.points = len(calibration.powers), self._x.size
        self._q, r = np.linalg.qr(self._basis(self._x))
        self._to_series = np.linalg.inv(r)
        y, noise = self._readings()
        self.fitted: Array = self._q.T @ y
        self._series = self._to_series @ self.fitted
        residuals = y - self._q @ self.fitted
        self.dof = self.points - self.size
        self.noise = float(np.linalg.norm(residuals) / self.dof**0.5) if noise is None else noise
        # Backward stability of QR: the coordinates are right to about this much.
        self.rounding = float(self.points * np.spacing(np.linalg.norm(y)) * np.linalg.cond(r))

    def coefficient_weights(self) -> Array:
        """Return a row of weights for each coefficient of the polynomial."""
        domain = [self._middle - self._half, self._middle + self._half]
        to_powers = np.zeros((self.size, self.size))
        for order in range(self.size):
            column = Chebyshev.basis(order, domain).convert(kind=Polynomial).coef
            to_powers[: column.size, order] = column
        return to_powers @ self._to_series

    def curve_weights(self, x: Array) -> Array:
        """Return a row of weights for the curve at each x."""
        return self._basis(x) @ self._to_series

    def rounding_of(self, weights: Array) -> float:
        """Bound the floating-point error in the quantity that has these weights."""
        return self.rounding * float(np.abs(weights).sum())

    def draw(self, rng: np.random.Generator, count: int) -> Draw:
        """Read the curve through both instruments (eq. 45), add noise, and fit (eq. 47, 48)."""
        (x_offset, x_gain), (y_offset, y_gain) = (
            _instrument_errors(*used, rng, count) for used in self._calibration.instruments
        )
        x = self._x[:, None]
        true_x = x * (1 - x_gain)
        true_x -= x_offset
        change = self._curve(true_x)
        change *= 1 + y_gain
        change += y_offset
        change -= self._curve(x)
        noise = rng.standard_normal((self.points, count))
        absorbed = self._q.T @ noise
        noise -= self._q @ absorbed
        return Draw(
            effects=np.array([x_offset, x_gain, y_offset, y_gain]),
            systematic=self._q.T @ change,
            unit_noise=absorbed,
            residual_sum=np.einsum("ij,ij->j", noise, noise),
        )

    def _readings(self) -> tuple[Array, float | None]:
        y = self._calibration.y
        if not isinstance(y, TrueCurve):
            return np.array(y, dtype=float), None
        powers = self._x[:, None] ** np.array(self._calibration.powers)
        return powers @ np.array(y.coefficients, dtype=float), y.noise

    def _basis(self, x: Array) -> Array:
        basis = chebyshev.chebvander((x - self._middle) / self._half, self.size - 1)
        return np.asarray(basis if self._calibration.intercept else basis * x[:, None])

    def _curve(self, x: Array) -> Array:
        """Evaluate the fit by Clenshaw's recurrence, as chebval does, but with few new arrays."""
        twice = x - self._middle
        twice *= 2 / self._half
        current: Array | float = self._series[-1]
        previous: Array | float = 0.0
        for order in reversed(range(self.size - 1)):
            following = twice * (current if order else current / 2)
            following += self._series[order] - previous
            previous, current = current, following
        values = current if self.size > 1 else np.full_like(x, current)
        return np.asarray(values if self._calibration.intercept else values * x)


def _instrument_errors(
    instrument: Instrument, polarity: Polarity, rng: np.random.Generator, count: int
) -> tuple[Array, Array]:
    """Draw the offset uniformly in ±dR, then the gain uniformly between the limits of eq. 33."""
    if polarity == "bipolar":
        return bipolar_errors(instrument, rng, count)
    c, d, end = instrument.of_reading, instrument.of_range, instrument.range
    offset = d * end * rng.uniform(-1, 1, count)
    low, high = -(c + d + offset / end), c + d - offset / end
    return offset if polarity == "positive" else -offset, low + (high - low) * rng.random(count)


def bipolar_errors(
    instrument: Instrument, rng: np.random.Generator, count: int
) -> tuple[Array, Array]:
    """Draw offset and gain of an instrument that keeps eq. 31 from -R to R (not in the paper).

    The relative error at R is uniform in ±(c + d), as eq. 33 has it. That at -R differs from it by
    up to 2d, which keeps the offset within ±dR, and is folded back at ±(c + d), which leaves it
    uniform too.
    """
    d, limit = instrument.of_range, instrument.of_reading + instrument.of_range
    upper = limit * rng.uniform(-1, 1, count)
    lower = upper + 2 * d * rng.uniform(-1, 1, count)
    lower = 2 * np.clip(lower, -limit, limit) - lower
    return (upper - lower) / 2 * instrument.range, (upper + lower) / 2
