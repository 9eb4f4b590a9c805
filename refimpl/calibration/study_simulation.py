"""Both stages of the paper's Monte Carlo experiment (section 5).

The experiment exists to test eq. 29, 40 and 42, so those come in from the analytic fit as the
claims under test. The errors that they are held against come from the refit alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from refimpl.arrays import Array
from refimpl.calibration.analytic import Fit
from refimpl.calibration.experiment import Experiment
from refimpl.calibration.simulation import from_coordinates, named
from refimpl.calibration.study import coverage_factor
from refimpl.montecarlo.engine import Sample, Settings, run
from refimpl.montecarlo.moments import moments
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import CHUNK, by_chunks

_BAND = 0.05  # relative half-width of the band in which the density at the limit is counted


@dataclass(frozen=True)
class SimulatedCoefficient:
    """The simulated counterpart of ``CoefficientStudy``."""

    remainder: Statistic
    remainder_sd: Statistic
    sd: Statistic
    sd_scaled: Statistic | None
    u_mean: Statistic | None
    u_rms: Statistic | None
    coverage: Statistic | None
    rounding: float  # bounds the solver's own error


@dataclass(frozen=True)
class SimulatedStudy:
    """The simulated counterpart of ``Study``; ``curve_sd`` is eq. 55 at each x."""

    coefficients: tuple[SimulatedCoefficient, ...]
    curve_coverage: Statistic | None
    curve_sd: tuple[Statistic, ...]


def simulate_study(fit: Fit, settings: Settings) -> SimulatedStudy:
    """Compare each refit with eq. 29 (stage 1), and its error with the stated u (stage 2)."""
    experiment, k = Experiment(fit.calibration), coverage_factor(fit)
    weights, jacobian = experiment.coefficient_weights(), np.array(fit.jacobian, dtype=float)
    points = experiment.curve_weights(np.array(fit.calibration.x, dtype=float))
    u_b = np.array([[fit.coefficient(m).u_b] for m in fit.calibration.powers])
    variance_factors = experiment.noise**2 * (weights**2).sum(axis=1, keepdims=True)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        draw = experiment.draw(rng, count)
        coordinates = experiment.noise * draw.unit_noise + draw.systematic
        errors = weights @ coordinates
        outputs = named("coordinate", coordinates) | named("error", errors)
        outputs |= named("remainder", errors - jacobian @ draw.effects)
        if experiment.dof >= 3:
            squares = variance_factors * draw.residual_sum / (experiment.dof - 2) + u_b**2  # eq. 51
            outputs |= named("u", np.sqrt(squares)) | named("u squared", squares)
        return outputs | named("curve", points @ coordinates)

    keep = [f"coordinate {i}" for i in range(experiment.size)]
    sample = run(trial, settings, keep, width=experiment.points)
    curve_sd = tuple(sample.moments[f"curve {i}"].sd for i in range(experiment.points))
    return SimulatedStudy(
        tuple(
            _coefficient(sample, i, row, experiment, k, settings.workers)
            for i, row in enumerate(weights)
        ),
        _coverage(sample, points, curve_sd, k, settings.workers),
        curve_sd,
    )


def _coefficient(
    sample: Sample, i: int, weights: Array, experiment: Experiment, k: float, workers: int | None
) -> SimulatedCoefficient:
    remainder, sd = sample.moments[f"remainder {i}"], sample.moments[f"error {i}"].sd
    dof = experiment.dof
    defined = dof >= 3
    return SimulatedCoefficient(
        remainder=remainder.mean,
        remainder_sd=remainder.sd,
        sd=sd,
        sd_scaled=sd.scaled(math.sqrt(dof / (dof - 2))) if defined else None,
        u_mean=sample.moments[f"u {i}"].mean if defined else None,
        u_rms=sample.moments[f"u squared {i}"].mean.root() if defined else None,
        coverage=_coverage(sample, weights[None], [sd], k, workers),
        rounding=experiment.rounding_of(weights),
    )


def _coverage(
    sample: Sample, weights: Array, sds: Sequence[Statistic], k: float, workers: int | None
) -> Statistic | None:
    """Count the share of all quantities' errors within k times their sample's sd (eq. 54, 61).

    The limit moves with the sample, which steadies the share: the standard error counts that
    through the density at the limit, and is smaller than the binomial one. It is found on the
    first chunk of trials, which knows it to about 1 %.
    """
    if not (rows := [row / sd.value for row, sd in zip(weights, sds, strict=True) if sd.value]):
        return None
    scores, trials = partial(from_coordinates, sample, np.array(rows)), sample.trials

    def inside(part: slice) -> int:
        z = scores(part)
        return int(np.count_nonzero(np.abs(z, out=z) <= k))

    size = np.abs(scores(slice(CHUNK)))
    density = np.mean(np.abs(size - k) <= _BAND * k, axis=1, keepdims=True) / (2 * _BAND * k)
    influence = ((size <= k) + density * k / 2 * size * size).mean(axis=0)
    share = sum(by_chunks(inside, trials, workers)) / (len(rows) * trials)
    return Statistic(share, moments(influence).sd.value / math.sqrt(trials))
