"""The x that the fitted curve gives for a new reading y. This is not in the paper.

A reading with no uncertainty of its own is taken as the points were: it has their scatter, and
the offset and gain errors of their instrument for y, which therefore cancel. A reading that states
its uncertainty is independent of the calibration.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from refimpl.arrays import Array
from refimpl.calibration.analytic import Fit, Uncertainty
from refimpl.calibration.experiment import Experiment
from refimpl.errors import require
from refimpl.exact import exact
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.statistic import Twins

_REACH, _STEPS = 1.2, 5  # in half-spans of the points, from their middle; of Newton's method


@dataclass(frozen=True)
class ReadBack:
    """An x read from the curve. ``effects`` are its sensitivities to offsets and gains.

    ``u_reading`` is what a stated uncertainty of the reading contributes. ``u_slope`` and ``bend``
    are the classical uncertainty of the curve's slope there, and its second derivative.
    """

    y: Fraction
    count: int
    u: float | None
    result: Uncertainty
    effects: tuple[Fraction, ...]
    u_reading: float
    slope: float
    u_slope: float
    bend: float


def read_back(fit: Fit, y: Fraction, count: int = 1, u: float | None = None) -> ReadBack:
    """Find the x for ``y``, the mean of ``count`` readings that each have the uncertainty ``u``."""
    x, powers = _root(fit, y), fit.calibration.powers
    slope, bend = (_derivative(fit, x, order) for order in (1, 2))
    weights = tuple(-(x**m) / slope for m in powers)
    effects, scatter = fit.effects(weights), Fraction()
    if u is None:
        scatter = 1 / (count * slope**2)
        effects = (*effects[:2], effects[2] + 1 / slope, effects[3] + y / slope)
    from_curve = fit.combination(weights, effects, scatter)
    u_reading = (u or 0) / abs(slope) / math.sqrt(count)
    u_a = None if from_curve.u_a is None else math.hypot(from_curve.u_a, u_reading)
    combined = replace(
        from_curve,
        estimate=float(x),
        u_classical=math.hypot(from_curve.u_classical, u_reading),
        u_a=u_a,
        u=None if u_a is None else math.hypot(u_a, from_curve.u_b),
    )
    u_slope = fit.combination(tuple(m * x ** max(m - 1, 0) for m in powers)).u_classical
    return ReadBack(y, count, u, combined, effects, u_reading, float(slope), u_slope, float(bend))


def _derivative(fit: Fit, x: Fraction, order: int) -> Fraction:
    terms = zip(fit.calibration.powers, fit.b, strict=True)
    derived = (math.perm(m, order) * b * x ** (m - order) for m, b in terms if m >= order)
    return sum(derived, Fraction())


def _root(fit: Fit, y: Fraction) -> Fraction:
    """Solve for x among the points; or the nearest beyond, if the curve does not turn first."""
    low, high = exact(min(fit.calibration.x)), exact(max(fit.calibration.x))
    middle, half = (low + high) / 2, (high - low) / 2 or abs(high)
    orders = range(fit.calibration.degree + 1)
    terms = [_derivative(fit, middle, n) * half**n / math.factorial(n) for n in orders]
    terms[0] -= y
    series = polynomial.polytrim(np.array(terms, dtype=float))
    cause = "the curve is flat, so no x belongs to a y"
    require(series.size > 1, "", cause, "fit a curve of degree 1 or more")
    roots, turns = (_real_roots(curve) for curve in (series, polynomial.polyder(series)))
    near = [t for t in roots if abs(t) <= 1] or [t for t in roots if abs(t) <= _REACH]
    cause = f"the curve takes the value {float(y):g} more than once"
    require(len(near) < 2, "y", cause, "calibrate over a range in which it only rises or falls")
    near = near or [t for t in roots if not any(1 < turn / t * abs(t) < abs(t) for turn in turns)]
    require(near, "y", f"the curve never reaches {float(y):g}", "check the reading")
    x = middle + half * Fraction(min(near, key=abs))
    for _ in range(_STEPS):
        slope = _derivative(fit, x, 1)
        require(slope, "y", "the curve is flat at this reading", "check the reading")
        x = exact(float(x - (_derivative(fit, x, 0) - y) / slope))
    return x


def _real_roots(series: ArrayLike) -> list[float]:
    return [float(root.real) for root in polynomial.polyroots(np.asarray(series)) if not root.imag]


@dataclass(frozen=True)
class Simulated:
    estimate: Twins
    u_classical: Twins
    u_b: Twins
    rounding: float


def simulate(fit: Fit, reading: ReadBack, settings: Settings) -> Simulated:
    """Calibrate again, take the reading again, and solve the refitted curve for it."""
    experiment, x, y = Experiment(fit.calibration), reading.result.estimate, float(reading.y)
    noise = (experiment.noise if reading.u is None else reading.u) / math.sqrt(reading.count)
    step = 1e-5 * (float(np.ptp(fit.calibration.x)) or abs(x))
    before, here, after = experiment.curve_weights(x + step * np.array([-1, 0, 1]))
    slope = (after - before) @ experiment.fitted / (2 * step)

    def solve(change: Array, error: Array) -> tuple[Array, Array]:
        """Return the error of x, and its first step, which is linear."""
        x_errors = first = (error - here @ change) / slope
        for _ in range(_STEPS):
            rows = experiment.curve_weights(x + x_errors)
            moved = (rows - here) @ experiment.fitted + np.einsum("ij,ji->i", rows, change)
            x_errors = x_errors + np.clip((error - moved) / slope, -np.abs(first), np.abs(first))
        return x_errors, first

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        draw = experiment.draw(rng, count)
        shared = (draw.effects[2] + draw.effects[3] * y) * (reading.u is None)
        x_error = solve(experiment.noise * draw.unit_noise, noise * rng.standard_normal(count))
        return dict(zip("abcd", (*x_error, *solve(draw.systematic, shared)), strict=True))

    real, first, real_b, first_b = run(trial, settings, width=experiment.points).moments.values()
    curvature = abs(real.centre - first.centre) + abs(real_b.centre - first_b.centre)
    return Simulated(
        Twins(real.mean.plus(real_b.mean).shifted(x), curvature),
        Twins.of(real.sd, first.sd),
        Twins.of(real_b.sd, first_b.sd),
        experiment.rounding_of(here) / abs(slope),
    )
