"""The exact distribution of a sum of independent errors, each symmetric about zero.

A convolution of densities is a product of characteristic functions φ. The sum lies within ±L, so
its distribution function is the Fourier series

    F(x) = 1/2 + x/(2L) + Σ φ(πk/L)·sin(πkx/L)/(πk),    k = 1, 2, ...

The series is cut where its terms are below rounding, or at 2^17 terms. The slowest case, one
rectangular error far larger than the rest, then has its 95 % limits right to 8 digits.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy

from refimpl.arrays import Array

_TERM_COUNTS = (2**8, 2**11, 2**14, 2**17)
_NORMAL_REACH = 9.0  # standard deviations; 2e-19 of the probability lies beyond


class SymmetricError(Protocol):
    """An error whose density is even."""

    @property
    def reach(self) -> float:
        """The largest magnitude that the error takes."""

    def characteristic(self, t: Array) -> Array:
        """Return E[cos(t·e)] on the grid t = h, 2h, 3h, ..., where h·reach <= π."""


@dataclass(frozen=True)
class NormalError:
    """A normal error of standard deviation ``sd``."""

    sd: float

    @property
    def reach(self) -> float:
        return _NORMAL_REACH * self.sd

    def characteristic(self, t: Array) -> Array:
        return np.exp(-0.5 * (self.sd * t) ** 2)


@dataclass(frozen=True)
class RectangularError:
    """An error uniform within ±``half_width``."""

    half_width: float

    @property
    def reach(self) -> float:
        return abs(self.half_width)

    def characteristic(self, t: Array) -> Array:
        return np.sinc(self.half_width * t / np.pi)


@dataclass(frozen=True, eq=False)
class Convolution:
    """The distribution of the sum: its reach L and the series' values φ(πk/L)."""

    reach: float
    terms: Array

    def probability_within(self, limit: float) -> float:
        """Return P(|e| <= limit), which is 2F(limit) - 1."""
        if limit >= self.reach:
            return 1.0
        angles = np.pi * np.arange(1, self.terms.size + 1)
        share = limit / self.reach
        return share + 2 * float(np.sum(self.terms * np.sin(angles * share) / angles))

    def cdf(self, x: float) -> float:
        """Return P(e <= x)."""
        return 0.5 + math.copysign(self.probability_within(abs(x)), x) / 2

    def half_width(self, coverage: float) -> float:
        """Return the U for which ±U holds the error with probability ``coverage``."""
        if self.reach == 0:
            return 0.0

        def excess(share: float) -> float:
            return self.probability_within(share * self.reach) - coverage

        return self.reach * float(scipy.optimize.brentq(excess, 0, 1, xtol=1e-15))


def convolve(errors: Iterable[SymmetricError]) -> Convolution:
    """Return the distribution of the sum of independent errors."""
    counts = Counter(error for error in errors if error.reach > 0)
    reach = math.fsum(error.reach * count for error, count in counts.items())
    if not counts:
        return Convolution(0.0, np.zeros(0))
    for size in _TERM_COUNTS:
        t = np.pi / reach * np.arange(1.0, size + 1)
        terms = np.ones(size)
        for error, count in counts.items():
            terms *= error.characteristic(t) ** count
        if np.abs(terms[size // 2 :]).max() < 1e-15:
            break
    return Convolution(reach, terms)
