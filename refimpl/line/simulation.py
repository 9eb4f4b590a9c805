"""The calibration, repeated: draw the points' errors, fit again, and read the line again.

This path has a solver of its own, Gauss–Newton on many trials at once, and no variance formula.
Where a quantity is not linear in the errors, every trial is also made with its errors shrunk.
That twin converges to first order, and its difference from the real trial measures the curvature.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.arrays import Array
from refimpl.line.analytic import Estimate, Line
from refimpl.line.points import Errors
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import quantile
from refimpl.montecarlo.moments import Moments
from refimpl.montecarlo.statistic import Statistic, Twins

_TWINS, _SHRUNK = ("real", "shrunk"), 2.0**-14
_STEEPEST = 1e6  # times the natural slope; a refit beyond it counts as a miss, and in no moment
_MOST_STEPS, _SETTLED = 25, 1e-4  # the last step, as a share of the slope's scatter


@dataclass(frozen=True)
class Refitted:
    """A simulated quantity. ``missed`` is the share beyond its reach: really, and linearised."""

    estimate: Twins
    u: Twins
    missed: tuple[Statistic, Statistic]


@dataclass(frozen=True)
class Simulation:
    quantities: Mapping[str, Refitted]
    covariances: Mapping[tuple[str, str], Twins]
    chi2_critical: Statistic | None


def simulate(
    line: Line,
    estimates: Mapping[str, Estimate],
    read_back: Sequence[str],
    pairs: Sequence[tuple[str, str]],
    reaches: Mapping[str, float],
    level: float,
    settings: Settings,
) -> Simulation:
    """Draw the points' errors and fit again. ``read_back`` names the estimates that are an x.

    The inverse normal matrix is the covariance of fits to points about the adjusted ones, and the
    propagated one of fits to points about the measured ones.
    """
    best, errors = line.best, line.best.frame.errors
    about_measured = line.form == "propagated" and bool(errors.x.any())
    x = (best.frame.x + best.shifts * (not about_measured))[:, None]
    residuals = best.residuals[:, None] * about_measured
    draw, refit = _error_sampler(errors), _Refit(errors, best.slope, best.frame.is_pinned)

    @np.errstate(all="ignore")  # where x is far too uncertain, a refit may run away
    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        dx, dy = (line.scale * estimate for estimate in draw(rng, count))
        new = {name: _new_errors(estimate, rng, count) for name, estimate in estimates.items()}
        outputs: dict[str, Array] = {}
        for twin, size in zip(_TWINS, (1.0, _SHRUNK), strict=True):
            if twin == "real" or errors.x.any():
                *moved, chi2 = refit(x + size * dx, residuals + size * (dy - best.slope * dx))
                lift, turn, outputs["chi2"] = moved[0] / size, moved[1] / size, chi2 / size**2
            for name, drawn in estimates.items():
                error = _error(
                    drawn, name in read_back, best.slope, lift, turn, new[name], twin == "real"
                )
                outputs[f"{twin} {name}"] = error
                outputs[f"{twin} {name} missed"] = np.where(
                    np.abs(error) <= reaches[name], 0.0, 1.0
                )
            outputs |= {
                f"{twin} {a} {b}": outputs[f"{twin} {a}"] * outputs[f"{twin} {b}"] for a, b in pairs
            }
        return outputs

    tested = bool(line.dof and line.scale and not about_measured)
    sample = run(trial, settings, ["chi2"] * tested, width=refit.width)
    moments = sample.moments
    return Simulation(
        {name: _refitted(moments, name, estimate.value) for name, estimate in estimates.items()},
        {(a, b): Twins.of(*(_covariance(moments, t, a, b) for t in _TWINS)) for a, b in pairs},
        quantile(sample.values["chi2"], level, settings.workers).scaled(line.scale**-2)
        if tested
        else None,
    )


def _refitted(moments: Mapping[str, Moments], name: str, value: float) -> Refitted:
    real, shrunk = (moments[f"{twin} {name}"] for twin in _TWINS)
    missed = [moments[f"{twin} {name} missed"].mean for twin in _TWINS]
    mean = Twins(real.mean.shifted(value), abs(real.centre - shrunk.centre))
    return Refitted(mean, Twins.of(real.sd, shrunk.sd), (missed[0], missed[1]))


def _covariance(moments: Mapping[str, Moments], twin: str, a: str, b: str) -> Statistic:
    means = moments[f"{twin} {a}"].centre * moments[f"{twin} {b}"].centre
    return moments[f"{twin} {a} {b}"].mean.shifted(-means)


def _new_errors(estimate: Estimate, rng: np.random.Generator, count: int) -> list[Array | float]:
    return [size * rng.standard_normal(count) if size else 0.0 for size in estimate.own]


def _error(
    estimate: Estimate,
    read_back: bool,
    slope: float,
    lift: Array,
    turn: Array,
    new: Sequence[Array | float],
    is_real: bool,
) -> Array:
    """Return the error of a quantity that is read from the refitted line, or its linear part."""
    change = estimate.by_line[0] * lift + estimate.by_line[1] * turn
    steeper = 1 + turn / slope if slope and is_real else 1.0
    if read_back:
        return np.asarray((change + new[1]) / steeper)
    return np.asarray(change + new[0] * steeper + new[1])


def _error_sampler(errors: Errors) -> Callable[[np.random.Generator, int], tuple[Array, Array]]:
    """Make a sampler of the errors of x and of y, with a column for each trial."""
    size = errors.y.shape[0]
    if not errors.is_diagonal:
        sizes = np.sqrt(errors.joint.diagonal())
        scales = np.where(sizes > 0, sizes, 1.0)
        values, vectors = np.linalg.eigh(errors.joint / scales / scales[:, None])
        kept = values > 1e-14
        factor = sizes[:, None] * vectors[:, kept] * np.sqrt(values[kept])

        def jointly(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
            both = factor @ rng.standard_normal((factor.shape[1], count))
            return both[:size], both[size:]

        return jointly
    u_x = np.sqrt(errors.x)[:, None]
    shared = errors.xy[:, None] / np.where(u_x > 0, u_x, 1.0)
    rest = np.sqrt(errors.y[:, None] - shared**2)

    def singly(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        first = rng.standard_normal((size, count)) if u_x.any() else np.zeros((size, 1))
        return u_x * first, shared * first + rest * rng.standard_normal((size, count))

    return singly


class _Refit:
    """A solver for many sets of points, each given by its x and its y less the original line."""

    def __init__(self, errors: Errors, slope: float, is_pinned: bool) -> None:
        self._slope, self._is_pinned, self._basis = slope, is_pinned, None
        of_x, of_y = (errors.diagonal(matrix).max() for matrix in (errors.x, errors.y))
        self._runaway = _STEEPEST * (abs(slope) + np.sqrt(of_y / of_x)) if of_x else np.inf
        if not (errors.is_diagonal or errors.xy.any()):  # one basis makes Vx and Vy diagonal
            whiten = errors.whitened(slope, np.eye(len(errors.y)))
            of_x, vectors = np.linalg.eigh(whiten @ errors.x @ whiten.T)
            self._basis = vectors.T @ whiten
            errors = Errors(of_x, 1 - slope**2 * of_x, np.zeros(of_x.size))
        self._errors, size = errors, len(errors.y)
        self._ones = self._in_basis(np.ones((size, 1)))
        self.width = 2 * size * (1 if errors.is_diagonal else size)

    def __call__(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Return the changes of height and slope, and χ²."""
        x, y, errors = self._in_basis(x), self._in_basis(y), self._errors
        lift, turn = np.zeros((2, 1))
        for _ in range(_MOST_STEPS if errors.x.any() else 1):
            slope, d = self._slope + turn, y - lift * self._ones - turn * x
            weigh = self._inverse_covariance(slope)
            pulls = weigh(d)
            adjusted = x + slope * self._times(errors.x, pulls) - self._times(errors.xy, pulls)
            of_one = weigh(self._ones)
            total = (of_one * self._ones).sum(axis=0)
            centre, mean = np.zeros((2, 1))
            if not self._is_pinned:
                centre = (of_one * adjusted).sum(axis=0) / total
                mean = (self._ones * pulls).sum(axis=0) / total
            arm = adjusted - centre * self._ones
            spread = (arm * weigh(arm)).sum(axis=0)
            step = (arm * pulls).sum(axis=0) / spread
            lift, turn = lift + mean - step * centre, turn + step
            turn[np.abs(turn) > self._runaway] = np.nan
            chi2 = (d * pulls).sum(axis=0) - mean**2 * total - step**2 * spread
            if np.nansum(np.abs(step)) <= _SETTLED * np.nansum(np.abs(turn)):
                break
        return lift, turn, chi2

    def _in_basis(self, columns: Array) -> Array:
        return columns if self._basis is None else self._basis @ columns

    def _times(self, matrix: Array, columns: Array) -> Array:
        if not matrix.any():
            return np.zeros(1)
        return matrix[:, None] * columns if self._errors.is_diagonal else matrix @ columns

    def _inverse_covariance(self, slope: Array) -> Callable[[Array], Array]:
        """Make the function that multiplies by V⁻¹ for each trial's own slope."""
        e = self._errors
        if e.is_diagonal:
            weights = 1 / (e.y[:, None] + slope * (slope * e.x[:, None] - 2 * e.xy[:, None]))
            return lambda columns: weights * columns
        b = slope[:, None, None]
        inverses = np.linalg.inv(e.y + b * (b * e.x - e.xy - e.xy.T))
        return lambda columns: (inverses @ columns.T[:, :, None])[:, :, 0].T
