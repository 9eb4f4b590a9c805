"""Coverage regions for several outputs (JCGM 102 6.5 and 7.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.model.budget import Budget
from refimpl.montecarlo.intervals import quantile
from refimpl.montecarlo.moments import moments, where_finite
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import by_chunks
from refimpl.quantiles import chi_squared_quantile

_SINGULAR = 1e-12  # an eigenvalue of the outputs' correlation matrix below which it is flat


@dataclass(frozen=True)
class Regions:
    """The coverage regions of normal outputs. Linearly dependent outputs have no ellipse.

    The ellipse is (η - y)ᵀ·U⁻¹·(η - y) <= k², and the rectangle is y ± k·u for each output. The
    rectangle's k gives each output the probability 1 - (1 - p)/m, so it covers at least p.
    """

    k_ellipse: float | None
    k_rectangle: float
    volume_ellipse: float | None
    volume_rectangle: float


def regions(budget: Budget, outputs: Sequence[str], coverage: float) -> Regions | None:
    """Return both regions; None if an output has no first-order uncertainty."""
    m, u = len(outputs), [budget[name].u or 0.0 for name in outputs]
    if not all(u):
        return None
    k_rectangle = -float(scipy.special.ndtri((1 - coverage) / m / 2))
    box = math.prod(2 * k_rectangle * side for side in u)
    matrix = np.array([[budget.correlation(a, b) for b in outputs] for a in outputs], dtype=float)
    eigenvalues = np.linalg.eigvalsh(matrix)
    if eigenvalues[0] < _SINGULAR:
        return Regions(None, k_rectangle, None, box)
    k = math.sqrt(chi_squared_quantile(m, coverage))
    ball = math.pi ** (m / 2) / math.gamma(m / 2 + 1)
    return Regions(k, k_rectangle, ball * k**m * math.prod(u) * eigenvalues.prod() ** 0.5, box)


def simulated_factors(
    outputs: Sequence[Array], coverage: float, workers: int | None = 1
) -> dict[str, Statistic]:
    """Find the k at which each region, built on the sample's covariance, holds ``coverage``."""
    rows = where_finite(outputs)
    summaries, size = [moments(row, workers) for row in rows], rows[0].size
    if not all(summary.second for summary in summaries):
        return {}
    rectangle, ellipse = np.empty(size), np.empty(size)

    def scores(part: slice) -> Array:
        pairs = zip(rows, summaries, strict=True)
        return np.array([(row[part] - s.centre) / s.sd.value for row, s in pairs])

    def products(part: slice) -> Array:
        z = scores(part)
        np.abs(z).max(axis=0, out=rectangle[part])
        return np.asarray(np.einsum("ik,jk", z, z))

    def distances(part: slice) -> None:
        white = np.einsum("ji,jk->ik", vectors / np.sqrt(eigenvalues), scores(part))
        np.sqrt(np.einsum("ik,ik->k", white, white), out=ellipse[part])

    matrix = np.sum(by_chunks(products, size, workers), 0) / (size - 1)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    sizes = {"k_rectangle": rectangle}
    if eigenvalues[0] >= _SINGULAR:
        by_chunks(distances, size, workers)
        sizes["k_ellipse"] = ellipse
    scale_error = max((s.sd.standard_error or 0.0) / s.sd.value for s in summaries)
    return {
        name: _widened(quantile(k, coverage, workers), scale_error) for name, k in sizes.items()
    }


def _widened(k: Statistic, scale_error: float) -> Statistic:
    """Add the error of the region's scale to k's. As independent, it errs on the wide side."""
    if k.standard_error is None:
        return k
    return replace(k, standard_error=math.hypot(k.standard_error, k.value * scale_error))
