"""Items that are made and then measured: the global risks of JCGM 106 clause 9."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refimpl.arrays import Array
from refimpl.conformity.item import Chances
from refimpl.conformity.limits import Limits, Number
from refimpl.conformity.measurement import Measurement
from refimpl.conformity.process import Normal, Process
from refimpl.conformity.scores import REACH, beyond, integral, score_of, within
from refimpl.errors import require
from refimpl.exact import exact
from refimpl.roots import root_between

_STEPS = np.r_[2.0 ** np.arange(-1, 6), 8.0 ** np.arange(2, 20)]  # in u, to either side of a limit
_DEVIATIONS = np.r_[-_STEPS, 0, _STEPS]


@dataclass(frozen=True)
class Production:
    """Items that are made and then read with an error, all in one unit; risks are fractions."""

    tolerance: Limits
    process: Process
    measurement: Measurement

    def __post_init__(self) -> None:
        lowest = float(self.process.at(np.array([-REACH]))[0] + self.process.origin)
        cause = "it makes negative values, which a lognormal measurement cannot read"
        is_readable = self.measurement.form != "logarithmic" or lowest >= 0
        require(is_readable, "process", cause, "give a lognormal or a gamma process")

    @cached_property
    def _scores(self) -> tuple[float, float]:
        low, high = self.process.score(np.array(self.tolerance.about(self.process.origin)))
        return float(low), float(high)

    @property
    def conforming(self) -> Chances:
        """The probability that an item conforms, before any measurement (eq. 21)."""
        return Chances(float(within(*self._scores)), float(beyond(*self._scores)))

    def consumer_risk(self, acceptance: Limits) -> float:
        """Return R_C, the share of all items that do not conform and are accepted (eq. 19)."""
        return self._over_nonconforming(*self._chance_by_score(acceptance, within))

    def producer_risk(self, acceptance: Limits) -> float:
        """Return R_P, the share of all items that conform and are rejected (eq. 20)."""
        return self._over_conforming(*self._chance_by_score(acceptance, beyond))

    def accepted(self, acceptance: Limits) -> float:
        """Return the share of all items that are accepted."""
        accepted = self._chance_by_score(acceptance, within)
        return self._over_conforming(*accepted) + self._over_nonconforming(*accepted)

    def read_beyond(self, reading: Number) -> float:
        """Return the share of readings that lie further out than this one, on its side."""
        return min(self.accepted(Limits(lower=reading)), self.accepted(Limits(upper=reading)))

    def posterior(self, reading: Number) -> Chances | None:
        """Return the chance that an item so read conforms, by Bayes' theorem (eq. 1, 9.3.2).

        None if the process makes no item that could be read so, as far as a double can tell.
        """
        offset = float(exact(reading) - self.process.origin)
        weighed = (
            (lambda z: self.likelihood(self.process.at(z), offset)),
            self._breakpoints([offset]),
        )
        inside, outside = self._over_conforming(*weighed), self._over_nonconforming(*weighed)
        total = inside + outside
        return Chances(inside / total, outside / total) if total > 1e-290 else None

    def likelihood(self, true: Array, reading: float) -> Array:
        """Return a reading's likelihood, up to a factor. Both are offsets from the origin."""
        origin, measurement = float(self.process.origin), self.measurement
        with np.errstate(all="ignore"):
            deviation = measurement.deviation(true, reading, origin)
            density = measurement.shape.relative_density(deviation)
            if measurement.form == "relative":
                density = density * np.abs((reading + origin) / (true + origin))
        return np.asarray(np.nan_to_num(density, posinf=0.0))

    def _chance_by_score(
        self, acceptance: Limits, probability: Callable[[Array, Array], Array]
    ) -> tuple[Callable[[Array], Array], Array]:
        """Return the chance of a reading within or beyond the limits, and its breakpoints."""
        ends, origin = acceptance.about(self.process.origin), float(self.process.origin)

        def chance(z: Array) -> Array:
            true, measurement = self.process.at(z), self.measurement
            deviations = (measurement.deviation(true, end, origin) for end in ends)
            return probability(*map(measurement.shape.score, deviations))

        return chance, self._breakpoints(ends)

    def _breakpoints(self, readings: Iterable[float]) -> Array:
        origin, finite = float(self.process.origin), filter(np.isfinite, readings)
        near = [self.measurement.moved(reading, _DEVIATIONS, origin) for reading in finite]
        return self.process.score(np.concatenate([*near, self.process.kinks]))

    def _over_conforming(self, function: Callable[[Array], Array], marks: Array) -> float:
        return integral(function, *self._scores, marks)

    def _over_nonconforming(self, function: Callable[[Array], Array], marks: Array) -> float:
        low, high = self._scores
        return integral(function, -REACH, low, marks) + integral(function, high, REACH, marks)

    def risk_by_spread(self) -> float:
        """Return the slope of R_C by ln σ, for a normal process and no guard band."""
        chance, marks = self._chance_by_score(self.tolerance, within)
        return self._over_nonconforming(lambda z: (z * z - 1) * chance(z), marks)


def centred_process(tolerance: Limits, in_tolerance: float) -> Process:
    """Return the normal process, in the middle of the tolerance, of which that share conforms."""
    share = exact(in_tolerance)
    score = float(score_of(float((1 + share) / 2), float((1 - share) / 2)))
    return Normal(tolerance.middle, float(tolerance.half_width) / score)


def worst_process(tolerance: Limits, measurement: Measurement) -> Process:
    """Find the centred normal process with the largest unguarded R_C (Dobbert, 2008)."""

    def slope(sd: float) -> float:
        return Production(tolerance, Normal(tolerance.middle, sd), measurement).risk_by_spread()

    half = float(tolerance.half_width)
    sd = root_between(slope, half / 2, 10 * (half + float(measurement.u)))
    return Normal(tolerance.middle, sd)
