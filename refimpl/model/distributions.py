"""What is known about an input. Clauses are those of JCGM 101 unless another guide is named.

Each distribution gives first-order propagation an estimate, a variance and degrees of freedom. For
Monte Carlo it names the shape of the deviation from that estimate.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property

from refimpl.errors import require, require_non_negative, require_probability
from refimpl.exact import exact
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise
from refimpl.model import shapes
from refimpl.model.shapes import Shape
from refimpl.quantiles import student_factor
from refimpl.type_a.sums import exact_covariance, exact_mean


class Distribution(ABC):
    """An input. Parameters may be floats, or mpmath numbers where they were computed."""

    dof: float

    @property
    @abstractmethod
    def estimate(self) -> Real:
        """The best estimate: the expectation, a t's centre, or a value between unequal limits."""

    @property
    @abstractmethod
    def variance(self) -> Real:
        """The square of the standard uncertainty."""

    @abstractmethod
    def shape(self) -> Shape:
        """Return the distribution of the deviation from the estimate."""

    @property
    def parts(self) -> Sequence["Distribution"]:
        """The independent components that add up to this input."""
        return (self,)

    @property
    def standard_uncertainty(self) -> float:
        return float(mp.sqrt(self.variance))


@dataclass(frozen=True)
class _Centred(Distribution):
    """A distribution stated by its expectation ``value``. ``dof`` is for Welch-Satterthwaite."""

    value: Real
    _: KW_ONLY
    dof: float = math.inf

    def __post_init__(self) -> None:
        require(self.dof > 0, "dof", "it is not positive", "leave it out for infinitely many")
        others = {key: v for key, v in vars(self).items() if key not in ("value", "dof")}
        require_non_negative(**{key: float(v) for key, v in others.items()})

    @property
    def estimate(self) -> Real:
        return precise(self.value)


@dataclass(frozen=True)
class Constant(_Centred):
    """A ``value`` known exactly, in any unit."""

    @property
    def variance(self) -> Real:
        return mp.zero

    def shape(self) -> Shape:
        return shapes.Gaussian(0.0)


@dataclass(frozen=True)
class Normal(_Centred):
    """A normal input (6.4.7), with the standard uncertainty ``u`` in the unit of ``value``."""

    u: Real

    @classmethod
    def expanded(cls, value: float, U: float, k: float, *, dof: float = math.inf) -> "Normal":
        """State it by a certificate's expanded uncertainty and coverage factor (JCGM 100 4.3.3)."""
        require_non_negative(U=U)
        require(k > 0, "k", "it is not positive", "give the certificate's coverage factor")
        return cls(value, precise(U) / precise(k), dof=dof)

    @classmethod
    def pooled(cls, value: Real, sd: float, count: int, *, dof: float = math.inf) -> "Normal":
        """State the mean of ``count`` readings by a pooled ``sd`` and its dof (JCGM 100 4.2.4)."""
        require_non_negative(sd=sd)
        require(count >= 1, "count", "there is no reading", "give how many were averaged")
        return cls(value, precise(sd) / mp.sqrt(count), dof=dof)

    @property
    def variance(self) -> Real:
        return precise(self.u) ** 2

    def shape(self) -> Shape:
        return shapes.Gaussian(float(self.u))


@dataclass(frozen=True)
class Rectangular(_Centred):
    """A rectangular input (6.4.2) within ±``half_width``, in the unit of ``value``."""

    half_width: Real

    @classmethod
    def between(cls, low: float, high: float, *, dof: float = math.inf) -> "Rectangular":
        """State it by its two limits."""
        return cls(*centre_and_half_width(low, high), dof=dof)

    @classmethod
    def of_resolution(cls, value: float, step: float, *, dof: float = math.inf) -> "Rectangular":
        """State an indication that changes in whole steps (JCGM 100 F.2.2.1)."""
        require_non_negative(resolution=step)
        return cls(value, precise(step) / 2, dof=dof)

    @property
    def variance(self) -> Real:
        return precise(self.half_width) ** 2 / 3

    def shape(self) -> Shape:
        return shapes.Uniform(float(self.half_width))


@dataclass(frozen=True)
class _Limited(Distribution):
    """A distribution stated by its limits and a point between them."""

    low: float
    high: float
    _: KW_ONLY
    dof: float = math.inf

    def _check(self, key: str, point: float) -> None:
        require(self.dof > 0, "dof", "it is not positive", "leave it out for infinitely many")
        centre_and_half_width(self.low, self.high)
        remedy = "give 'low' and 'high' as the limits themselves, not as distances from it"
        require(self.low <= point <= self.high, key, "it lies outside the limits", remedy)


@dataclass(frozen=True)
class OffCentreRectangular(_Limited):
    """An estimate ``value`` anywhere between limits in its unit (JCGM 100 4.3.8, eq. 8).

    The distribution is rectangular between them, so its expectation is not the estimate.
    """

    value: float

    def __post_init__(self) -> None:
        self._check("value", self.value)

    @property
    def estimate(self) -> Real:
        return precise(self.value)

    @property
    def variance(self) -> Real:
        return (precise(self.high) - precise(self.low)) ** 2 / 12

    def shape(self) -> Shape:
        low, high, value = map(exact, (self.low, self.high, self.value))
        return shapes.OffsetUniform(float((high - low) / 2), float((low + high) / 2 - value))


@dataclass(frozen=True)
class SkewTriangular(_Limited):
    """A triangle from ``low`` over ``mode`` to ``high``, all in one unit.

    The estimate is its expectation (JCGM 100 4.1.6).
    """

    mode: float

    def __post_init__(self) -> None:
        self._check("mode", self.mode)

    @property
    def estimate(self) -> Real:
        return precise(sum(map(exact, (self.low, self.mode, self.high))) / Fraction(3))

    @property
    def variance(self) -> Real:
        rise, fall = self._sides
        return precise((rise**2 + rise * fall + fall**2) / 18)

    def shape(self) -> Shape:
        return shapes.CentredTriangle(*map(float, self._sides))

    @property
    def _sides(self) -> tuple[Fraction, Fraction]:
        return exact(self.mode) - exact(self.low), exact(self.high) - exact(self.mode)


@dataclass(frozen=True)
class Triangular(_Centred):
    """A triangular input (6.4.5) within ±``half_width``, in the unit of ``value``."""

    half_width: Real

    @property
    def variance(self) -> Real:
        return precise(self.half_width) ** 2 / 6

    def shape(self) -> Shape:
        return shapes.Trapezoid(float(self.half_width), 0.0)


@dataclass(frozen=True)
class Trapezoidal(_Centred):
    """A trapezoid (6.4.4): a base of ±``half_width`` in the value's unit, a top ``beta`` of it."""

    half_width: Real
    beta: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.beta <= 1, "beta", "the top is wider than the base", "give 0 to 1")

    @property
    def variance(self) -> Real:
        return precise(self.half_width) ** 2 * (1 + precise(self.beta) ** 2) / 6

    def shape(self) -> Shape:
        return shapes.Trapezoid(float(self.half_width), self.beta)


@dataclass(frozen=True)
class CurvilinearTrapezoid(_Centred):
    """A rectangle whose half-width is known to ±``limit_half_width``, in the value's unit (6.4.3).

    Finite ``dof`` state the same doubt in the manner of JCGM 100 G.4.2. So as not to count it
    twice, first-order propagation then takes the plain rectangular variance, as JCGM 101 9.5 does.
    """

    half_width: Real
    limit_half_width: float

    def __post_init__(self) -> None:
        super().__post_init__()
        fits, cause = self.limit_half_width <= self.half_width, "it exceeds the half-width"
        require(fits, "limit_half_width", cause, "give how well each limit is known")

    @property
    def variance(self) -> Real:
        doubt = precise(self.limit_half_width) ** 2 / 9 if self.dof == math.inf else 0
        return precise(self.half_width) ** 2 / 3 + doubt

    def shape(self) -> Shape:
        if self.limit_half_width == 0:
            return shapes.Uniform(float(self.half_width))
        return shapes.InexactUniform(float(self.half_width), self.limit_half_width)


@dataclass(frozen=True)
class Arcsine(_Centred):
    """A sinusoid at an unknown phase (6.4.6), of amplitude ``half_width`` in the value's unit."""

    half_width: Real

    @property
    def variance(self) -> Real:
        return precise(self.half_width) ** 2 / 2

    def shape(self) -> Shape:
        return shapes.Sinusoid(float(self.half_width))


@dataclass(frozen=True)
class StudentT(_Centred):
    """A t distribution (6.4.9) whose ``scale``, in the value's unit, is u to first order."""

    scale: Real

    @property
    def variance(self) -> Real:
        return precise(self.scale) ** 2

    def shape(self) -> Shape:
        return shapes.student(float(self.scale), self.dof)


@dataclass(frozen=True)
class Exponential(_Centred):
    """A positive input of which only the expectation ``value`` is known, in any unit (6.4.10)."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.value > 0, "value", "it is not positive", "give the expectation")

    @property
    def variance(self) -> Real:
        return self.estimate**2

    def shape(self) -> Shape:
        return shapes.CentredGamma(1.0, float(self.value))


@dataclass(frozen=True)
class Gamma(Distribution):
    """A gamma input (6.4.11) in the unit of ``scale``. For q counts, ``alpha`` is q + 1."""

    alpha: float
    scale: float = 1.0
    _: KW_ONLY
    dof: float = math.inf

    def __post_init__(self) -> None:
        for name, value in (("shape", self.alpha), ("scale", self.scale), ("dof", self.dof)):
            require(value > 0, name, "it is not positive", "give a positive number")

    @property
    def estimate(self) -> Real:
        return precise(self.alpha) * precise(self.scale)

    @property
    def variance(self) -> Real:
        return self.estimate * precise(self.scale)

    def shape(self) -> Shape:
        return shapes.CentredGamma(self.alpha, self.scale)


@dataclass(frozen=True)
class Lognormal(_Centred):
    """An input whose logarithm is normal, by its own expectation and ``u``, both in one unit."""

    u: Real

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.value > 0, "value", "it is not positive", "give the expectation")

    @classmethod
    def of_logarithm(cls, mu: float, sigma: float, *, dof: float = math.inf) -> "Lognormal":
        """State it by the mean and standard deviation of the natural logarithm."""
        require_non_negative(sigma=sigma)
        require(abs(mu) + sigma**2 < 230, "mu", "the quantity exceeds 1e100", "use other units")
        mean = mp.exp(precise(mu) + precise(sigma) ** 2 / 2)
        return cls(mean, mean * mp.sqrt(mp.expm1(precise(sigma) ** 2)), dof=dof)

    @property
    def variance(self) -> Real:
        return precise(self.u) ** 2

    def shape(self) -> Shape:
        sigma = mp.sqrt(mp.log1p(self.variance / self.estimate**2))
        return shapes.CentredLognormal(float(self.value), float(sigma))


@dataclass(frozen=True)
class Observations(Distribution):
    """The mean of repeated ``data``, in their unit (JCGM 100 4.2); sampled as a t (6.4.9.2)."""

    data: Sequence[float]

    def __post_init__(self) -> None:
        require(len(self.data) > 1, "data", "fewer than two have no spread", "give two or more")
        object.__setattr__(self, "dof", len(self.data) - 1)

    @cached_property
    def values(self) -> list[Fraction]:
        return [exact(value) for value in self.data]

    @cached_property
    def estimate(self) -> Real:
        return precise(exact_mean(self.values))

    @cached_property
    def variance(self) -> Real:
        return self.covariance(self)

    def covariance(self, other: "Observations") -> Real:
        """Return the covariance of the means of observations made together (JCGM 100 eq. 17)."""
        return precise(exact_covariance(self.values, other.values) / len(self.data))

    def shape(self) -> Shape:
        return shapes.student(self.standard_uncertainty, self.dof)


@dataclass(frozen=True)
class Components(Distribution):
    """A ``value`` plus independent ``components`` in its unit, each with its own dof."""

    value: float
    components: Sequence[Distribution]

    def __post_init__(self) -> None:
        require(len(self.components), "components", "there is none", "give at least one")
        terms = [(part.variance, part.dof) for part in self.parts]
        object.__setattr__(self, "dof", effective_dof(self.variance, terms))

    @property
    def parts(self) -> Sequence[Distribution]:
        return [part for component in self.components for part in component.parts]

    @property
    def estimate(self) -> Real:
        return precise(self.value) + mp.fsum(part.estimate for part in self.components)

    @property
    def variance(self) -> Real:
        return mp.fsum(part.variance for part in self.components)

    def shape(self) -> Shape:
        return shapes.add([part.shape() for part in self.parts if part.variance])


def centre_and_half_width(low: float, high: float) -> tuple[Real, Real]:
    """Return the midpoint and half-width of two limits, with no digit lost to a large offset."""
    require(low <= high, "high", "it is below 'low'", "exchange the two limits")
    return (precise(low) + precise(high)) / 2, (precise(high) - precise(low)) / 2


def certificate_factor(coverage: float, dof: float = math.inf) -> float:
    """Return the k of an interval of that probability: normal (JCGM 100 4.3.4), or t (G.3)."""
    require_probability(coverage)
    require(dof > 0, "dof", "it is not positive", "leave it out for infinitely many")
    k = student_factor(dof, coverage)
    cause = "with these degrees of freedom it gives no coverage factor"
    require(1e-100 < k < 1e100, "coverage", cause, "check both, or give 'k'")
    return k


def dof_of_doubt(doubt: float) -> float:
    """Return ν = ½·(Δu/u)⁻², from the relative uncertainty of u (JCGM 100 G.4.2, eq. G.3)."""
    cause = f"{doubt:g} is not a fraction from 0 to below 1"
    require(0 <= doubt < 1, "doubt", cause, "write 25 % as 0.25")
    return float(1 / (2 * exact(doubt) ** 2)) if doubt > 1e-50 else math.inf


def effective_dof(variance: Real, terms: Sequence[tuple[Real, float]]) -> float:
    """Apply Welch-Satterthwaite (JCGM 100 eq. G.2b) to independent (variance, dof) terms."""
    denominator = mp.fsum(term**2 / precise(dof) for term, dof in terms if dof != math.inf)
    return float(variance**2 / denominator) if denominator and variance else math.inf
