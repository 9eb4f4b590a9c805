"""Exact moments and distribution of a linear combination of the inputs, as they are sampled."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from refimpl.arrays import Array
from refimpl.model import shapes
from refimpl.model.shapes import Gaussian, Law, Shape
from refimpl.model.sources import Source
from refimpl.model.tabulated import CELLS, convolve_on_grid

Coefficients = Mapping[str, float]


def offset(sources: Sequence[Source], c: Coefficients) -> float:
    """Return the combination's expectation, less its value at the estimates."""
    return math.fsum(
        c.get(name, 0.0) * shape.offset
        for source in sources
        for name, shape in zip(source.names, source.shapes, strict=True)
    )


def covariance(sources: Sequence[Source], first: Coefficients, second: Coefficients) -> float:
    """Return two combinations' covariance; infinite if an input in both has no variance."""
    total = 0.0
    for source in sources:
        a, b = _vector(source, first), _vector(source, second)
        if a.any() and b.any():
            if source.tail_index <= 2:
                return math.inf
            sd = np.array([shape.sd for shape in source.shapes])
            widening = shapes.student(1, source.dof).sd ** 2
            total += widening * float((a * sd) @ source.correlation @ (b * sd))
    return total


def independent_terms(
    sources: Sequence[Source], c: Coefficients
) -> list[tuple[float, Shape]] | None:
    """Write the combination as a sum of independent terms; None if a copula prevents that."""
    terms: list[tuple[float, Shape]] = []
    for source in sources:
        vector = _vector(source, c)
        if source.is_elliptical:
            spread = (vector * [shape.sd for shape in source.shapes]) @ source.factor
            terms.append((1.0, shapes.student(math.hypot(*spread), source.dof)))
        elif np.count_nonzero(vector) > 1:
            return None
        else:
            for weight, shape in zip(vector.tolist(), source.shapes, strict=True):
                parts = shape.terms if isinstance(shape, shapes.Sum) else [shape]
                terms += [(weight, part) for part in parts]
    normal = math.hypot(*(w * shape.scale for w, shape in terms if isinstance(shape, Gaussian)))
    others = [(w, shape) for w, shape in terms if not isinstance(shape, Gaussian)]
    merged = [*others, (1.0, Gaussian(normal))]
    return [(w, shape) for w, shape in merged if w and getattr(shape, "scale", 1)]


def distribution(
    terms: Sequence[tuple[float, Shape]], coverage: float, coarse: bool = False
) -> Law:
    """Return the sum's law: a single term's own, or a convolution. ``coarse`` halves the grid."""
    if len(terms) == 1:
        return _Scaled(terms[0][0], terms[0][1].law())
    laws = [(weight, shape.law()) for weight, shape in terms]
    return convolve_on_grid(laws, (1 - coverage) / 2, CELLS // 2 if coarse else CELLS)


def interval_figures(law: Law, coverage: float) -> dict[str, float]:
    """Find the symmetric interval, and the shortest by a search that narrows three times."""
    low, high = float(law.ppf((1 - coverage) / 2)), float(law.isf((1 - coverage) / 2))
    first, last = 0.0, 1.0
    for _ in range(3):
        shares = np.linspace(first, last, 201)
        lows, highs = law.ppf(shares * (1 - coverage)), law.isf((1 - shares) * (1 - coverage))
        # Among equally short intervals, the most central.
        best = int(np.argmin((highs - lows) / (high - low) + 1e-12 * (shares - 0.5) ** 2))
        first, last = shares[max(best - 1, 0)], shares[min(best + 1, 200)]
    return {
        "low": low,
        "high": high,
        "half_width": (high - low) / 2,
        "shortest_low": float(lows[best]),
        "shortest_high": float(highs[best]),
    }


class _Scaled:
    """A law times a number of either sign."""

    def __init__(self, factor: float, law: Law) -> None:
        self._factor, self._law = factor, law

    def cdf(self, x: Array) -> Array:
        p = self._law.cdf(x / self._factor)
        return np.asarray(p if self._factor > 0 else 1 - p)

    def ppf(self, p: Array) -> Array:
        return np.asarray(self._factor * (self._law.ppf if self._factor > 0 else self._law.isf)(p))

    def isf(self, p: Array) -> Array:
        return np.asarray(self._factor * (self._law.isf if self._factor > 0 else self._law.ppf)(p))


def _vector(source: Source, c: Coefficients) -> Array:
    return np.array([c.get(name, 0.0) for name in source.names])
