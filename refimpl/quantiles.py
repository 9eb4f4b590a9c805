"""Quantiles of t, F and χ² that do not hang on the version of scipy.

scipy 1.15 gives t to 11 digits and F to 9. Such values only start Newton's method here, which is
run on the distribution function in 60 digits, so that the functions give the nearest double.
Probabilities are taken as the decimals that were written.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from statistics import NormalDist

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.formula.operations import Real, mp

_Tail = Callable[[Real], tuple[Real, Real]]  # of x: P(X > x), and x times the density at x
_NORMAL_FROM = 1e19  # degrees of freedom; t/z - 1 is about (z² + 1)/4ν, and z is below 9
_MOST_STEPS = 200


@lru_cache(maxsize=4096)
def student_factor(dof: float, coverage: float) -> float:
    """Return the t with P(|T| <= t) = ``coverage`` (JCGM 100 G.3.2). T² is F with 1 and ν."""
    tail = (1 - coverage) / 2
    if not dof > 0:
        return math.nan
    if dof >= _NORMAL_FROM:
        return -float(scipy.special.ndtri(tail))
    z = NormalDist().inv_cdf(tail)
    start = mp.mpf(z * (1 + (z * z + 1) / 4 / dof)) ** 2  # not from scipy, which is slow to import
    return float(mp.sqrt(_solve(lambda f: _fisher(1, dof, f), coverage, start)))


@dataclass(frozen=True)
class StudentLaw:
    """A scaled t on arrays. One Newton step in double precision gives quantiles to 14 digits."""

    dof: float
    scale: float

    def cdf(self, x: Array) -> Array:
        return np.asarray(scipy.special.stdtr(self.dof, x / self.scale))

    def ppf(self, p: Array) -> Array:
        dof, tail = self.dof, np.minimum(p, 1 - p)
        t = np.where(tail > 0, scipy.special.stdtrit(dof, tail), -np.inf)
        with np.errstate(all="ignore"):
            log_beta = scipy.special.betaln(dof / 2, 0.5)
            log_density = -(dof + 1) / 2 * np.log1p(t * t / dof) - log_beta
            step = (scipy.special.stdtr(dof, t) - tail) * math.sqrt(dof) / np.exp(log_density)
        t = t - np.where(np.isfinite(step), step, 0)
        return np.asarray(self.scale * np.where(p > 0.5, -t, t))

    def isf(self, p: Array) -> Array:
        return -self.ppf(p)


def fisher_quantile(above: float, below: float, level: float) -> float:
    """Return the F, with those dof above and below the line, not exceeded at ``level``."""
    # With very many below the line, scipy 1.15's F can be a million times too large, and the
    # search from there does not end. F is then close to χ² over its degrees of freedom.
    if below > 1e4 * above:
        start = mp.mpf(float(scipy.special.chdtri(above, 1 - level))) / above
    else:
        start = mp.mpf(float(scipy.special.fdtri(above, below, level)))
    return float(_solve(lambda f: _fisher(above, below, f), level, start))


def fisher_tail(above: float, below: float, ratio: float) -> float:
    """Return P(F > ratio)."""
    return float(_fisher(above, below, mp.mpf(ratio))[0]) if ratio else 1.0


def chi_squared_tail(dof: int, value: float) -> float:
    """Return P(χ² > value)."""
    return float(mp.gammainc(mp.mpf(dof) / 2, mp.mpf(value) / 2, mp.inf, regularized=True))


def chi_squared_quantile(dof: int, level: float) -> float:
    """Return the χ² that is not exceeded at ``level``."""
    a = mp.mpf(dof) / 2

    def tail(x: Real) -> tuple[Real, Real]:
        upper = mp.gammainc(a, x / 2, mp.inf, regularized=True)
        return upper, (x / 2) ** a * mp.exp(-x / 2) / mp.gamma(a)

    return float(_solve(tail, level, mp.mpf(float(scipy.special.chdtri(dof, 1 - level)))))


def _solve(tail: _Tail, level: float, start: Real) -> Real:
    """Find a quantile by Newton's method on log P against log x, which is concave: it converges."""
    wanted = 1 - mp.mpf(repr(float(level)))
    x = start if 0 < start < math.inf else mp.one
    for _ in range(_MOST_STEPS):
        probability, slope = tail(x)
        step = mp.log(probability / wanted) * probability / slope
        x *= mp.exp(step)
        if abs(step) < 1e-10:  # what is left is of the order of its square
            break
    return x


def _fisher(above: float, below: float, f: Real) -> tuple[Real, Real]:
    """Return P(F > f), the regularised incomplete beta function I_x(a, b), and f times density."""
    a, b = mp.mpf(below) / 2, mp.mpf(above) / 2
    x, y = a / (a + b * f), b * f / (a + b * f)
    slope = x**a * y**b / mp.beta(a, b)
    # The series is quickest in the smaller of x and y; but a remote tail is summed for itself.
    remote = slope < 1e-25
    if (remote and f > 1) or (not remote and x < y):
        return slope * _beta_series(a, b, x), slope
    return 1 - slope * _beta_series(b, a, y), slope


def _beta_series(a: Real, b: Real, x: Real) -> Real:
    """Sum I_x(a, b)·B(a, b)/(xᵃ(1 - x)ᵇ) = ₂F₁(a + b, 1; a + 1; x)/a, whose terms are positive."""
    total = term = 1 / a
    for n in count():
        term *= (a + b + n) * x / (a + 1 + n)
        total += term
        if term < total * 1e-50:
            break
    return total
