"""Sample the signals on jittering clocks, add noise, transform, and divide."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from refimpl.arrays import Array
from refimpl.impedance.problem import Channel, Sampling
from refimpl.montecarlo.engine import Settings, run
from refimpl.montecarlo.intervals import Intervals, intervals
from refimpl.montecarlo.moments import correlation
from refimpl.montecarlo.statistic import Statistic

COMPONENTS = ("R", "X", "Ic", "Is", "Uc", "Us")  # of Z, and of the two phasors as in eq. 28
_PARTS = ("total", "noise", "timing")


@dataclass(frozen=True)
class Component:
    """One real output, with its spread when only the noise or only the jitter acts."""

    estimate: Statistic
    u: Statistic
    u_noise: Statistic
    u_timing: Statistic


@dataclass(frozen=True)
class Simulation:
    """The simulated R and X in Ω, and the phasors' parts in A and V.

    ``correlations`` is keyed by a real part's name; ``u_last_instant``, in s, by the channel's.
    """

    components: Mapping[str, Component]
    correlations: Mapping[str, Statistic | None]
    intervals: Mapping[str, Intervals]
    u_last_instant: Mapping[str, Statistic]


@dataclass(frozen=True)
class Acquisition:
    """One channel's phasor in each trial, by part, and the delay of its last sample."""

    phasors: Mapping[str, NDArray[np.complex128]]
    last_delay: Array


def acquire(
    sampling: Sampling, channel: Channel, rng: np.random.Generator, count: int
) -> Acquisition:
    """Sample one channel at the instants of eq. 12, and take its phasor by eq. 29."""
    intervals, noise = rng.standard_normal((2, count, sampling.samples))
    r = channel.correlation
    noise = channel.noise * (r * intervals + math.sqrt(1 - r * r) * noise)
    delays = np.cumsum(channel.jitter * intervals, axis=1)
    nominal = sampling.angles
    angles = nominal + sampling.omega * delays
    signal = channel.amplitude * np.sin(angles + channel.phase)
    basis = _basis(angles if sampling.basis == "actual" else nominal)
    on_time = channel.amplitude * np.sin(nominal + channel.phase)
    phasors = {
        "total": _dft(signal + noise, basis),
        "noise": _dft(on_time + noise, _basis(nominal)),
        "timing": _dft(signal, basis),
    }
    return Acquisition(phasors, delays[:, -1])


def simulate(
    sampling: Sampling,
    current: Channel,
    voltage: Channel,
    settings: Settings,
    coverage: float = 0.95,
) -> Simulation:
    """Measure the impedance in Ω once for each trial of ``settings``.

    ``current`` in A and ``voltage`` in V are acquired under ``sampling``, by eq. 12 and 29 of the
    multi-channel paper. The intervals of R and X have the probability ``coverage``.
    """

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        i, u = acquire(sampling, current, rng, count), acquire(sampling, voltage, rng, count)
        outputs = {"current": i.last_delay, "voltage": u.last_delay}
        for part in _PARTS:
            values = (u.phasors[part] / i.phasors[part], i.phasors[part], u.phasors[part])
            reals = [real for value in values for real in (value.real, value.imag)]
            outputs |= {f"{n} {part}": real for n, real in zip(COMPONENTS, reals, strict=True)}
        return outputs

    keep = [f"{name} total" for name in COMPONENTS]
    sample = run(trial, settings, keep, width=2 * sampling.samples)
    moments, kept = sample.moments, [sample.values[name] for name in keep]
    return Simulation(
        components={
            name: Component(
                moments[f"{name} total"].mean, *(moments[f"{name} {p}"].sd for p in _PARTS)
            )
            for name in COMPONENTS
        },
        correlations={
            COMPONENTS[i]: correlation(kept[i], kept[i + 1], settings.workers) for i in (0, 2, 4)
        },
        intervals={COMPONENTS[i]: intervals(kept[i], coverage, settings.workers) for i in (0, 1)},
        u_last_instant={name: moments[name].sd for name in ("current", "voltage")},
    )


def _basis(angles: Array) -> tuple[Array, Array]:
    return np.sin(angles), np.cos(angles)


def _dft(samples: Array, basis: tuple[Array, Array]) -> NDArray[np.complex128]:
    real, imaginary = (np.einsum("...n,...n", samples, function) for function in basis)
    return np.asarray((real + 1j * imaginary) * (2 / samples.shape[-1]))
