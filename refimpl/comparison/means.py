"""Weighted means of independent results, with and without a variance between laboratories.

M. G. Cox, Metrologia 39 (2002) 589, has the weighted mean and its test. The estimators of τ are
those of DerSimonian and Laird (1986) and of Paule and Mandel (1982). Sums are taken in 60 digits
on the decimals as written, so a large common value costs nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refimpl.errors import require
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise
from refimpl.roots import root_between

_MOST_STEPS = 2000  # τ² at least doubles in a step until it is near, so this spans any double
_GRID = 400


@dataclass(frozen=True)
class Participants:
    """Independent results ``values``, and their standard uncertainties ``u`` in the same unit."""

    values: Sequence[float]
    u: Sequence[Real]

    def __post_init__(self) -> None:
        cause = f"there are {len(self.u)} uncertainties for {len(self.values)} values"
        require(len(self.u) == len(self.values), "u", cause, "give one for each, or one for all")
        require(len(self.values) > 1, "values", "one result is no comparison", "give two or more")
        for index, u in enumerate(self.u):
            cause = f"an uncertainty of {float(u):g} cannot weight a result"
            require(u > 0, f"u.{index}", cause, "give a positive uncertainty")

    @cached_property
    def x(self) -> list[Real]:
        return [precise(value) for value in self.values]

    @cached_property
    def variances(self) -> list[Real]:
        return [precise(u) ** 2 for u in self.u]

    @property
    def dof(self) -> int:
        return len(self.values) - 1


@dataclass(frozen=True)
class Consensus:
    """The mean with weights 1/(u² + τ²), in the values' unit; ``chi2`` has the same weights."""

    mean: Real
    variance: Real
    tau_squared: Real
    chi2: Real
    weights: Sequence[Real]

    @property
    def estimate(self) -> float:
        return float(self.mean)

    @property
    def u(self) -> float:
        return float(mp.sqrt(self.variance))

    @property
    def tau(self) -> float:
        return float(mp.sqrt(self.tau_squared))


def weighted_mean(participants: Participants, tau_squared: Real = 0) -> Consensus:
    """Average the results of ``participants`` with the weights 1/(u² + τ²), in their unit.

    ``tau_squared`` is the variance between laboratories, in that unit squared. At zero this is
    procedure A of Cox, Metrologia 39 (2002) 589.
    """
    weights, first = [1 / (v + tau_squared) for v in participants.variances], participants.x[0]
    total = mp.fsum(weights)
    mean = first + mp.fdot(weights, (x - first for x in participants.x)) / total
    chi2 = mp.fdot(weights, ((x - mean) ** 2 for x in participants.x))
    return Consensus(mean, 1 / total, mp.mpf(tau_squared), chi2, weights)


def dersimonian_laird(participants: Participants) -> Consensus:
    """Average the results of ``participants`` with the τ of DerSimonian and Laird (1986).

    τ² is the excess of χ² over its expectation, per unit of τ², and never below zero. The estimate,
    u and τ are in the unit of the results.
    """
    plain, before, pairs = weighted_mean(participants), mp.zero, mp.zero
    for weight in plain.weights:  # Σw − Σw²/Σw, as a sum in which nothing cancels
        before, pairs = before + weight, pairs + 2 * before * weight
    return weighted_mean(participants, _excess_chi2(plain, participants) / (pairs / before))


def paule_mandel(participants: Participants) -> Consensus:
    """Average the results of ``participants`` with the τ of Paule and Mandel (1982).

    That τ² brings χ² down to n − 1; Newton's method rises to it from zero, since χ² is convex. The
    estimate, u and τ are in the unit of the results.
    """
    consensus = weighted_mean(participants)
    for _ in range(_MOST_STEPS):
        if not (excess := _excess_chi2(consensus, participants)):
            break
        pairs = zip(consensus.weights, participants.x, strict=True)
        slope = mp.fsum((weight * (x - consensus.mean)) ** 2 for weight, x in pairs)
        consensus = weighted_mean(participants, consensus.tau_squared + excess / slope)
    return consensus


def _excess_chi2(consensus: Consensus, participants: Participants) -> Real:
    excess = consensus.chi2 - participants.dof
    return excess if excess > 1e-40 else mp.zero


@dataclass(frozen=True)
class Likeliest:
    """The maximum-likelihood solution. Each u is from the inverse Hessian; a τ of zero has none."""

    estimate: float
    u: float
    tau: float
    u_tau: float | None


def maximum_likelihood(participants: Participants) -> Likeliest:
    """Fit normal results with variances u² + τ², by the highest of the likelihood's maxima."""
    plain = weighted_mean(participants)
    x = np.array([float((value - plain.mean) / plain.u) for value in participants.x])
    v = np.array([float(variance / plain.variance) for variance in participants.variances])

    def profile(tau: float) -> tuple[float, float]:
        """Return −2 log L at the best mean, and its slope by τ²."""
        w = 1 / (v + tau * tau)
        squares = w * (x - w @ x / w.sum()) ** 2
        return float(np.sum(squares - np.log(w))), float(w @ (1 - squares))

    grid = [0.0, *np.geomspace(1e-3, 2 * max(np.ptp(x), 1.0), _GRID)]
    slopes = [profile(tau)[1] for tau in grid]
    turns = (i for i in range(_GRID) if slopes[i] < 0 <= slopes[i + 1])
    minima = [root_between(lambda tau: profile(tau)[1], grid[i], grid[i + 1]) for i in turns]
    tau = min([0.0, *minima], key=lambda candidate: profile(candidate)[0])
    consensus = weighted_mean(participants, (tau * mp.sqrt(plain.variance)) ** 2)
    w = 1 / (v + tau * tau)
    r = w * (x - w @ x / w.sum())
    mixed, by_tau = 2 * tau * (w @ r), 2 * tau * tau * (w @ (2 * r * r - w))
    if not (determinant := w.sum() * by_tau - mixed * mixed) > 0:
        return Likeliest(consensus.estimate, consensus.u, consensus.tau, None)
    u, u_tau = (plain.u * math.sqrt(part / determinant) for part in (by_tau, w.sum()))
    return Likeliest(consensus.estimate, u, consensus.tau, u_tau)


def linear_pool(participants: Participants) -> tuple[float, float]:
    """Return the mean and standard deviation of an equal mixture of the results' distributions."""
    count = len(participants.x)
    mean = mp.fsum(participants.x) / count
    spread = mp.fsum((x - mean) ** 2 for x in participants.x) + mp.fsum(participants.variances)
    return float(mean), float(mp.sqrt(spread / count))
