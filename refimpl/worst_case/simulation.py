"""The formula itself, with no derivative, at the corners of the error box and at random inside.

The box has an axis for each device's offset, for its gain, and for each reading's own error.
"""

from dataclasses import dataclass

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.formula.precise import angles
from refimpl.formula.vectorised import evaluate_arrays
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import Intervals, intervals
from refimpl.montecarlo.statistic import Statistic
from refimpl.worst_case.problem import IndirectMeasurement

MOST_AXES_ENUMERATED = 16


@dataclass(frozen=True)
class Simulation:
    """The largest error at a corner and among draws, and their spread, in the result's unit."""

    estimate: Statistic
    largest_corner: float
    largest_draw: float
    error: Intervals


def simulate(
    measurement: IndirectMeasurement, settings: Settings, coverage: float = 0.95
) -> Simulation:
    """Draw every error of ``measurement`` uniformly within its limit, and search the corners.

    The errors are those of Didenko's eq. 4 and 5, in the trials of ``settings``. Results are in the
    formula's unit, and the interval has the probability ``coverage``.
    """
    box = _ErrorBox(measurement)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"error": box.error_at(rng.uniform(-1, 1, (count, box.axes)))}

    sample = run(trial, settings, keep=["error"], width=box.axes)
    errors = sample.values["error"]
    return Simulation(
        estimate=sample.moments["error"].mean.shifted(box.centre),
        largest_corner=largest_corner(measurement),
        largest_draw=float(np.abs(errors).max()),
        error=intervals(errors, coverage, settings.workers),
    )


def largest_corner(measurement: IndirectMeasurement) -> float:
    """Find the largest |error| at a corner: among all up to 16 axes, and by ascent beyond."""
    box = _ErrorBox(measurement)
    if box.axes > MOST_AXES_ENUMERATED:
        return max(_ascend(box, direction) for direction in (1, -1))
    bits = np.arange(2**box.axes)[:, None] >> np.arange(box.axes) & 1
    return float(np.abs(box.error_at(2.0 * bits - 1)).max())


class _ErrorBox:
    """The map from a point of the cube ±1 to the readings' errors, and on to the result's."""

    def __init__(self, measurement: IndirectMeasurement) -> None:
        self._function, self._names = measurement.function, list(measurement.readings)
        self._values = np.array(list(measurement.values.values()), dtype=float)
        rows: list[Array] = []
        for device in measurement.devices:
            errors = measurement.errors_of(device)
            on_it = np.array([r.device == device for r in measurement.readings.values()], float)
            own = [errors.linearity_at(value) for value in self._values]
            rows += [errors.offset * on_it, errors.gain * self._values * on_it]
            rows += list(np.diag(own * on_it))
        self._edges = np.array([row for row in rows if row.any()] or rows[:1])
        self.axes = len(self._edges)
        self._angles = angles(self._function, measurement.values)
        self.centre = float(evaluate_arrays(self._function, measurement.values, self._angles))

    def error_at(self, points: Array) -> Array:
        readings = dict(zip(self._names, (self._values + points @ self._edges).T, strict=True))
        values = evaluate_arrays(self._function, readings, self._angles)
        errors = np.broadcast_to(values, len(points))
        cause = "it is undefined for some readings within their error limits"
        require(np.isfinite(errors).all(), "formula", cause, "no worst case exists; check them")
        return errors - self.centre


def _ascend(box: _ErrorBox, direction: int) -> float:
    """Step to the best neighbouring corner until none is better; exact for a monotonic formula."""
    corner, flips = np.ones(box.axes), np.vstack([np.ones(box.axes), 1 - 2 * np.eye(box.axes)])
    for _ in range(4 * box.axes):
        errors = direction * box.error_at(corner * flips)
        if (best := int(errors.argmax())) == 0:
            break
        corner = corner * flips[best]
    return float(errors.max())
