"""The fit's uncertainties, from repeating the calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from refimpl.arrays import Array
from refimpl.calibration.experiment import Experiment
from refimpl.calibration.problem import Calibration
from refimpl.montecarlo.engine import Sample, Settings, run
from refimpl.montecarlo.intervals import Intervals, intervals
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import by_chunks, in_order


@dataclass(frozen=True)
class Spread:
    """The simulated counterpart of ``Uncertainty``. ``rounding`` bounds the solver's own error."""

    estimate: Statistic
    u_classical: Statistic
    u_a: Statistic | None
    u_b: Statistic
    u: Statistic | None
    intervals: Intervals
    rounding: float


@dataclass(frozen=True)
class Simulation:
    """The simulated counterpart of ``Fit``, in its units. Covariances are keyed by two powers."""

    residual_sd: Statistic
    dof: Statistic
    underestimation: Statistic | None
    t_factor: Statistic
    coefficients: tuple[Spread, ...]
    curve: tuple[Spread, ...]
    type_b_covariance: Mapping[tuple[int, int], Statistic]
    type_a_correlation: Mapping[tuple[int, int], Statistic]
    rounding: float


def simulate(calibration: Calibration, settings: Settings, at: Sequence[float] = ()) -> Simulation:
    """Repeat ``calibration`` for the trials of ``settings``, and summarise the refitted curves.

    The curve is reported at each x in ``at``. Results are in the units of x and y. The posterior is
    sampled as Dorozhovets derives it in section 2.1: a trial's error, scaled by the ratio of the
    observed S to that trial's own. No t distribution and no factor of eq. 13 is used.
    """
    experiment = Experiment(calibration)
    size = experiment.size
    points = experiment.curve_weights(np.array(at, dtype=float))
    weights = np.vstack([experiment.coefficient_weights(), points])
    pairs = list(combinations_with_replacement(range(size), 2))
    directions = weights[:size] / np.linalg.norm(weights[:size], axis=1, keepdims=True)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        draw = experiment.draw(rng, count)
        pivots = draw.unit_noise / np.sqrt(draw.residual_sum / experiment.dof)
        classical = experiment.noise * weights @ draw.unit_noise
        posterior, systematic = experiment.noise * weights @ pivots, weights @ draw.systematic
        standard = directions @ draw.unit_noise
        return {
            "residual sum": draw.residual_sum,
            "pivot": pivots[0],
            **named("classical", classical),
            **named("posterior", posterior),
            **named("systematic", systematic),
            **named("total", posterior + systematic),
            **named("coordinate", experiment.noise * pivots + draw.systematic),
            **{f"product {i} {j}": systematic[i] * systematic[j] for i, j in pairs},
            **{f"noise {i} {j}": standard[i] * standard[j] for i, j in pairs if i < j},
        }

    keep = ["pivot", *(f"coordinate {i}" for i in range(size))]
    sample = run(trial, settings, keep, width=experiment.points + len(weights))
    spread = partial(_spread, experiment, sample, weights, calibration.coverage)
    spreads = list(in_order(spread, range(len(weights)), settings.workers))
    moments, powers = sample.moments, calibration.powers
    residual_sum = moments["residual sum"].mean
    factor = _posterior_sd(moments["pivot"].sd, experiment.dof)
    of_pivot = intervals(sample.values["pivot"], calibration.coverage, settings.workers)
    return Simulation(
        residual_sd=residual_sum.scaled(1 / experiment.dof).root().scaled(experiment.noise),
        dof=residual_sum,  # the expected sum of squared residuals of unit noise
        underestimation=None if factor is None else factor.shifted(-1),
        t_factor=of_pivot.half_width,
        coefficients=tuple(spreads[:size]),
        curve=tuple(spreads[size:]),
        type_b_covariance={
            (powers[i], powers[j]): moments[f"product {i} {j}"].mean for i, j in pairs
        },
        type_a_correlation={
            (powers[i], powers[j]): moments[f"noise {i} {j}"].mean for i, j in pairs if i < j
        },
        rounding=experiment.rounding,
    )


def named(prefix: str, rows: Array) -> dict[str, Array]:
    """Name the rows of a matrix as numbered outputs."""
    return {f"{prefix} {i}": row for i, row in enumerate(rows)}


def from_coordinates(sample: Sample, weights: Array, part: slice) -> Array:
    """Rebuild those trials' errors from the kept coordinates: a row for each row of weights."""
    coordinates = [sample.values[f"coordinate {i}"][part] for i in range(weights.shape[-1])]
    return np.asarray(np.einsum("...i,ij->...j", weights, np.array(coordinates)))


def _spread(
    experiment: Experiment, sample: Sample, rows: Array, coverage: float, index: int
) -> Spread:
    weights = rows[index]
    errors = np.concatenate(by_chunks(partial(from_coordinates, sample, weights), sample.trials, 1))
    classical, posterior, systematic, total = (
        sample.moments[f"{part} {index}"]
        for part in ("classical", "posterior", "systematic", "total")
    )
    fitted = float(weights @ experiment.fitted)
    # The mean is taken with normal noise: the posterior has none at one degree of freedom.
    return Spread(
        estimate=classical.mean.plus(systematic.mean).shifted(fitted),
        u_classical=classical.sd,
        u_a=_posterior_sd(posterior.sd, experiment.dof),
        u_b=systematic.sd,
        u=_posterior_sd(total.sd, experiment.dof),
        intervals=intervals(errors, coverage).shifted(fitted),
        rounding=experiment.rounding_of(weights),
    )


def _posterior_sd(sd: Statistic, dof: int) -> Statistic | None:
    """Keep ``sd`` from 3 degrees of freedom, where t has one, and its standard error from 5."""
    if dof < 3:
        return None
    return sd if dof >= 5 else sd.without_error()
