"""The same components as the analytic path, drawn and added instead of combined by formula."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from refimpl.accuracy_class.analytic import COVERAGE_FACTOR, Instrument, Series, Summary
from refimpl.arrays import Array
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import Intervals, intervals
from refimpl.montecarlo.statistic import Statistic
from refimpl.type_a.simulation import error_of_mean


@dataclass(frozen=True)
class Simulation:
    """The simulated ``Assessment``, in its units; ``error`` is the sum of all components."""

    u_a_corrections: Statistic
    u_a_repeats: Statistic
    U_corrections: Statistic
    U_repeats: Statistic
    type_b: tuple[Statistic, ...]
    index: Statistic
    u_b: Statistic
    error: Intervals


def simulate(
    instrument: Instrument, limit: float, settings: Settings, coverage: float = 0.95
) -> Simulation:
    """Draw and add the error components of ``instrument``, for the trials of ``settings``.

    u_B is drawn within the class ``limit``, in the indication's unit, and the interval of the sum
    has the probability ``coverage``. Eq. 4 of Tokarska and Gniotek adds U_p and U_m in quadrature,
    so each series gets Type B errors of its own.
    """
    half_widths = np.array(instrument.type_b_half_widths, dtype=float)
    series = dict(zip(("corrections", "repeats"), instrument.series(), strict=True))
    type_a = {name: _error_of_mean(values) for name, values in series.items()}

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        outputs = {"within class": limit * rng.uniform(-1, 1, count)}
        for name, draw in type_a.items():
            type_b = half_widths[:, None] * rng.uniform(-1, 1, (half_widths.size, count))
            outputs[f"{name} A"] = draw(rng, count)
            outputs[name] = outputs[f"{name} A"] + type_b.sum(axis=0)
        outputs["error"] = outputs["corrections"] + outputs["repeats"]
        return outputs | {f"B{i}": row for i, row in enumerate(type_b)}

    width = sum(1 if isinstance(values, Summary) else len(values) for values in series.values())
    sample = run(trial, settings, keep=["error"], width=width + half_widths.size)
    sd = {name: moments.sd for name, moments in sample.moments.items()}
    return Simulation(
        u_a_corrections=sd["corrections A"],
        u_a_repeats=sd["repeats A"],
        U_corrections=sd["corrections"].scaled(COVERAGE_FACTOR),
        U_repeats=sd["repeats"].scaled(COVERAGE_FACTOR),
        type_b=tuple(sd[f"B{i}"] for i in range(half_widths.size)),
        index=sd["error"].scaled(COVERAGE_FACTOR * 100 / instrument.span),
        u_b=sd["within class"],
        error=intervals(sample.values["error"], coverage, settings.workers),
    )


def _error_of_mean(series: Series) -> Callable[[np.random.Generator, int], Array]:
    """Return a sampler of the mean's error: normal for a summary, resampling raw values."""
    if isinstance(series, Summary):
        return lambda rng, count: series.u_a * rng.standard_normal(count)
    return error_of_mean(series)
