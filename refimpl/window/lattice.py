"""The error of a signal that is the same in every window, which takes only certain values.

The output is a sum of whole quanta times the coefficients. The budget's smooth distribution has
the right variance, but with few samples or little noise it misplaces the quantiles.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from refimpl.arrays import Array
from refimpl.window.analytic import Budget, quantisation_sd
from refimpl.window.problem import Samples, UniformLevel, Window

_CELLS, _MOST_TRANSFORMS, _REACH = 2**14, 1000, 8.0
_SMOOTH = 0.003  # of u: a finer lattice is not worth enumerating


@dataclass(frozen=True, eq=False)
class Lattice:
    """The error's distribution function at ``errors``, each of which is right to ``blur``."""

    errors: Array
    cumulative: Array
    blur: float

    def quantile(self, probability: float) -> float:
        cell = int(np.searchsorted(self.cumulative, probability))
        return float(self.errors[min(cell, _CELLS - 1)])

    def share_between(self, low: float, high: float) -> float:
        below = np.append(0.0, self.cumulative)[np.searchsorted(self.errors, [low, high])]
        return float(below[1] - below[0])


def lattice_step(window: Window) -> float:
    """Return about twice the most by which whole quanta can move a quantile from the budget's.

    The largest coefficient a ripples the distribution function at frequencies f/(a·q) near whole
    f, as a lattice of step a·q/f would. Each sample damps that by how far it misses its own.
    """
    converter, sizes = window.converter, np.abs(window.coefficients)
    if converter.quantum == 0 or window.signal_varies or not sizes.any():
        return 0.0
    ratios, counts = np.unique(sizes / sizes.max(), return_counts=True)
    frequencies = np.arange(16, 32 * 32 + 1) / 32
    missed = np.array([counts @ (f * ratios - np.round(f * ratios)) ** 2 for f in frequencies])
    scatter = min(math.hypot(converter.noise / converter.quantum, quantisation_sd(1.0)), 1e6)
    ripple = np.exp(-2 * (np.pi * scatter) ** 2 * missed) / frequencies
    return float(sizes.max() * converter.quantum * ripple.max())


def enumerated(window: Window, budget: Budget) -> Lattice | None:
    """Convolve every code of every sample (eq. 43), at each temperature of a Gauss rule.

    None where the lattice is too fine to matter, or the noise too small for that rule.
    """
    converter, a = window.converter, window.coefficients
    if not converter.noise or lattice_step(window) <= _SMOOTH * budget.u:
        return None
    samples = _samples(window)
    drift = np.abs(converter.zero_drift - converter.gain_drift * samples).max()
    sweep = 2 * converter.temperature_half_range * drift / converter.noise
    nodes = math.ceil(min(sweep * math.sqrt(len(a)), 1e6)) + 4 if sweep else 1
    if nodes * len(a) > _MOST_TRANSFORMS or converter.noise > 1000 * converter.quantum:
        return None
    temperatures, weights = np.polynomial.legendre.leggauss(nodes)
    reach = 1.2 * budget.limit_temperature + _REACH * math.hypot(
        budget.u_noise, budget.u_quantisation
    )
    cell, spectra = 2 * reach / _CELLS, np.ones((nodes, _CELLS // 2 + 1), complex)
    for weight, sample in zip(a, samples, strict=True):
        codes, chances = _codes(window, sample, converter.temperature_half_range * temperatures)
        cells = np.round(weight * (sample - codes * converter.quantum) / cell).astype(int) % _CELLS
        rows = np.zeros((nodes, _CELLS))
        np.add.at(rows, (np.arange(nodes)[:, None], cells), chances)
        spectra *= np.fft.rfft(rows)
    masses = np.fft.fftshift(np.fft.irfft(weights @ spectra / 2)).clip(0)
    errors = np.linspace(-reach, reach, _CELLS, endpoint=False, dtype=float)
    return Lattice(errors, masses.cumsum(), cell * len(a) / 2)


def _samples(window: Window) -> Array:
    if isinstance(signal := window.signal, Samples):
        return np.array(signal.values, dtype=float)
    level = signal.low if isinstance(signal, UniformLevel) else signal.mean
    return np.full(len(window.coefficients), level, dtype=float)


def _codes(window: Window, sample: float, temperatures: Array) -> tuple[Array, Array]:
    """Return a sample's possible codes and their probabilities: a row for each temperature."""
    converter, warmth = window.converter, temperatures[:, None]
    step = converter.quantum * (1 + converter.gain_drift * warmth)
    seen = sample + converter.zero_drift * warmth
    either_side = math.ceil(_REACH * converter.noise / step.min()) + 1
    codes = np.round(seen / step) + np.arange(-either_side, either_side + 1)
    upper, lower = (ndtr(((codes + half) * step - seen) / converter.noise) for half in (0.5, -0.5))
    return codes, upper - lower
