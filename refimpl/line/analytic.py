"""The line y = a + b·x that minimises χ², and the covariance of a and b.

ISO/TS 28037 clauses 6 to 10 are all one problem. For a given slope, the residuals d = y − a − b·x
have the covariance V = Vy + b²·Vx − b·(C + Cᵀ), and χ² = dᵀV⁻¹d. The points are first taken, in
exact arithmetic, about a line near the solution, so that their size and place cost no digit.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import ProblemError, require
from refimpl.exact import exact
from refimpl.line.points import Errors, Points
from refimpl.roots import root_between

CovarianceForm = Literal["normal-matrix", "propagated"]

_ANGLES, _PER_DECADE, _MARGIN = 90, 6, 1e3


@dataclass(frozen=True, eq=False)
class Frame:
    """The points as x − ``x0``, and as y less the line through (x0, y0) with that ``slope``.

    Where it ``is_pinned``, every line must pass through (x0, y0).
    """

    errors: Errors
    x0: Fraction
    y0: Fraction
    slope: float
    x: Array
    y: Array
    is_pinned: bool

    @classmethod
    def of(cls, points: Points, x0: float, y0: float, slope: float) -> "Frame":
        origin, level, b = exact(x0), exact(y0), exact(slope)
        x = [exact(value) - origin for value in points.x]
        y = [exact(value) - level - b * offset for value, offset in zip(points.y, x, strict=True)]
        x_array, y_array = np.array([x, y], float)
        is_pinned = points.intercept is not None
        return cls(points.errors, origin, level, slope, x_array, y_array, is_pinned)


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best line in a frame that has the frame's slope plus ``turn``."""

    frame: Frame
    turn: float

    @property
    def slope(self) -> float:
        return self.frame.slope + self.turn

    @cached_property
    def _solved(self) -> tuple[float, Array, Array]:
        y = self.frame.y - self.turn * self.frame.x
        of_one, of_y = self.frame.errors.weighted(self.slope, np.c_[np.ones(y.size), y]).T
        level = 0.0 if self.frame.is_pinned else float(of_y.sum() / of_one.sum())
        return level, y - level, of_y - level * of_one

    @property
    def level(self) -> float:
        """The line's height at the frame's origin."""
        return self._solved[0]

    @property
    def residuals(self) -> Array:
        return self._solved[1]

    @property
    def pulls(self) -> Array:
        """λ = V⁻¹d."""
        return self._solved[2]

    @property
    def chi2(self) -> float:
        return max(float(self.residuals @ self.pulls), 0.0)

    @property
    def shifts(self) -> Array:
        """From each x to its adjusted value: (b·Vx − C)·λ."""
        errors = self.frame.errors
        return errors.times(self.slope * errors.x - errors.xy, self.pulls)

    @cached_property
    def descent(self) -> float:
        """−½·dχ²/db."""
        return float((self.frame.x + self.shifts) @ self.pulls)


@dataclass(frozen=True)
class Estimate:
    """A quantity read from the line, in the unit of x, of y, or of their ratio.

    ``by_line`` are its sensitivities to the line's height at the frame's origin and to its slope.
    ``own`` are the contributions of the new x and the new y, which are independent of the line.
    """

    value: float
    by_line: tuple[float, float]
    own: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Line:
    """A fitted line, in the units of x and y. ``scale`` multiplies the points' uncertainties."""

    best: Candidate
    form: CovarianceForm
    scale: float = 1.0

    @property
    def dof(self) -> int:
        return self.best.frame.x.size - (1 if self.best.frame.is_pinned else 2)

    @cached_property
    def matrix(self) -> Array:
        """The covariance of the height at the frame's origin and the slope."""
        form = _propagated_covariance if self.form == "propagated" else _inverse_normal_matrix
        return self.scale**2 * form(self.best)

    @property
    def intercept(self) -> Estimate:
        return self.forward(0.0)

    @property
    def slope(self) -> Estimate:
        return Estimate(float(self._slope), (0.0, 1.0))

    def forward(self, x: float, u_x: float = 0.0, u_y: float = 0.0) -> Estimate:
        """Return the y at an x (11.2); with ``u_y``, a new reading there."""
        offset = exact(x) - self.best.frame.x0
        value = self._level + self._slope * offset
        return Estimate(float(value), (1.0, float(offset)), (abs(self.slope.value) * u_x, u_y))

    def inverse(self, y: float | Fraction, u_y: float = 0.0) -> Estimate:
        """Return the x that gives a measured y (11.1)."""
        is_flat = abs(self._slope) <= 1e-12 * self.u(self.slope)
        require(not is_flat, "", "the line is flat, so no x belongs to a y", "check the points")
        offset, b = (exact(y) - self._level) / self._slope, self.slope.value
        x = float(self.best.frame.x0 + offset)
        return Estimate(x, (-1 / b, -float(offset) / b), (0.0, u_y / abs(b)))

    def addition(self) -> Estimate:
        """Return a/b: what a sample held before the standard additions x."""
        crossing = self.inverse(0.0)
        return Estimate(-crossing.value, (-crossing.by_line[0], -crossing.by_line[1]))

    def covariance(self, first: Estimate, second: Estimate) -> float:
        """Return the covariance that two estimates have through the line alone."""
        return float(np.array(first.by_line) @ self.matrix @ np.array(second.by_line))

    def u_of_line(self, estimate: Estimate) -> float:
        return math.sqrt(max(self.covariance(estimate, estimate), 0.0))

    def u(self, estimate: Estimate) -> float:
        return math.hypot(self.u_of_line(estimate), *estimate.own)

    @property
    def weighted_residuals(self) -> Array:
        """The residuals whose squares add up to χ², decorrelated in the order of the points."""
        best = self.best
        return best.frame.errors.whitened(best.slope, best.residuals[:, None])[:, 0]

    @property
    def largest_residual(self) -> float:
        """Γ of ISO 6143: the furthest that any coordinate is adjusted, in its own u."""
        best, errors = self.best, self.best.frame.errors
        moves = np.r_[best.shifts, best.residuals - best.slope * best.shifts]
        sizes = np.sqrt(np.r_[errors.diagonal(errors.x), errors.diagonal(errors.y)])
        return float(np.abs(moves[sizes > 0] / sizes[sizes > 0]).max())

    def rescaled(self, scale: float) -> "Line":
        return replace(self, scale=scale)

    @property
    def _level(self) -> Fraction:
        return self.best.frame.y0 + Fraction(self.best.level)

    @property
    def _slope(self) -> Fraction:
        return exact(self.best.frame.slope) + Fraction(self.best.turn)


def fit(points: Points, form: CovarianceForm = "normal-matrix") -> Line:
    """Fit y = a + b·x to ``points`` by least χ², in their units (ISO/TS 28037 clauses 6 to 10).

    Where x is uncertain, ``form`` chooses the covariance of a and b: the inverse "normal-matrix" of
    ISO/TS 28037, or that "propagated" from the data, as in ISO 6143. Where the points fix the
    intercept, only b is fitted.
    """
    x0, y0 = (points.x[0], points.y[0]) if points.intercept is None else (0.0, points.intercept)
    frame = Frame.of(points, x0, y0, 0.0)
    with np.errstate(divide="raise", over="raise", invalid="raise"):
        best = _global_minimum(frame) if frame.errors.x.any() else _newton(Candidate(frame, 0.0))
        for _ in range(2):  # the second about an origin that the first has found
            best = _newton(Candidate(_centred_frame(points, best), 0.0))
    return Line(best, form)


def _centred_frame(points: Points, near: Candidate) -> Frame:
    """Move the frame to the points' weighted centre, where height and slope hardly correlate."""
    if points.intercept is not None:
        return Frame.of(points, 0.0, points.intercept, near.slope)
    frame = near.frame
    weights = frame.errors.weighted(near.slope, np.ones((frame.x.size, 1)))[:, 0]
    x0 = float(frame.x0 + Fraction(weights @ (frame.x + near.shifts) / weights.sum()))
    y0 = Line(near, "normal-matrix").forward(x0).value
    return Frame.of(points, x0, y0, near.slope)


def _newton(start: Candidate) -> Candidate:
    """Take one Newton step in the slope, which is exact where x is."""
    hessian = _chi2_derivatives(start)[0]
    by_height = 0.0 if start.frame.is_pinned else hessian[0, 1] ** 2 / hessian[0, 0]
    curvature = hessian[1, 1] - by_height
    if curvature > 0:
        return Candidate(start.frame, start.turn + start.descent / curvature)
    return start


def _global_minimum(frame: Frame) -> Candidate:
    """Find every minimum of χ², of which uncertain x can give several, and keep the lowest."""
    # The frame's origin is one of the points, or the fixed intercept.
    errors, typical = frame.errors, float(np.ptp(np.r_[0, frame.y]) / np.ptp(np.r_[0, frame.x]))
    of_x, of_y = errors.diagonal(errors.x), errors.diagonal(errors.y)
    both = (of_x > 0) & (of_y > 0)
    sizes = [size for size in (typical, *np.sqrt(of_y[both] / of_x[both])) if size] or [1.0]
    low, high = min(sizes) / _MARGIN, max(sizes) * _MARGIN
    steep = np.r_[
        np.geomspace(low, high, math.ceil(_PER_DECADE * math.log10(high / low))),
        sizes[0] * np.tan(np.linspace(0, np.pi / 2, _ANGLES // 2 + 2)[1:-1]),
    ]
    slopes = np.unique(np.r_[-steep, steep, [0.0] * bool(of_y.all() and errors.is_diagonal)])
    try:
        grid = [Candidate(frame, slope) for slope in slopes.tolist()]
        minima = [
            Candidate(frame, root_between(lambda b: Candidate(frame, b).descent, a.turn, z.turn))
            for a, z in pairwise(grid)
            if a.descent > 0 >= z.descent
        ]
    except (np.linalg.LinAlgError, FloatingPointError):
        cause = "the line is flat, and some combination of the values of y has no uncertainty"
        raise ProblemError("y", cause, "give every y an uncertainty of its own") from None
    best = min(minima, key=lambda candidate: candidate.chi2, default=None)
    if best is None or best.chi2 >= min(grid[0].chi2, grid[-1].chi2):
        cause = "the best line is vertical, or there is none"
        raise ProblemError("x", cause, "the values of x must differ by more than their uncertainty")
    return best


def _inverse_normal_matrix(best: Candidate) -> Array:
    """Invert the normal matrix at the adjusted points (ISO/TS 28037; York et al., 2004)."""
    columns = np.c_[np.ones(best.pulls.size), best.frame.x + best.shifts]
    return _inverse(columns.T @ best.frame.errors.weighted(best.slope, columns), best.frame)


def _propagated_covariance(best: Candidate) -> Array:
    """Differentiate the minimiser by the data, as in ISO 6143 and Kalantar (1992)."""
    hessian, of_gradient = _chi2_derivatives(best)
    inverse = _inverse(hessian, best.frame)
    return np.asarray(inverse @ of_gradient @ inverse)


def _chi2_derivatives(best: Candidate) -> tuple[Array, Array]:
    """Return half the Hessian of χ² in a and b, and the covariance of half its gradient.

    With M = b·Vx − C and K = [1, x + (M + Mᵀ)λ], a change of the data moves the gradient by
    KᵀV⁻¹(dy − b·dx) + [0, λᵀdx].
    """
    errors, pulls = best.frame.errors, best.pulls
    back = errors.times((best.slope * errors.x - errors.xy).T, pulls)
    columns = np.c_[np.ones(pulls.size), best.frame.x + best.shifts + back]
    weighted = errors.weighted(best.slope, columns)
    normal, cross = columns.T @ weighted, np.outer([0, 1], -back @ weighted)
    bend = np.diag([0, pulls @ errors.times(errors.x, pulls)])
    return normal - bend, normal + bend + cross + cross.T


def _inverse(matrix: Array, frame: Frame) -> Array:
    """Invert a matrix over height and slope; over the slope alone where the height is fixed."""
    (a, b), (_, d) = matrix
    if frame.is_pinned and d > 0:
        return np.diag([0.0, 1 / d])
    r = b / math.sqrt(a) / math.sqrt(d) if d > 0 else 1.0
    require(r * r < 1, "x", "the points do not determine a line", "spread the values of x further")
    return np.asarray(np.array([[1 / a, -b / a / d], [-b / a / d, 1 / d]]) / (1 - r * r))
