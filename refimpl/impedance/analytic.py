"""The covariance of the DFT's components, and of R and X (section 4)."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.impedance.problem import Channel, Sampling
from refimpl.impedance.propagation import Parts, by_interval, per_channel, propagate_partitioned


@dataclass(frozen=True, eq=False)
class Phasors:
    """P channels' phasors, each in its signal's unit. The covariance runs real, imaginary, ..."""

    values: tuple[complex, ...]
    covariance: Parts


@dataclass(frozen=True, eq=False)
class Impedance:
    """Z = R + jX in Ω, its covariance over R and X, and the current's and voltage's ``phasors``."""

    value: complex
    covariance: Parts
    phasors: Phasors


def dft_weights(sampling: Sampling) -> Array:
    """Return (2/N)·Aᵀ, with a row of sines and a row of cosines (eq. 29, 30)."""
    basis = np.array([np.sin(sampling.angles), np.cos(sampling.angles)])
    return np.asarray(2 / sampling.samples * basis)


def timing_sensitivity(sampling: Sampling, channel: Channel) -> Array:
    """Return the derivative of a phasor by each instant (eq. 31, 37).

    The signal always moves with the instant. The basis does so only if it is the actual one.
    """
    weights, phase = dft_weights(sampling), sampling.angles + channel.phase
    derivative = weights * np.cos(phase)
    if sampling.basis == "actual":
        derivative += np.array([weights[1], -weights[0]]) * np.sin(phase)  # eq. 33
    return np.asarray(channel.amplitude * sampling.omega * derivative)


def phasors(sampling: Sampling, channels: Sequence[Channel]) -> Phasors:
    """Take the DFT of each of ``channels`` under ``sampling``, with the phasors' covariance.

    This is eq. 21 of the multi-channel paper, whose eq. 38 to 40 are its parts. A phasor is a peak
    amplitude, in its channel's unit.
    """
    weights, n = dft_weights(sampling), sampling.samples
    signals = (c.amplitude * np.sin(sampling.angles + c.phase) for c in channels)
    covariance = propagate_partitioned(
        by_sample=block_diag(*[weights] * len(channels)),
        by_time=block_diag(*(by_interval(timing_sensitivity(sampling, c)) for c in channels)),
        c_x=per_channel([c.noise**2 for c in channels], n),
        c_t=per_channel([c.jitter**2 for c in channels], n),
        c_xt=per_channel([c.correlation * c.noise * c.jitter for c in channels], n),
    )
    return Phasors(tuple(complex(*(weights @ signal)) for signal in signals), covariance)


def impedance(sampling: Sampling, current: Channel, voltage: Channel) -> Impedance:
    """Return Z = U/I in Ω, from the channels ``current`` in A and ``voltage`` in V.

    Both are taken under ``sampling``. Z is eq. 28 of the multi-channel paper, and its covariance
    eq. 10.
    """
    both = phasors(sampling, [current, voltage])
    i, u = both.values
    remedy = "give it an amplitude, and do not sample it at its zeros"
    require(abs(i) > 1e-9 * abs(current.amplitude), "current", "its phasor is zero", remedy)
    jacobian = np.hstack([_as_matrix(-u / i / i), _as_matrix(1 / i)])
    return Impedance(u / i, both.covariance.through(jacobian), both)


def impedance_of_signals(current: Channel, voltage: Channel) -> complex:
    """Return the true Z, which the DFT gives where the samples span whole periods, evenly."""
    return cmath.rect(voltage.amplitude / current.amplitude, voltage.phase - current.phase)


def correlation(covariance: Array, first: int = 0, second: int = 1) -> float | None:
    """Return the correlation of two components, or None if either has no uncertainty."""
    scale = math.prod(math.sqrt(max(covariance[i, i], 0)) for i in (first, second))
    return float(covariance[first, second] / scale) if scale else None


def mean_phasor(sampling: Sampling, channel: Channel) -> complex:
    """Return a phasor's expectation under normal jitter; first order takes it for the phasor.

    A phase error of variance v shrinks the mean of a sinusoid by exp(-v/2).
    """
    theta, n = sampling.angles, np.arange(1, sampling.samples + 1)
    shrink = np.exp(-0.5 * (sampling.omega * channel.jitter) ** 2 * n)
    basis = 1j * np.exp(-1j * theta)  # sin + j·cos
    if sampling.basis == "nominal":
        terms = channel.amplitude * np.sin(theta + channel.phase) * shrink * basis
    else:
        ripple = np.exp(-1j * (2 * theta + channel.phase)) * shrink**4
        shared = channel.correlation * channel.noise * channel.jitter * sampling.omega
        terms = channel.amplitude / 2 * (np.exp(1j * channel.phase) - ripple)
        terms += -1j * shared * basis * shrink
    return complex(2 * terms.mean())


def mean_impedance(sampling: Sampling, current: Channel, voltage: Channel) -> complex:
    """Return the expectation of U/I to second order: E[U]/E[I]·(1 + E[δI²]/I²)."""
    c = phasors(sampling, [current]).covariance.total
    i, u = mean_phasor(sampling, current), mean_phasor(sampling, voltage)
    return u / i * (1 + complex(c[0, 0] - c[1, 1], 2 * c[0, 1]) / i / i)


def _as_matrix(factor: complex) -> Array:
    """Return the matrix that multiplies (real, imaginary) by a complex number."""
    return np.array([[factor.real, -factor.imag], [factor.imag, factor.real]])
