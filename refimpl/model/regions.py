"""Coverage regions for several outputs (JCGM 102 6.5 and 7.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri

from refimpl.arrays import Array
from refimpl.model.budget import Budget
from refimpl.montecarlo.intervals import quantile
from refimpl.montecarlo.moments import moments
from refimpl.montecarlo.statistic import Statistic

_SINGULAR = 1e-12  # an eigenvalue of the outputs' correlation matrix below which it is flat


@dataclass(frozen=True)
class Regions:
    """For normal outputs. The ellipse is None where the outputs are linearly dependent.

    The ellipse is (η - y)ᵀ·U⁻¹·(η - y) <= k², and the rectangle is y ± k·u for each output. The
    rectangle's k gives each output the probability 1 - (1 - p)/m, so it covers at least p.
    """

    k_ellipse: float | None
    k_rectangle: float
    volume_ellipse: float | None
    volume_rectangle: float


def regions(budget: Budget, outputs: Sequence[str], coverage: float) -> Regions | None:
    """Both regions; None if an output has no first-order uncertainty."""
    m, u = len(outputs), [budget[name].u or 0.0 for name in outputs]
    if not all(u):
        return None
    k_rectangle = -float(ndtri((1 - coverage) / m / 2))
    box = math.prod(2 * k_rectangle * side for side in u)
    matrix = np.array([[budget.correlation(a, b) for b in outputs] for a in outputs], dtype=float)
    eigenvalues = np.linalg.eigvalsh(matrix)
    if eigenvalues[0] < _SINGULAR:
        return Regions(None, k_rectangle, None, box)
    k = math.sqrt(chdtri(m, 1 - coverage))
    ball = math.pi ** (m / 2) / math.gamma(m / 2 + 1)
    return Regions(k, k_rectangle, ball * k**m * math.prod(u) * eigenvalues.prod() ** 0.5, box)


def simulated_factors(outputs: Sequence[Array], coverage: float) -> dict[str, Statistic]:
    """The k at which each region, built on the sample's own covariance, holds ``coverage``."""
    table = np.array(outputs)
    table = table[:, np.isfinite(table).all(axis=0)]
    summaries = [moments(row) for row in table]
    if not all(summary.second for summary in summaries):
        return {}
    scores = np.array(
        [(row - s.centre) / s.sd.value for row, s in zip(table, summaries, strict=True)]
    )
    sizes = {"k_rectangle": np.abs(scores).max(axis=0)}
    eigenvalues, vectors = np.linalg.eigh(scores @ scores.T / (scores.shape[1] - 1))
    if eigenvalues[0] >= _SINGULAR:
        sizes["k_ellipse"] = np.linalg.norm((vectors / np.sqrt(eigenvalues)).T @ scores, axis=0)
    scale_error = max((s.sd.standard_error or 0.0) / s.sd.value for s in summaries)
    return {name: _widened(quantile(size, coverage), scale_error) for name, size in sizes.items()}


def _widened(k: Statistic, scale_error: float) -> Statistic:
    """The region's scale is an estimate too. Counting it as independent errs on the wide side."""
    if k.standard_error is None:
        return k
    return replace(k, standard_error=math.hypot(k.standard_error, k.value * scale_error))
