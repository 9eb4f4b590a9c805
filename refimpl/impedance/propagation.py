"""The matrix law of propagation (section 2), and the covariance of sampling instants."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from refimpl.arrays import Array

Covariance = Any  # a dense or a scipy.sparse matrix


@dataclass(frozen=True, eq=False)
class Parts:
    """An output covariance, split by origin: C_X(Y) and C_T(Y) of eq. 38, and the cross terms."""

    noise: Array
    timing: Array
    cross: Array

    @property
    def total(self) -> Array:
        return self.noise + self.timing + self.cross

    def through(self, jacobian: Array) -> "Parts":
        """Each part carried through one more function (eq. 10)."""
        return Parts(*(propagate(jacobian, c) for c in (self.noise, self.timing, self.cross)))


def propagate(jacobian: Array, covariance: Covariance) -> Array:
    """C(Y) = J·C(X)·Jᵀ (eq. 10), for variables stacked into vectors as in eq. 5."""
    return np.asarray(jacobian @ (covariance @ jacobian.T))


def propagate_partitioned(
    by_sample: Array, by_time: Array, c_x: Covariance, c_t: Covariance, c_xt: Covariance
) -> Parts:
    """Eq. 21, with the blocks C(X), C(T) and C(X,T) of eq. 22."""
    cross = np.asarray(by_sample @ (c_xt @ by_time.T))
    return Parts(propagate(by_sample, c_x), propagate(by_time, c_t), cross + cross.T)


def by_interval(by_instant: Array) -> Array:
    """Derivatives by the intervals from those by the instants: the product with E (eq. 13, 17).

    An interval delays its own sample and every later one.
    """
    return np.cumsum(by_instant[:, ::-1], axis=1)[:, ::-1]


def per_channel(values: Sequence[float], samples: int) -> Covariance:
    """diag(v₁·I, …, v_P·I): independent from sample to sample and between channels (eq. 26)."""
    return sparse.diags_array(np.repeat(np.array(values, dtype=float), samples))


def instant_covariance(
    jitters: Sequence[float], samples: int, instants: Sequence[int] | None = None
) -> Array:
    """C(T) = diag(σ²) ⊗ E·Eᵀ (eq. 20, 27), at the given sample numbers from 1, or at all."""
    chosen = np.arange(1, samples + 1) if instants is None else np.array(instants)
    rows = by_interval(np.equal.outer(chosen, np.arange(1, samples + 1)).astype(float))
    jacobian = np.asarray(np.kron(np.eye(len(jitters)), rows), dtype=float)  # eq. 24
    return propagate(jacobian, per_channel([jitter**2 for jitter in jitters], samples))
