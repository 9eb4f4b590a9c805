"""Probabilities and integrals over normal scores.

Every distribution here is a rising map from a standard normal score z. A probability is then a
tail of Φ, which keeps its digits however small it is, and an expectation is an integral of a
bounded function against the normal density, whatever the distribution's own density does.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from refimpl.arrays import Array

REACH = 38.0  # Φ(−38) is the end of double precision
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_PRECISION, _MOST_LEVELS, _MOST_PANELS = 1e-14, 40, 2000


def within(low: Any, high: Any) -> Array:
    """Return Φ(high) − Φ(low), from the nearer tail."""
    return np.asarray(np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low)))


def beyond(low: Any, high: Any) -> Array:
    """Return 1 − Φ(high) + Φ(low), as the sum of the two tails."""
    return np.asarray(ndtr(low) + ndtr(-high))


def score_of(below: Any, above: Any) -> Array:
    """Return the score for the probabilities on either side; the smaller has the digits."""
    return np.asarray(np.where(below < above, ndtri(below), -ndtri(above)))


def integral(function: Callable[[Array], Array], low: float, high: float, marks: Array) -> float:
    """Integrate φ(z)·f(z), by Gauss–Legendre panels that are halved until they agree.

    ``marks`` are the scores near which the function changes quickly.
    """
    low, high = max(low, -REACH), min(high, REACH)
    if not low < high:
        return 0.0
    inner = np.r_[marks, np.arange(-REACH, REACH, 2)]
    edges = np.unique(np.r_[low, inner[(low < inner) & (inner < high)], high])

    def panels(a: Array, b: Array) -> Array:
        z = ((a + b) / 2)[:, None] + ((b - a) / 2)[:, None] * _NODES
        return np.asarray((np.exp(-z * z / 2) * function(z)) @ _WEIGHTS * (b - a) / 2)

    a, b = edges[:-1], edges[1:]
    whole, total, size = panels(a, b), 0.0, 0.0
    for _ in range(_MOST_LEVELS):
        middle = (a + b) / 2
        left, right = panels(a, middle), panels(middle, b)
        size = max(size, float(np.abs(left + right).sum()))
        rough = np.abs(left + right - whole) > _PRECISION * size
        total += float((left + right)[~rough].sum())
        a, b = np.r_[a[rough], middle[rough]], np.r_[middle[rough], b[rough]]
        whole = np.r_[left[rough], right[rough]]
        if not 0 < whole.size < _MOST_PANELS:
            break
    return (total + float(whole.sum())) / float(np.sqrt(2 * np.pi))
