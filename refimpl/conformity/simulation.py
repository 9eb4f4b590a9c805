"""Make items, measure them, and count. No distribution function is used."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from refimpl.arrays import Array
from refimpl.conformity.limits import Limits, Number
from refimpl.conformity.measurement import Measurement
from refimpl.conformity.production import Production
from refimpl.exact import exact
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.moments import Moments
from refimpl.montecarlo.statistic import Statistic

_NEAR = np.linspace(-8, 8, 1601)  # deviations among which a likelihood has its largest value


def conforming(
    tolerance: Limits, readings: Mapping[str, Number], measurement: Measurement, settings: Settings
) -> dict[str, Statistic | None]:
    """Count, for each reading, the share of the true values behind it that are in tolerance."""

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        deviations, conforms = measurement.shape.draw(rng, count), {}
        for name, reading in readings.items():
            true = measurement.moved(0.0, deviations, float(reading))
            conforms[name] = _among(~np.isnan(true), _inside(true, tolerance.about(reading)))
        return conforms

    return {name: _share(moments) for name, moments in run(trial, settings).moments.items()}


def inspect(
    production: Production, acceptance: Limits, reading: Number | None, settings: Settings
) -> dict[str, Statistic | None]:
    """Simulate an inspection, and count the share of items that come to each end.

    ``posterior`` is of the items that are read as ``reading``. None is read exactly so, and an
    item counts with a chance in proportion to the likelihood of that reading.
    """
    process, measurement = production.process, production.measurement
    origin, offset = float(process.origin), float(exact(reading or 0) - process.origin)
    tolerance, accepting = (
        limits.about(process.origin) for limits in (production.tolerance, acceptance)
    )
    likeliest = 1.05 * production.likelihood(measurement.moved(offset, _NEAR, origin), offset).max()

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        true = process.draw(rng, count)
        read = measurement.moved(true, measurement.shape.draw(rng, count), origin)
        conforms, accepted = _inside(true, tolerance), _inside(read, accepting)
        outcomes = {
            "conforming": 1.0 * conforms,
            "accepted": 1.0 * accepted,
            "consumer": 1.0 * (accepted & ~conforms),
            "producer": 1.0 * (conforms & ~accepted),
            "unguarded": 1.0 * (_inside(read, tolerance) & ~conforms),
            "among accepted": _among(accepted, ~conforms),
        }
        if reading is not None:
            counts = likeliest * rng.random(count) < production.likelihood(true, offset)
            outcomes["posterior"] = _among(counts, conforms)
        return outcomes

    return {
        name: _share(moments) for name, moments in run(trial, settings, width=2).moments.items()
    }


def _inside(values: Array, limits: tuple[float, float]) -> Any:
    return (limits[0] <= values) & (values <= limits[1])


def _among(chosen: Any, happened: Any) -> Array:
    return np.where(chosen, happened, np.nan)


def _share(moments: Moments) -> Statistic | None:
    """Return the share from its whole count, which the sums have to within rounding."""
    count = moments.count
    return Statistic.share(round(moments.centre * count) / count, count) if count else None
