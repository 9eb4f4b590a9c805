"""A simulated value with its sampling error."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Statistic:
    """A figure computed from a sample.

    ``standard_error`` is None where the sample cannot support one. ``step`` is the spacing of the
    values that the figure can take, for an output on a lattice. ``shortfall`` is how far a sample's
    extreme may lie inside the true one. ``scatter`` is the typical difference between runs of a
    figure that has no standard error; it bounds nothing, since a rare run lies far further out.
    """

    value: float
    standard_error: float | None
    step: float = 0.0
    shortfall: float = 0.0
    scatter: float | None = None

    @property
    def typical_error(self) -> float | None:
        """The standard error or, failing that, the scatter."""
        return self.scatter if self.standard_error is None else self.standard_error

    def scaled(self, factor: float) -> "Statistic":
        """The statistic times a constant."""
        size = abs(factor)
        error, scatter = (e and e * size for e in (self.standard_error, self.scatter))
        step, shortfall = self.step * size, self.shortfall * size
        return Statistic(self.value * factor, error, step, shortfall, scatter)

    def shifted(self, offset: float) -> "Statistic":
        """The statistic plus a constant."""
        return replace(self, value=self.value + offset)

    def root(self) -> "Statistic":
        """The square root, with its standard error to first order."""
        value = math.sqrt(self.value)
        return replace(self.scaled(0.5 / value if value else 0.0), value=value)

    def without_error(self) -> "Statistic":
        """The same value, for a distribution whose tails leave it no standard error."""
        return replace(self, standard_error=None)

    def plus(self, other: "Statistic") -> "Statistic":
        """The sum of two independent statistics."""
        error = None
        if self.standard_error is not None and other.standard_error is not None:
            error = math.hypot(self.standard_error, other.standard_error)
        return Statistic(self.value + other.value, error, self.step + other.step)
