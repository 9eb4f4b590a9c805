"""The distribution of the items that a process makes (JCGM 106 9.2.1, annex B)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from refimpl.arrays import Array
from refimpl.conformity.scores import score_of
from refimpl.errors import ProblemError, require
from refimpl.exact import exact
from refimpl.formula.operations import mp
from refimpl.formula.precise import precise
from refimpl.model import shapes
from refimpl.model.distributions import Distribution

_FAR = 1e3  # standard deviations from zero, beyond which values are taken about the mean
_LARGEST_SHAPE = 1e10
_SUPPORTED = "normal, rectangular, triangular, trapezoidal, gamma or lognormal"


class Process(ABC):
    """The distribution of the items made, as offsets from ``origin`` in the measurand's unit."""

    origin: Fraction
    sd: float

    @staticmethod
    def of(distribution: Distribution) -> "Process":
        """Make a process from a distribution as a model's input has it."""
        shape = distribution.shape()
        require(shape.sd, "", "the process has no spread", "give its standard deviation")
        mean = Fraction(mp.nstr(distribution.estimate, 40))
        origin = mean if abs(mean) > _FAR * shape.sd else Fraction()
        centre = float(mean - origin)
        match shape:
            case shapes.Gaussian():
                return Normal(origin, shape.sd, centre)
            case shapes.CentredGamma():
                cause = "at so large a shape, a gamma process is normal"
                require(shape.alpha <= _LARGEST_SHAPE, "shape", cause, "state it as normal")
                return _Gamma(Fraction(), shape.sd, shape.alpha, shape.scale)
            case shapes.CentredLognormal():
                return _Lognormal(origin, shape.sd, centre, float(mean), shape.sigma)
            case shapes.Uniform() | shapes.OffsetUniform():
                ends = [shape.offset + side * shape.half_width for side in (-1, -1, 1, 1)]
            case shapes.Trapezoid():
                ends = [share * shape.half_width for share in (-1, -shape.beta, shape.beta, 1)]
            case shapes.CentredTriangle():
                mode = (shape.rise - shape.fall) / 3
                ends = [mode - shape.rise, mode, mode, mode + shape.fall]
            case _:
                cause = "a process cannot have this distribution"
                raise ProblemError("distribution", cause, f"use a {_SUPPORTED} one")
        a, b, c, d = (float(precise(mean - origin) + precise(exact(end))) for end in ends)
        return _Trapezoid(origin, shape.sd, (a, b, c, d))

    @abstractmethod
    def score(self, x: Any) -> Array:
        """Return the standard normal score that has the same probability below it."""

    @abstractmethod
    def at(self, score: Array) -> Array:
        """Return the value with that score."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Draw items by numpy's own samplers, and by neither of the other two methods."""

    @property
    def kinks(self) -> Array:
        """The values at which the density has a corner."""
        return np.empty(0)


@dataclass(frozen=True)
class Normal(Process):
    origin: Fraction
    sd: float
    centre: float = 0.0

    def score(self, x: Any) -> Array:
        return np.asarray((x - self.centre) / self.sd)

    def at(self, score: Array) -> Array:
        return self.centre + self.sd * score

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.normal(self.centre, self.sd, count)


@dataclass(frozen=True)
class _Gamma(Process):
    origin: Fraction
    sd: float
    alpha: float
    scale: float

    def score(self, x: Any) -> Array:
        t = np.maximum(x / self.scale, 0)
        return score_of(special.gammainc(self.alpha, t), special.gammaincc(self.alpha, t))

    def at(self, score: Array) -> Array:
        tail, low, quantiles = special.ndtr(-np.abs(score)), score < 0, np.empty(np.shape(score))
        quantiles[low] = special.gammaincinv(self.alpha, tail[low])
        quantiles[~low] = special.gammainccinv(self.alpha, np.maximum(tail[~low], 1e-305))
        return self.scale * quantiles

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.gamma(self.alpha, self.scale, count)


@dataclass(frozen=True)
class _Lognormal(Process):
    origin: Fraction
    sd: float
    centre: float
    mean: float
    sigma: float

    def score(self, x: Any) -> Array:
        share = np.maximum(x / self.mean, -1 if self.origin else 0)
        with np.errstate(divide="ignore"):
            logarithm = np.log1p(share) if self.origin else np.log(share)
        return np.asarray(logarithm / self.sigma + self.sigma / 2)

    def at(self, score: Array) -> Array:
        logarithm = np.minimum(self.sigma * (score - self.sigma / 2), 400)
        return np.asarray(self.mean * (np.expm1 if self.origin else np.exp)(logarithm))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        deviations = shapes.CentredLognormal(self.mean, self.sigma).draw(rng, count)
        return self.centre + deviations


@dataclass(frozen=True)
class _Trapezoid(Process):
    """A density that rises from the first corner to the second, and falls from the third."""

    origin: Fraction
    sd: float
    corners: tuple[float, float, float, float]

    @property
    def kinks(self) -> Array:
        return np.array(self.corners)

    def score(self, x: Any) -> Array:
        return score_of(_share_below(self.corners, x), _share_below(self._mirrored, -x))

    def at(self, score: Array) -> Array:
        tail = special.ndtr(-np.abs(score))
        return np.where(score < 0, _value_at(self.corners, tail), -_value_at(self._mirrored, tail))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Draw from a mixture of the rising part, the flat part and the falling part."""
        a, b, c, d = self.corners
        part = rng.random(count) * (d + c - b - a)
        first, second = rng.random((2, count))
        rising, falling = (x + (y - x) * np.maximum(first, second) for x, y in ((a, b), (d, c)))
        sloped = np.where(part < b - a, rising, falling)
        return np.asarray(np.where(part < b - a + d - c, sloped, b + (c - b) * first))

    @property
    def _mirrored(self) -> tuple[float, ...]:
        return tuple(-corner for corner in reversed(self.corners))


def _share_below(corners: tuple[float, ...], x: Any) -> Array:
    a, b, c, d = corners
    rising, falling = np.clip(x, a, b) - a, np.clip(x, c, d) - c
    area = rising**2 / (2 * (b - a) or math.inf) + (np.clip(x, b, c) - b)
    area = area + falling - falling**2 / (2 * (d - c) or math.inf)
    return np.asarray(area * 2 / (d + c - b - a))


def _value_at(corners: tuple[float, ...], share: Array) -> Array:
    a, b, c, d = corners
    whole = (d + c - b - a) / 2
    area = share * whole
    rising, falling = a + np.sqrt(2 * (b - a) * area), d - np.sqrt(2 * (d - c) * (whole - area))
    flat = area + (a + b) / 2
    return np.where(flat < b, rising, np.where(flat > c, falling, flat))
