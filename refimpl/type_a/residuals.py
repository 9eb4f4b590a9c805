"""Tests of what a Type A evaluation assumes: that the residuals are independent, normal and alike.

Each gives the probability that such residuals would show so strong a pattern, or None where there
are too few to tell. A mean is the fit of one column of ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.exact import as_integers

_CLEAR_OF_ROUNDING = 1e4  # times the rounding error of the fit


@dataclass(frozen=True, eq=False)
class Residuals:
    """A least-squares fit's residuals, scaled to a length of 1, and its orthonormal ``basis``."""

    basis: Array
    values: Array

    @property
    def dof(self) -> int:
        return len(self.values) - int(self.basis.shape[1])

    def missing_terms(self, columns: Array) -> float | None:
        """Return the p-value of the F test of adding these columns to the fit."""
        extra = columns - self.basis @ (self.basis.T @ columns)
        vectors, sizes, _ = np.linalg.svd(extra / _lengths(columns), full_matrices=False)
        added = vectors[:, sizes > 1e-7]
        if not 0 < (count := added.shape[1]) < self.dof - 1:
            return None
        explained = float(np.sum((added.T @ self.values) ** 2))
        ratio = explained / count / (max(1 - explained, 1e-16) / (self.dof - count))
        return float(scipy.special.fdtrc(count, self.dof - count, ratio))

    def outlier(self) -> tuple[int, float] | None:
        """Test the point furthest from the others' fit, by Student's t and Bonferroni's bound."""
        if self.dof < 3:
            return None
        free = 1 - np.sum(self.basis**2, axis=1)
        shares = np.where(free > 1e-9, self.values**2 / np.maximum(free, 1e-9), 0.0)
        worst = int(np.argmax(shares))
        t = math.sqrt((self.dof - 1) * shares[worst] / max(1 - shares[worst], 1e-16))
        return worst, min(1.0, 2 * len(shares) * float(scipy.special.stdtr(self.dof - 1, -t)))

    def unequal_scatter(self, against: Array) -> float | None:
        """Test whether the scatter changes with ``against``: Breusch and Pagan's score test."""
        centred = against - against.mean()
        if self.dof < 6 or not centred.any():
            return None
        squares = self.values**2 * len(self.values)
        score = float(squares @ (centred / _lengths(centred))) ** 2 / 2
        return float(scipy.special.chdtrc(1, score))

    def serial_correlation(self) -> tuple[float, float] | None:
        """Test the neighbours' correlation against its normal limit. Only a positive one counts."""
        if self.dof < 8:
            return None
        r = float(self.values[1:] @ self.values[:-1])
        return r, float(scipy.special.ndtr(-r * math.sqrt(len(self.values))))


def residuals(columns: Array, y: Sequence[float]) -> Residuals | None:
    """Fit the columns to y and return the residuals; None if only rounding is left."""
    readings = np.array(y, dtype=float)
    basis, _ = np.linalg.qr(columns / _lengths(columns))
    left = readings - basis @ (basis.T @ readings)
    left -= basis @ (basis.T @ left)
    size, rounding = float(_lengths(left)), math.ulp(float(_lengths(readings)))
    is_clear = left.any() and size > _CLEAR_OF_ROUNDING * rounding
    return Residuals(basis, left / size) if is_clear else None


def step_of(values: Sequence[Fraction]) -> float:
    """Find the largest step of which all the values' differences are multiples; 0 if none."""
    integers, denominator = as_integers(values)
    return math.gcd(*(value - integers[0] for value in integers)) / denominator


def rounding_bias(step: float, noise: float) -> float:
    """Return the largest mean error of rounding to ``step`` a fixed value with normal ``noise``.

    That error is a Fourier series, whose leading term has the amplitude (q/π)·exp(-2π²σ²/q²).
    """
    return step / math.pi * math.exp(-2 * (math.pi * min(noise / step, 10)) ** 2) if step else 0.0


def _lengths(columns: Array) -> Array:
    lengths = np.linalg.norm(columns, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
