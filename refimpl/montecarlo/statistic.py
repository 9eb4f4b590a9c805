"""A simulated value with its sampling error."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Statistic:
    """A figure computed from a sample, with its errors in the figure's own unit.

    ``standard_error`` is None where the sample cannot support one. ``step`` is the spacing of the
    values that the figure can take, for an output on a lattice. ``shortfall`` is how far a sample's
    extreme may lie inside the true one. ``scatter`` is the typical difference between runs of a
    figure that has no standard error; it bounds nothing, since a rare run lies far further out.
    ``few_events`` is what a share may be off beyond its normal error, where it counts few trials.
    """

    value: float
    standard_error: float | None
    step: float = 0.0
    shortfall: float = 0.0
    scatter: float | None = None
    few_events: float = 0.0

    @classmethod
    def share(cls, fraction: float, trials: int) -> "Statistic":
        """Make the statistic of the share of trials in which something happened.

        Wilson's interval at z standard errors reaches up to z²/M beyond the normal one, which is
        all of it where nothing happened. z is 6 here, more than any run allows.
        """
        error = math.sqrt(max(fraction * (1 - fraction), 0.0) / trials)
        return cls(fraction, error, few_events=36 / trials)

    @property
    def typical_error(self) -> float | None:
        """The standard error or, failing that, the scatter."""
        return self.scatter if self.standard_error is None else self.standard_error

    def scaled(self, factor: float) -> "Statistic":
        """Return the statistic times a constant."""
        size = abs(factor)
        error, scatter = (e and e * size for e in (self.standard_error, self.scatter))
        step, shortfall = self.step * size, self.shortfall * size
        return Statistic(
            self.value * factor, error, step, shortfall, scatter, self.few_events * size
        )

    def shifted(self, offset: float) -> "Statistic":
        """Return the statistic plus a constant."""
        return replace(self, value=self.value + offset)

    def root(self) -> "Statistic":
        """Return the square root, with its standard error to first order."""
        value = math.sqrt(self.value)
        return replace(self.scaled(0.5 / value if value else 0.0), value=value)

    def without_error(self) -> "Statistic":
        """Drop the standard error, for a distribution whose tails leave it none."""
        return replace(self, standard_error=None)

    def plus(self, other: "Statistic") -> "Statistic":
        """Return the sum of two independent statistics."""
        error = None
        if self.standard_error is not None and other.standard_error is not None:
            error = math.hypot(self.standard_error, other.standard_error)
        return Statistic(self.value + other.value, error, self.step + other.step)


@dataclass(frozen=True)
class Twins:
    """A simulated figure, and how far it is from that of the same trials made linear."""

    statistic: Statistic
    curvature: float

    @classmethod
    def of(cls, real: Statistic, linear: Statistic) -> "Twins":
        return cls(real, abs(real.value - linear.value))
