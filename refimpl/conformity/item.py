"""One measured item (JCGM 106 clause 7)."""

from dataclasses import dataclass

from refimpl.conformity.limits import Limits, Number
from refimpl.conformity.measurement import Measurement
from refimpl.conformity.scores import beyond, within


@dataclass(frozen=True)
class Chances:
    """The probabilities, as fractions, that a value is inside the limits and outside them.

    Each is computed for itself. ``error`` bounds both, where they are known only numerically.
    """

    inside: float
    outside: float
    error: float = 0.0


def conformance(tolerance: Limits, reading: Number, measurement: Measurement) -> Chances:
    """Return the probability that an item with this ``reading`` lies within ``tolerance``.

    This is JCGM 106 eq. 11, with all that is known of the item coming from the ``measurement``
    (7.6.1). The reading, the limits and an absolute u are in one unit.
    """
    low, high = (
        measurement.deviation(0.0, end, float(reading)) for end in tolerance.about(reading)
    )
    scores = [measurement.shape.score(deviation) for deviation in (low, high)]
    error = measurement.shape.error(float(low), float(high))
    return Chances(float(within(*scores)), float(beyond(*scores)), error)


def capability_index(tolerance: Limits, u: Number) -> float:
    """Return the measurement capability index C_m = T/4u (eq. 12)."""
    return float(tolerance.half_width / 2 / u)
