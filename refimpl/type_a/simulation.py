"""Type A figures by resampling and by refitting, with none of their variance formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import quantile
from refimpl.montecarlo.statistic import Statistic


@dataclass(frozen=True)
class Resampled:
    """A series' mean, its standard deviation, and the standard deviation of its mean."""

    mean: Statistic
    sd: Statistic
    u: Statistic


@dataclass(frozen=True)
class Refitted:
    """A regression's coefficients. ``rounding`` bounds the solver's own error in each."""

    estimates: tuple[Statistic, ...]
    u_classical: tuple[Statistic, ...]
    rounding: tuple[float, ...]


def error_of_mean(series: Sequence[Fraction]) -> Callable[[np.random.Generator, int], Array]:
    """Make a sampler of the error of the series' mean.

    The mean of n - 1 values drawn with replacement from n has the variance s²/n exactly.
    """
    values = _from_first(series)
    values -= values.mean()
    return lambda rng, count: rng.choice(values, (values.size - 1, count)).mean(axis=0)


def resample(series: Sequence[Fraction], settings: Settings) -> Resampled:
    """Resample a series. s comes from differences of two observations, whose variance is 2s²."""
    values, draw = _from_first(series), error_of_mean(series)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        first = rng.integers(values.size, size=count)
        second = (first + rng.integers(1, values.size, size=count)) % values.size
        observed = values[first]
        return {"one": observed, "difference": observed - values[second], "error": draw(rng, count)}

    moments = run(trial, settings, width=values.size).moments
    mean = moments["one"].mean.shifted(float(series[0]))
    return Resampled(mean, moments["difference"].sd.scaled(0.5**0.5), moments["error"].sd)


def critical_ratio(counts: Sequence[int], level: float, settings: Settings) -> Statistic:
    """Simulate the F that normal groups with no effect between them stay below at ``level``."""
    sizes, total = np.array(counts), sum(counts)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        readings = rng.standard_normal((count, total))
        readings -= readings.mean(axis=1, keepdims=True)
        sums = np.add.reduceat(readings, np.cumsum(sizes) - sizes, axis=1)
        between = (sums**2 / sizes).sum(axis=1)
        within = (readings**2).sum(axis=1) - between
        return {"F": between / within * (total - sizes.size) / (sizes.size - 1)}

    return quantile(run(trial, settings, keep=["F"], width=total).values["F"], level)


def refit(
    predictors: Sequence[Sequence[float]], y: Sequence[float], intercept: bool, settings: Settings
) -> Refitted:
    """Add normal noise of the residuals' size and fit again, by QR in double precision."""
    matrix = np.array([*[np.ones(len(y))] * intercept, *predictors], dtype=float).T
    lengths, readings = np.linalg.norm(matrix, axis=0), np.array(y, dtype=float)
    q, r = np.linalg.qr(matrix / lengths)
    solver = np.linalg.solve(r, q.T) / lengths[:, None]
    fitted, residuals = solver @ readings, readings - q @ (q.T @ readings)
    noise = np.linalg.norm(residuals) / (len(y) - lengths.size) ** 0.5

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        errors = solver @ (noise * rng.standard_normal((len(y), count)))
        return {str(i): row for i, row in enumerate(errors)}

    moments = list(run(trial, settings, width=len(y)).moments.values())
    rounding = len(y) * np.spacing(np.linalg.norm(readings)) * np.linalg.cond(r) / lengths
    estimates = tuple(m.mean.shifted(b) for m, b in zip(moments, fitted.tolist(), strict=True))
    return Refitted(estimates, tuple(m.sd for m in moments), tuple(rounding.tolist()))


def _from_first(series: Sequence[Fraction]) -> Array:
    return np.array([float(value - series[0]) for value in series])
