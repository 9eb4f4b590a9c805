"""Correlated inputs of any shape, as functions of correlated normal scores.

Each input is Q(Φ(z)), with Q its quantile function. That changes the correlation: scores with
ρ = 0.5 give two rectangular inputs r = 0.483. By Mehler's formula r = Σ aₖ·bₖ·ρᵏ, with a and b the
inputs' coefficients in Hermite polynomials, and this is solved for ρ.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval

from refimpl.arrays import Array
from refimpl.model.shapes import Gaussian, Shape

_REACH = 8.2  # normal scores; the probability beyond is below double precision
_SCORES = np.linspace(-_REACH, _REACH, 2**13 + 1)
_TERMS = 80


class Marginal:
    """One input's deviation as a function of its normal score, interpolated in a table."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape

    def __call__(self, scores: Array) -> Array:
        if isinstance(self.shape, Gaussian):
            return self.shape.scale * scores
        position = (np.clip(scores, -_REACH, _REACH) + _REACH) / (_SCORES[1] - _SCORES[0])
        cell = np.minimum(position.astype(np.intp), _SCORES.size - 2)
        return np.asarray(self._table[cell] + (position - cell) * self._slopes[cell])

    @cached_property
    def hermite_coefficients(self) -> Array:
        """The Hermite coefficients but the mean's, scaled so that their squares add up to 1."""
        weighted = self(_SCORES) * np.exp(-(_SCORES**2) / 2)
        previous, current = np.ones_like(_SCORES), _SCORES
        coefficients: Array = np.zeros(_TERMS)
        for k in range(1, _TERMS):
            coefficients[k] = weighted @ current
            previous, current = current, (_SCORES * current - k**0.5 * previous) / (k + 1) ** 0.5
        return np.asarray(coefficients / np.linalg.norm(coefficients))

    @cached_property
    def _table(self) -> Array:
        law, tails = self.shape.law(), scipy.special.ndtr(-np.abs(_SCORES))
        return np.asarray(np.where(_SCORES < 0, law.ppf(tails), law.isf(tails)))

    @cached_property
    def _slopes(self) -> Array:
        return np.diff(self._table)


@lru_cache(maxsize=1024)
def marginal(shape: Shape) -> Marginal:
    return Marginal(shape)


def correlation_of(rho: float, first: Shape, second: Shape) -> float:
    """Return the inputs' correlation when their scores have ``rho``."""
    if _keeps_correlation(rho, first, second):
        return rho
    series = marginal(first).hermite_coefficients * marginal(second).hermite_coefficients
    return float(polyval(rho, series))


def score_correlation(r: float, first: Shape, second: Shape) -> float:
    """Return the ρ that gives the inputs ``r``, or ±1 where their shapes cannot reach it."""
    if _keeps_correlation(r, first, second):
        return r
    end = math.copysign(1, r)
    if abs(correlation_of(end, first, second)) <= abs(r):
        return end
    return float(scipy.optimize.brentq(lambda rho: correlation_of(rho, first, second) - r, 0, end))


def _keeps_correlation(r: float, first: Shape, second: Shape) -> bool:
    """Tell whether ρ is r: for normal inputs, or one with no variance and so no r to match."""
    both_normal = isinstance(first, Gaussian) and isinstance(second, Gaussian)
    return r == 0 or both_normal or math.inf in (first.sd, second.sd)
