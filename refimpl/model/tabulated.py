"""A distribution function on a grid, and the numerical convolution that gives one.

Unlike ``refimpl.convolution``, this takes skewed and heavy-tailed terms, at fewer digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.arrays import Array

CELLS = 2**16
_REACH = 12  # the grid's half-width, in multiples of the terms' combined reach


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A distribution function that is linear between its points."""

    x: Array
    probability: Array

    def cdf(self, x: Any) -> Any:
        return np.interp(x, self.x, self.probability)

    def ppf(self, p: Any) -> Any:
        # Rounding leaves the far tails flat, where the inverse would jump to the grid's ends.
        return np.interp(np.clip(p, 1e-12, 1 - 1e-12), self.probability, self.x)

    def isf(self, p: Any) -> Any:
        return self.ppf(1 - p)


def convolve_on_grid(
    terms: Sequence[tuple[float, Any]], tail: float, cells: int = CELLS
) -> Tabulated:
    """Convolve Σ c·x over independent (c, law), well down to the probability ``tail``.

    Each term's probability in each cell comes from its distribution function, and the cells are
    convolved by FFT. What a heavy tail leaves beyond the grid is kept as lying beyond it.
    """
    reaches = [(abs(c * law.ppf(tail / 4)), abs(c * law.isf(tail / 4))) for c, law in terms]
    width = 2 * _REACH * math.hypot(*map(max, reaches)) / cells
    edges = width * (np.arange(cells + 1) - cells // 2 - 0.5)
    spectrum, below, above = np.ones(cells // 2 + 1, dtype=complex), 0.0, 0.0
    for c, law in terms:
        cdf = law.cdf(edges / c) if c > 0 else 1 - law.cdf(edges / c)
        spectrum *= np.fft.rfft(np.fft.ifftshift(np.diff(cdf)))
        below, above = below + cdf[0], above + 1 - cdf[-1]
    masses = np.fft.fftshift(np.fft.irfft(spectrum))
    outside = (1 - masses.sum()) * below / (below + above) if below + above > 0 else 0.0
    return Tabulated(edges, np.maximum.accumulate(outside + np.r_[0, np.cumsum(masses)]))
