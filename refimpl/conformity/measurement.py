"""How a reading and the true value differ."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr, stdtr

from refimpl.arrays import Array
from refimpl.conformity.limits import Number
from refimpl.conformity.scores import score_of
from refimpl.errors import require
from refimpl.exact import exact
from refimpl.quantiles import StudentLaw

Form = Literal["absolute", "relative", "logarithmic"]


@dataclass(frozen=True)
class Deviation:
    """The distribution of the true value less the reading, in units of u: normal, or Student's."""

    dof: float = math.inf

    def __post_init__(self) -> None:
        require(self.dof >= 1, "dof", "it is below 1", "leave it out for infinitely many")

    def score(self, deviation: Any) -> Array:
        if self.dof == math.inf:
            return np.asarray(deviation)
        return score_of(stdtr(self.dof, deviation), stdtr(self.dof, -deviation))

    def at(self, score: float) -> float:
        if self.dof == math.inf:
            return score
        tail = np.asarray(ndtr(-abs(score)))
        return math.copysign(float(StudentLaw(self.dof, 1).isf(tail)), score)

    def relative_density(self, deviation: Array) -> Array:
        """Return the probability density over its largest value."""
        if self.dof == math.inf:
            return np.asarray(np.exp(-deviation * deviation / 2))
        return np.asarray(np.exp(-(self.dof + 1) / 2 * np.log1p(deviation * deviation / self.dof)))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        is_normal = self.dof == math.inf
        return rng.standard_normal(count) if is_normal else rng.standard_t(self.dof, count)

    def error(self, low: float, high: float) -> float:
        """Bound the numerical error of the probability between two deviations."""
        return 0.0


@dataclass(frozen=True)
class Measurement:
    """A reading's uncertainty ``u``: in its unit, as a fraction of it, or of its logarithm.

    Values are given as offsets from an ``origin``, so that those far from zero keep their digits.
    """

    u: Number
    form: Form = "absolute"
    shape: Deviation = field(default_factory=Deviation)

    def __post_init__(self) -> None:
        cause = f"an uncertainty of {float(self.u):g} gives no probability"
        require(self.u > 0, "u", cause, "give a positive uncertainty")

    def u_at(self, value: Number) -> Fraction:
        """Return u at that value, in its unit; to first order, for the logarithmic form."""
        return exact(self.u) * (1 if self.form == "absolute" else abs(exact(value)))

    def deviation(self, start: Any, end: Any, origin: float) -> Array:
        """Return the step from one value to another, in units of the uncertainty at the first."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            step = np.subtract(end, start)
            if self.form == "relative":
                step = step / np.abs(start + origin)
            elif self.form == "logarithmic":
                step = np.log1p(np.maximum(step / (start + origin), -1.0))
            return np.asarray(np.where(np.isinf(end), end, np.nan_to_num(step)) / float(self.u))

    def moved(self, start: Any, deviation: Array, origin: float) -> Array:
        """Return the value that lies that deviation from ``start``."""
        step = float(self.u) * deviation
        if self.form == "absolute":
            return np.asarray(start + step)
        with np.errstate(over="ignore"):
            share = np.expm1(step) if self.form == "logarithmic" else step
            return np.asarray(start + np.abs(start + origin) * share)

    def reading_from(self, limit: Fraction, deviation: Number) -> Fraction | None:
        """Return the reading from which the limit lies at that deviation, if there is one."""
        step = exact(deviation) * exact(self.u)
        if self.form == "absolute":
            return limit - step
        if self.form == "logarithmic":
            return limit * (1 + Fraction(math.expm1(-step))) if abs(step) < 30 else None
        divisor = 1 + (step if limit > 0 else -step)
        return limit / divisor if divisor > 0 else None
