"""The comparison, repeated. None of the variance formulas is used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.arrays import Array
from refimpl.comparison import robust
from refimpl.comparison.means import Participants
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import quantile
from refimpl.montecarlo.moments import Moments
from refimpl.montecarlo.statistic import Statistic

_ROBUST_STEPS = 12


@dataclass(frozen=True)
class Repeated:
    """Simulated comparisons: the mean's ``errors`` at each τ, and the τ² whose mean χ² is ours."""

    errors: Sequence[Moments]
    chi2_critical: Statistic
    tau_squared: Statistic
    pool: Moments


def repeat(
    participants: Participants, taus: Sequence[float], chi2: float, level: float, settings: Settings
) -> Repeated:
    """Repeat the comparison: each laboratory errs by its own u, and by a bias of the size τ."""
    u = np.array(participants.u, dtype=float)[:, None]
    offsets = np.array([float(x - participants.x[0]) for x in participants.x])
    solvers = [_mean_weights(np.hypot(u, tau)) for tau in taus]
    plain, unit = _mean_weights(u), max(*taus, float(u.min()))

    def squares(errors: Array) -> Array:
        return np.asarray((((errors - plain @ errors) / u) ** 2).sum(axis=0))

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        own, bias = u * rng.standard_normal((u.size, count)), rng.standard_normal((u.size, count))
        chosen = rng.integers(u.size, size=count)
        means = {
            f"mean {i}": solver @ (own + tau * bias)
            for i, (solver, tau) in enumerate(zip(solvers, taus, strict=True))
        }
        pool = offsets[chosen] + own[chosen, np.arange(count)]
        return means | {"own": squares(own), "bias": squares(unit * bias), "pool": pool}

    sample = run(trial, settings, keep=["own"], width=2 * u.size)
    own, bias = sample.moments["own"].mean, sample.moments["bias"].mean
    ratio = (chi2 - own.value) / bias.value
    error = np.hypot(own.standard_error or 0.0, ratio * (bias.standard_error or 0.0)) / bias.value
    return Repeated(
        [sample.moments[f"mean {i}"] for i in range(len(taus))],
        quantile(sample.values["own"], level, settings.workers),
        Statistic(ratio, float(error)).scaled(unit**2),
        sample.moments["pool"],
    )


def differences(
    u: Sequence[float], in_mean: Sequence[bool], u_outside: float, settings: Settings
) -> list[Statistic]:
    """Simulate the spread of each result less the reference: a weighted mean, or an outside one."""
    sizes, members = np.array(u)[:, None], np.array(in_mean)
    solver = _mean_weights(sizes[members]) if members.any() else np.empty(0)

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        errors = sizes * rng.standard_normal((sizes.size, count))
        errors -= solver @ errors[members] + u_outside * rng.standard_normal(count)
        return {str(i): row for i, row in enumerate(errors)}

    return [moments.sd for moments in run(trial, settings, width=sizes.size).moments.values()]


def robust_spread(
    count: int, clipped: bool, factors: robust.Factors, settings: Settings
) -> Statistic:
    """Simulate the spread of the median, or Algorithm A's mean, of that many normal results."""

    def trial(rng: np.random.Generator, trials: int) -> dict[str, Array]:
        x = rng.standard_normal((count, trials))
        centre = np.median(x, axis=0)
        spread = robust.FACTORS[factors][0] * np.median(np.abs(x - centre), axis=0)
        for _ in range(_ROBUST_STEPS * clipped):
            centre, spread = robust.step(x, centre, spread, factors)
        return {"centre": centre}

    return run(trial, settings, width=count).moments["centre"].sd


def _mean_weights(sizes: Array) -> Array:
    """Return the row that fits a constant by least squares to results with such errors."""
    return np.asarray(np.linalg.pinv(sizes.min() / sizes)[0] * sizes.min() / sizes[:, 0])
