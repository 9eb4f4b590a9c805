"""Experiment 2: convert every sample by eq. 43, run the algorithm, and look at its error."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import Intervals, intervals, largest_magnitude
from refimpl.montecarlo.statistic import Statistic
from refimpl.window.problem import Samples, Signal, Sine, UniformLevel, Window


@dataclass(frozen=True)
class Simulation:
    """The simulated counterparts of ``Budget``, in its units; ``error`` has the interval."""

    estimate: Statistic
    k_a: Statistic
    k_b: Statistic
    u_quantisation_in: Statistic
    u_quantisation: Statistic
    u_noise: Statistic
    u_temperature: Statistic
    limit_zero: Statistic
    limit_slope: Statistic
    limit_temperature: Statistic
    u: Statistic
    error: Intervals


def simulate(window: Window, settings: Settings) -> Simulation:
    """Convert and process the samples of ``window`` once for each trial of ``settings``.

    The converter is eq. 43 of Jakubiec and Topór-Kamiński. The partial errors are tapped from the
    same trials, and all are in the signal's unit.
    """
    keep = ("error", "zero", "slope", "temperature")
    sample = run(partial(_trial, window), settings, keep, width=len(window.coefficients))
    moments, values = sample.moments, sample.values
    return Simulation(
        estimate=moments["output"].mean,
        k_a=moments["unit noise"].sd,
        k_b=moments["unit offset"].mean,
        u_quantisation_in=moments["first quantisation"].sd,
        u_quantisation=moments["quantisation"].sd,
        u_noise=moments["unit noise"].sd.scaled(window.converter.noise),
        u_temperature=moments["temperature"].sd,
        limit_zero=largest_magnitude(values["zero"]),
        limit_slope=largest_magnitude(values["slope"]),
        limit_temperature=largest_magnitude(values["temperature"]),
        u=moments["error"].sd,
        error=intervals(values["error"], window.coverage, settings.workers),
    )


def _trial(window: Window, rng: np.random.Generator, count: int) -> dict[str, Array]:
    a, converter = np.array(window.coefficients, dtype=float), window.converter
    temperature = converter.temperature_half_range * rng.uniform(-1, 1, count)
    stretch = 1 + converter.gain_drift * temperature  # eq. 41
    offset = converter.zero_drift * temperature  # eq. 42
    true = _true_samples(window.signal, a.size, rng, count)
    seen = rng.standard_normal((count, a.size))
    unit_noise, unit_offset, true_output = seen @ a, np.ones(a.size) @ a, true @ a
    seen *= converter.noise
    seen += true
    seen += offset[:, None]
    seen /= stretch[:, None]
    estimates = _quantise(seen, converter.quantum)
    output = estimates @ a  # eq. 6
    seen -= estimates
    return {
        "output": output,
        "error": true_output - output,
        "unit noise": unit_noise,
        "unit offset": np.asarray(unit_offset),
        "first quantisation": seen[:, 0],
        "quantisation": seen @ a,
        "zero": offset * unit_offset,
        "slope": true_output - true_output / stretch,
        "temperature": true_output - (true_output + offset * unit_offset) / stretch,
    }


def _quantise(values: Array, quantum: float) -> Array:
    """Round by eq. 43, q·ent(x/q + 0.5). The converter's range is taken as unlimited."""
    if quantum == 0:
        return values.copy()
    codes = values / quantum
    codes += 0.5
    np.floor(codes, out=codes)
    codes *= quantum
    return codes


def _true_samples(signal: Signal, size: int, rng: np.random.Generator, count: int) -> Array:
    """Draw the true samples, a row for each window."""
    match signal:
        case Samples(values):
            return np.array([values], dtype=float)
        case UniformLevel(low, high):
            return np.repeat(rng.uniform(low, high, (count, 1)), size, axis=1)
        case Sine(mean, amplitude, periods):
            angle = 2 * np.pi * periods * np.arange(size) / size
            phase = rng.uniform(0, 2 * np.pi, count)
            shapes = [amplitude * np.sin(angle), amplitude * np.cos(angle), np.full(size, mean)]
            shares = np.column_stack([np.cos(phase), np.sin(phase), np.ones(count)])
            return np.asarray(shares @ np.array(shapes))
