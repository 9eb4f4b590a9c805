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
        """Carry each part through one more function (eq. 10)."""
        return Parts(*(propagate(jacobian, c) for c in (self.noise, self.timing, self.cross)))


def propagate(jacobian: Array, covariance: Covariance) -> Array:
    """Return C(Y) = J·C(X)·Jᵀ, for the ``jacobian`` J and the inputs' ``covariance`` C(X).

    This is eq. 10 of the multi-channel paper, for variables stacked into vectors as in its eq. 5. J
    is in units of Y per unit of X, and a covariance in the product of its variables' units.
    """
    return np.asarray(jacobian @ (covariance @ jacobian.T))


def propagate_partitioned(
    by_sample: Array, by_time: Array, c_x: Covariance, c_t: Covariance, c_xt: Covariance
) -> Parts:
    """Propagate the errors of samples X and of times T, keeping their parts apart.

    This is eq. 21 of the multi-channel paper. ``by_sample`` and ``by_time`` are the outputs'
    derivatives per unit of X and per s. ``c_x``, ``c_t`` and ``c_xt`` are the blocks C(X), C(T) and
    C(X,T) of eq. 22, in the products of those units.
    """
    cross = np.asarray(by_sample @ (c_xt @ by_time.T))
    return Parts(propagate(by_sample, c_x), propagate(by_time, c_t), cross + cross.T)


def by_interval(by_instant: Array) -> Array:
    """Turn derivatives by the instants into those by the intervals: multiply by E (eq. 13, 17).

    An interval delays its own sample and every later one.
    """
    return np.cumsum(by_instant[:, ::-1], axis=1)[:, ::-1]


def per_channel(values: Sequence[float], samples: int) -> Covariance:
    """Return diag(v₁·I, …, v_P·I): independent between samples and between channels (eq. 26)."""
    return sparse.diags_array(np.repeat(np.array(values, dtype=float), samples))


def instant_covariance(
    jitters: Sequence[float], samples: int, instants: Sequence[int] | None = None
) -> Array:
    """Return C(T) = diag(σ²) ⊗ E·Eᵀ, the covariance of the sampling instants, in s².

    This is eq. 20 and 27 of the multi-channel paper. ``jitters`` has each channel's σ of one
    interval, in s. Of the ``samples`` in a channel, ``instants`` chooses some by number from 1.
    """
    chosen = np.arange(1, samples + 1) if instants is None else np.array(instants)
    rows = by_interval(np.equal.outer(chosen, np.arange(1, samples + 1)).astype(float))
    jacobian = np.asarray(np.kron(np.eye(len(jitters)), rows), dtype=float)  # eq. 24
    return propagate(jacobian, per_channel([jitter**2 for jitter in jitters], samples))
