"""Distributions of deviations: how to draw from each, its distribution function, its Gauss rule.

Drawing uses numpy's generators, as JCGM 101 6.4 describes. The references use the distribution
functions and Gauss rules instead, so the two paths check each other.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.random import Generator

from refimpl.arrays import Array
from refimpl.model import gauss
from refimpl.model.gauss import Rule
from refimpl.model.tabulated import Tabulated, convolve_on_grid
from refimpl.quantiles import StudentLaw

Law = Any  # has cdf, ppf and isf: a frozen scipy.stats distribution, or one of ours


class Shape(ABC):
    """The distribution of an input's deviation from its estimate."""

    @property
    def offset(self) -> float:
        """The expectation, or the centre of symmetry: zero, unless limits lie unequally."""
        return 0.0

    @property
    @abstractmethod
    def sd(self) -> float:
        """The standard deviation; infinite if there is none."""

    @abstractmethod
    def draw(self, rng: Generator, count: int) -> Array:
        """Draw independent values."""

    @abstractmethod
    def law(self) -> Law:
        """Return the distribution function and its inverse."""

    @abstractmethod
    def rule(self, nodes: int) -> Rule | None:
        """Return nodes and weights that are exact for polynomials below degree 2·nodes, if any."""

    @property
    def tail_index(self) -> float:
        """The order below which moments exist."""
        return math.inf


@dataclass(frozen=True)
class Gaussian(Shape):
    scale: float

    @property
    def sd(self) -> float:
        return self.scale

    def draw(self, rng: Generator, count: int) -> Array:
        values = rng.standard_normal(count)
        values *= self.scale
        return values

    def law(self) -> Law:
        return scipy.stats.norm(0, self.scale)

    def rule(self, nodes: int) -> Rule:
        return gauss.hermite(nodes).scaled(self.scale)


@dataclass(frozen=True)
class Uniform(Shape):
    half_width: float

    @property
    def sd(self) -> float:
        return self.half_width / math.sqrt(3)

    def draw(self, rng: Generator, count: int) -> Array:
        values = rng.random(count)  # scaled in place, which takes half the time of rng.uniform
        values -= 0.5
        values *= 2 * self.half_width
        return values

    def law(self) -> Law:
        return scipy.stats.uniform(-self.half_width, 2 * self.half_width)

    def rule(self, nodes: int) -> Rule:
        return gauss.legendre(nodes).scaled(self.half_width)


@dataclass(frozen=True)
class OffsetUniform(Shape):
    """A rectangle within ±``half_width`` of ``centre``."""

    half_width: float
    centre: float

    @property
    def offset(self) -> float:
        return self.centre

    @property
    def sd(self) -> float:
        return self.half_width / math.sqrt(3)

    def draw(self, rng: Generator, count: int) -> Array:
        return rng.uniform(self.centre - self.half_width, self.centre + self.half_width, count)

    def law(self) -> Law:
        return scipy.stats.uniform(self.centre - self.half_width, 2 * self.half_width)

    def rule(self, nodes: int) -> Rule:
        unit = gauss.legendre(nodes)
        return Rule(self.centre + self.half_width * unit.nodes, unit.weights)


@dataclass(frozen=True)
class CentredTriangle(Shape):
    """A triangle that rises over the length ``rise``, and falls over the length ``fall``."""

    rise: float
    fall: float

    @property
    def sd(self) -> float:
        return math.sqrt((self.rise**2 + self.rise * self.fall + self.fall**2) / 18)

    def draw(self, rng: Generator, count: int) -> Array:
        return rng.triangular(-self.rise, 0.0, self.fall, count) + self._mode

    def law(self) -> Law:
        width = self.rise + self.fall
        return scipy.stats.triang(self.rise / width, self._mode - self.rise, width)

    def rule(self, nodes: int) -> Rule:
        """Reduce a rule for each side, where the density raises the degree by one."""
        unit = gauss.legendre(nodes + 1)
        out, density = (1 + unit.nodes) / 2, unit.weights * (1 - unit.nodes)
        places = np.r_[-self.rise * out, self.fall * out] + self._mode
        weights = np.r_[self.rise * density, self.fall * density] / (self.rise + self.fall)
        return gauss.reduce(Rule(places, weights), nodes)

    @property
    def _mode(self) -> float:
        return (self.rise - self.fall) / 3


@dataclass(frozen=True)
class Trapezoid(Shape):
    """The sum of two rectangular variables; a triangle when ``beta`` is 0."""

    half_width: float
    beta: float

    @property
    def sd(self) -> float:
        return math.hypot(*(part.sd for part in self._parts))

    def draw(self, rng: Generator, count: int) -> Array:
        return self._parts[0].draw(rng, count) + self._parts[1].draw(rng, count)

    def law(self) -> Law:
        a, beta = self.half_width, self.beta
        return scipy.stats.trapezoid((1 - beta) / 2, (1 + beta) / 2, -a, 2 * a)

    def rule(self, nodes: int) -> Rule:
        return gauss.combine(np.add, self._parts[0].rule(nodes), self._parts[1].rule(nodes))

    @property
    def _parts(self) -> list[Uniform]:
        return [Uniform(self.half_width * (1 + sign * self.beta) / 2) for sign in (1, -1)]


@dataclass(frozen=True)
class InexactUniform(Shape):
    """A rectangle within ±w, where w is itself uniform within ``half_width`` ± ``doubt``."""

    half_width: float
    doubt: float

    @property
    def sd(self) -> float:
        return math.hypot(self.half_width / math.sqrt(3), self.doubt / 3)

    def draw(self, rng: Generator, count: int) -> Array:
        limits = self.half_width + rng.uniform(-self.doubt, self.doubt, count)
        return limits * rng.uniform(-1, 1, count)

    def law(self) -> Law:
        """Tabulate P(|x| <= s), which is the mean of min(1, s/w) over w."""
        inner, outer = self.half_width - self.doubt, self.half_width + self.doubt
        s = np.linspace(0, outer, 2**15)[1:]
        w = np.maximum(s, inner)
        within = (w - inner + scipy.special.xlogy(s, outer / w)) / (2 * self.doubt)
        return Tabulated(np.r_[-s[::-1], s], np.r_[1 - within[::-1], 1 + within] / 2)

    def rule(self, nodes: int) -> Rule:
        unit = gauss.legendre(nodes)
        return gauss.combine(lambda w, v: (self.half_width + self.doubt * w) * v, unit, unit)


@dataclass(frozen=True)
class Sinusoid(Shape):
    amplitude: float

    @property
    def sd(self) -> float:
        return self.amplitude / math.sqrt(2)

    def draw(self, rng: Generator, count: int) -> Array:
        return self.amplitude * np.sin(rng.uniform(-np.pi / 2, np.pi / 2, count))

    def law(self) -> Law:
        return scipy.stats.arcsine(-self.amplitude, 2 * self.amplitude)

    def rule(self, nodes: int) -> Rule:
        return gauss.chebyshev(nodes).scaled(self.amplitude)


@dataclass(frozen=True)
class ScaledT(Shape):
    scale: float
    dof: float

    @property
    def sd(self) -> float:
        return self.scale * math.sqrt(self.dof / (self.dof - 2)) if self.dof > 2 else math.inf

    @property
    def tail_index(self) -> float:
        return self.dof

    def draw(self, rng: Generator, count: int) -> Array:
        return self.scale * rng.standard_t(self.dof, count)

    def law(self) -> Law:
        return StudentLaw(self.dof, self.scale)

    def rule(self, nodes: int) -> Rule | None:
        """Give up to two nodes, which need only the variance; higher moments may not exist."""
        return gauss.hermite(nodes).scaled(self.sd) if nodes <= 2 < self.dof else None


@dataclass(frozen=True)
class CentredGamma(Shape):
    alpha: float
    scale: float

    @property
    def sd(self) -> float:
        return self.scale * math.sqrt(self.alpha)

    def draw(self, rng: Generator, count: int) -> Array:
        return self.scale * (rng.standard_gamma(self.alpha, count) - self.alpha)

    def law(self) -> Law:
        return scipy.stats.gamma(self.alpha, -self.alpha * self.scale, self.scale)

    def rule(self, nodes: int) -> Rule:
        return gauss.centred_laguerre(nodes, self.alpha).scaled(self.scale)


@dataclass(frozen=True)
class CentredLognormal(Shape):
    mean: float
    sigma: float

    @property
    def sd(self) -> float:
        return self.mean * math.sqrt(math.expm1(self.sigma**2))

    def draw(self, rng: Generator, count: int) -> Array:
        return self._of_score(rng.standard_normal(count))

    def law(self) -> Law:
        median = self.mean * math.exp(-(self.sigma**2) / 2)
        return scipy.stats.lognorm(self.sigma, -self.mean, median)

    def rule(self, nodes: int) -> Rule | None:
        """Reduce a rule in the logarithm, which holds the first few moments to rounding."""
        if nodes * self.sigma > 3:
            return None
        fine = gauss.hermite(100)
        return gauss.reduce(Rule(self._of_score(fine.nodes), fine.weights), nodes)

    def _of_score(self, z: Array) -> Array:
        return self.mean * np.expm1(self.sigma * z - self.sigma**2 / 2)


@dataclass(frozen=True)
class Sum(Shape):
    """The sum of independent terms."""

    terms: tuple[Shape, ...]

    @property
    def offset(self) -> float:
        return math.fsum(term.offset for term in self.terms)

    @property
    def sd(self) -> float:
        return math.hypot(*(term.sd for term in self.terms))

    @property
    def tail_index(self) -> float:
        return min(term.tail_index for term in self.terms)

    def draw(self, rng: Generator, count: int) -> Array:
        return np.asarray(sum(term.draw(rng, count) for term in self.terms))

    def law(self) -> Law:
        return convolve_on_grid([(1.0, term.law()) for term in self.terms], tail=1e-5)

    def rule(self, nodes: int) -> Rule | None:
        total = self.terms[0].rule(nodes)
        for term in self.terms[1:]:
            rule = term.rule(nodes)
            total = gauss.combine(np.add, total, rule) if total and rule else None
        return total


def student(scale: float, dof: float) -> Shape:
    """Return a scaled t, which is normal at infinitely many degrees of freedom."""
    return Gaussian(scale) if dof == math.inf else ScaledT(scale, dof)


def add(terms: Sequence[Shape]) -> Shape:
    """Return the sum of independent terms, with the normal ones merged."""
    others = [term for term in terms if not isinstance(term, Gaussian)]
    normal = math.hypot(*(term.scale for term in terms if isinstance(term, Gaussian)))
    merged = [*others, Gaussian(normal)] if normal or not others else others
    return merged[0] if len(merged) == 1 else Sum(tuple(merged))
