"""Gauss rules for expectations: n nodes are exact for polynomials below degree 2n."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import hermite_e
from numpy.polynomial.legendre import leggauss

from refimpl.arrays import Array


@dataclass(frozen=True, eq=False)
class Rule:
    """A quadrature rule: E[f(x)] is about Σ weights·f(nodes), and the weights add up to 1."""

    nodes: Array
    weights: Array

    def scaled(self, factor: float) -> "Rule":
        return Rule(self.nodes * factor, self.weights)


def hermite(count: int) -> Rule:
    """Return the rule for the standard normal distribution."""
    nodes, weights = hermite_e.hermegauss(count)
    return Rule(nodes, weights / weights.sum())


def legendre(count: int) -> Rule:
    """Return the rule for the uniform distribution in ±1."""
    nodes, weights = leggauss(count)
    return Rule(nodes, weights / 2)


def chebyshev(count: int) -> Rule:
    """Return the rule for the arcsine distribution in ±1."""
    return Rule(np.cos(np.pi * (np.arange(count) + 0.5) / count), np.full(count, 1 / count))


def centred_laguerre(count: int, alpha: float) -> Rule:
    """Return the rule for a gamma distribution of unit scale, less its mean."""
    k = np.arange(float(count))
    return _of_recurrence(2 * k, np.sqrt(k[1:] * (k[1:] + alpha - 1)))


def combine(operation: Callable[[Array, Array], Array], first: Rule, second: Rule) -> Rule:
    """Return the rule for a function of two independent variables that is linear in each."""
    nodes = operation(first.nodes[:, None], second.nodes[None, :]).ravel()
    return reduce(Rule(nodes, np.outer(first.weights, second.weights).ravel()), first.nodes.size)


def reduce(rule: Rule, count: int) -> Rule:
    """Return the Gauss rule of a discrete distribution, by Lanczos iteration."""
    vectors, diagonal, beside = [np.sqrt(rule.weights)], [], []
    for _ in range(count):
        ahead = rule.nodes * vectors[-1]
        diagonal.append(vectors[-1] @ ahead)
        for vector in vectors * 2:  # twice, since once leaves rounding in the basis
            ahead = ahead - (vector @ ahead) * vector
        beside.append(np.linalg.norm(ahead))
        vectors.append(ahead / (beside[-1] or 1))
    return _of_recurrence(np.array(diagonal), np.array(beside[:-1]))


def _of_recurrence(diagonal: Array, beside: Array) -> Rule:
    """Find the nodes as the eigenvalues of the three-term recurrence (Golub and Welsch)."""
    nodes, vectors = scipy.linalg.eigh_tridiagonal(diagonal, beside)
    return Rule(np.asarray(nodes, dtype=float), np.asarray(vectors[0] ** 2, dtype=float))
