"""The points, and the covariances of their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require

Covariance = Sequence[float] | Sequence[Sequence[float]]  # its diagonal, or the whole matrix

_ROUNDING = 1e-12  # in the eigenvalues of a matrix with ones on its diagonal


@dataclass(frozen=True, eq=False)
class Errors:
    """Vx, Vy and cov(x, y): three diagonals, or three matrices."""

    x: Array
    y: Array
    xy: Array

    @property
    def is_diagonal(self) -> bool:
        return self.y.ndim == 1

    def times(self, matrix: Array, vector: Array) -> Array:
        """Multiply a vector by one of the three, or by a combination of them."""
        return matrix * vector if self.is_diagonal else matrix @ vector

    def of_residuals(self, slope: float) -> Array:
        """Return V, the covariance of y − slope·x."""
        return self.y + slope * (slope * self.x - self.xy - self.xy.T)

    def whitened(self, slope: float, columns: Array) -> Array:
        """Multiply the columns by L⁻¹, where V = L·Lᵀ (9.2)."""
        if self.is_diagonal:
            return columns / np.sqrt(self.of_residuals(slope))[:, None]
        return np.asarray(np.linalg.solve(np.linalg.cholesky(self.of_residuals(slope)), columns))

    def weighted(self, slope: float, columns: Array) -> Array:
        """Multiply the columns by V⁻¹."""
        if self.is_diagonal:
            return columns / self.of_residuals(slope)[:, None]
        return np.asarray(np.linalg.solve(self.of_residuals(slope), columns))

    def diagonal(self, matrix: Array) -> Array:
        return matrix if self.is_diagonal else matrix.diagonal()

    @property
    def joint(self) -> Array:
        """The covariance of all the x and then all the y, where the three are matrices."""
        return np.block([[self.x, self.xy], [self.xy.T, self.y]])


@dataclass(frozen=True)
class Points:
    """Points in any units, and their covariances (diagonals or matrices) in products of those.

    ``covariance_xy`` has a row for each x. Without ``covariance_x`` the x are exact. With an
    ``intercept``, the line is held to that y at x = 0.
    """

    x: Sequence[float]
    y: Sequence[float]
    covariance_y: Covariance
    covariance_x: Covariance | None = None
    covariance_xy: Covariance | None = None
    intercept: float | None = None

    def __post_init__(self) -> None:
        cause = f"there are {len(self.y)} values of y for {len(self.x)} of x"
        require(len(self.x) == len(self.y), "y", cause, "give one for each")
        cause = "the points do not determine a line"
        if self.intercept is None:
            require(len(set(self.x)) > 1, "x", cause, "give two different values of x, or more")
        else:
            require(any(self.x), "x", cause, "give a value of x other than 0")
        errors = self.errors
        own = [errors.diagonal(matrix) for matrix in (errors.x, errors.y)]
        for index in np.flatnonzero(own[0] + own[1] == 0)[:1]:
            cause = f"point {index + 1} has no uncertainty, so its weight would be infinite"
            require(False, "y", cause, "give every point an uncertainty")
        if errors.is_diagonal:
            cause = "the x and y of a point cannot be correlated so strongly"
            possible = (errors.xy == 0) | (errors.xy**2 < own[0] * own[1])
            require(possible.all(), "covariance_xy", cause, "keep the correlation within ±1")
        else:
            _require_possible(errors)

    @cached_property
    def errors(self) -> Errors:
        given = {"x": self.covariance_x, "y": self.covariance_y, "xy": self.covariance_xy}
        arrays = [_array(f"covariance_{axis}", c, len(self.x)) for axis, c in given.items()]
        if any(array.ndim == 2 for array in arrays):
            arrays = [array if array.ndim == 2 else np.diag(array) for array in arrays]
        return Errors(*arrays)


def _array(name: str, given: Covariance | None, size: int) -> Array:
    if given is None:
        return np.zeros(size)
    lengths = {len(given), *(len(row) for row in given if isinstance(row, Sequence))}
    require(lengths == {size}, name, f"it is not for {size} points", "give a row for each point")
    covariance = np.array(given, dtype=float)
    if name != "covariance_xy":
        require(
            (covariance == covariance.T).all(), name, "it is not symmetric", "check its entries"
        )
        variances = covariance if covariance.ndim == 1 else covariance.diagonal()
        require((variances >= 0).all(), name, "a variance is negative", "check the diagonal")
    return covariance


def _require_possible(errors: Errors) -> None:
    cause, remedy = "it is not positive semi-definite", "no errors can have it; check its entries"
    for axis, matrix in (("x", errors.x), ("y", errors.y), ("xy", errors.joint)):
        require(_least_eigenvalue(matrix) > -_ROUNDING, f"covariance_{axis}", cause, remedy)
    sizes = [float(matrix.trace()) or 1.0 for matrix in (errors.x, errors.y)]
    least = _least_eigenvalue(errors.x / sizes[0] + errors.y / sizes[1])
    cause = "it is singular, so some combination of the points would be exact"
    remedy = "give each point an error of its own, besides those that it shares"
    require(least > _ROUNDING, "covariance_y", cause, remedy)


def _least_eigenvalue(matrix: Array) -> float:
    sizes = np.sqrt(matrix.diagonal())
    if matrix[sizes == 0].any():
        return -1.0
    sizes[sizes == 0] = 1.0
    return float(np.linalg.eigvalsh(matrix / sizes / sizes[:, None])[0])
