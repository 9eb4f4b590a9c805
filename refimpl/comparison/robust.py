"""Robust statistics of ISO 13528 annex C, which take no account of stated uncertainties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Literal

import numpy as np

from refimpl.arrays import Array
from refimpl.exact import exact
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise

Factors = Literal["iso", "exact"]

CLIP = 1.5  # in robust standard deviations
_NORMAL = NormalDist()
_QUARTILE, _INSIDE = _NORMAL.inv_cdf(0.75), 2 * _NORMAL.cdf(CLIP) - 1
_CLIPPED_VARIANCE = _INSIDE + CLIP**2 * (1 - _INSIDE) - 2 * CLIP * _NORMAL.pdf(CLIP)
# What makes the MAD, the interquartile range and the clipped values' spread a normal σ.
FACTORS: dict[Factors, tuple[float, float, float]] = {
    "iso": (1.483, 0.7413, 1.134),
    "exact": (1 / _QUARTILE, 0.5 / _QUARTILE, 1 / math.sqrt(_CLIPPED_VARIANCE)),
}
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Robust:
    """A robust centre, and the standard deviation of one result about it, in the values' unit."""

    centre: Real
    spread: Real
    count: int

    @property
    def estimate(self) -> float:
        return float(self.centre)

    @property
    def sd(self) -> float:
        return float(self.spread)

    @property
    def variance(self) -> Real:
        """The square of 1.25·s*/√p (7.7.7)."""
        return (self.spread * 5 / 4) ** 2 / self.count

    @property
    def u(self) -> float:
        return float(mp.sqrt(self.variance))


def median(values: Sequence[float], factors: Factors = "iso") -> Robust:
    """Return the median of ``values`` with MADe, in their unit (ISO 13528 C.2.2).

    MADe is the scaled median distance from it. ``factors`` takes the scale as the standard rounds
    it ("iso"), or as the normal distribution gives it ("exact").
    """
    numbers = [exact(value) for value in values]
    centre = _quantile(numbers, Fraction(1, 2))
    distance = _quantile([abs(number - centre) for number in numbers], Fraction(1, 2))
    return Robust(precise(centre), precise(distance * exact(FACTORS[factors][0])), len(values))


def normalised_iqr(values: Sequence[float], factors: Factors = "iso") -> float:
    """Return nIQR (C.2.3), with quartiles interpolated linearly between the ordered values."""
    numbers = [exact(value) for value in values]
    low, high = (_quantile(numbers, Fraction(quarters, 4)) for quarters in (1, 3))
    return float((high - low) * exact(FACTORS[factors][1]))


def algorithm_a(values: Sequence[float], factors: Factors = "iso") -> Robust | None:
    """Iterate the robust mean and standard deviation of ``values`` (ISO 13528 C.3.1).

    Both are in the values' unit, and ``factors`` is as for ``median``. It runs until nothing
    changes, and gives None where MADe is zero, so that it cannot start.
    """
    start = median(values, factors)
    if not start.spread:
        return None
    x = np.array([float((precise(value) - start.centre) / start.spread) for value in values])
    centre, spread = 0.0, 1.0
    for _ in range(_MOST_STEPS):
        before, (centre, spread) = (centre, spread), map(float, step(x, centre, spread, factors))
        if max(abs(centre - before[0]), abs(spread - before[1])) <= 4 * math.ulp(spread):
            break
    return Robust(start.centre + centre * start.spread, spread * start.spread, len(values))


def step(
    x: Array, centre: Array | float, spread: Array | float, factors: Factors
) -> tuple[Array, Array]:
    """Pull the values in to the centre ± 1.5 spreads, and take both again. A column is a set."""
    clipped = np.clip(x, centre - CLIP * spread, centre + CLIP * spread)
    return clipped.mean(axis=0), FACTORS[factors][2] * clipped.std(axis=0, ddof=1)


def _quantile(numbers: Sequence[Fraction], share: Fraction) -> Fraction:
    ordered, place = sorted(numbers), share * (len(numbers) - 1)
    below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
    return below + (above - below) * (place % 1)
