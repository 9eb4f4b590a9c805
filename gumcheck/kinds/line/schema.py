"""The [problem] table of a line."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number, Numbers, each
from gumcheck.kinds.common.readings import MAX_PREDICTIONS, Reading
from refimpl.errors import ProblemError, require
from refimpl.line import Points
from refimpl.line.analytic import CovarianceForm
from refimpl.line.points import Covariance

_MAX_POINTS, _MAX_CORRELATED = 10_000, 200
Matrix = list[list[Number]]


class Stimulus(Table):
    x: Number = entry("x", "{x}")
    u: Number = entry("its uncertainty", "{x}", "x", default=0.0, ge=0)
    u_y: Number = entry("uncertainty of a new reading there", "{y}", default=0.0, ge=0)


class LineTable(Expanded):
    x: list[Number] = entry("x", "{x}", max_length=_MAX_POINTS)
    y: list[Number] = entry("y", "{y}", max_length=_MAX_POINTS)
    u_x: Numbers | None = entry("Uncertainty of x", "{x}", "x", default=None)
    u_y: Numbers | None = entry("Uncertainty of y", "{y}", "y", default=None)
    r_xy: Numbers | None = entry("Correlation of each x with its y", default=None)
    covariance_x: Matrix | None = entry(
        "Covariance of x", "{x*x}", default=None, max_length=_MAX_CORRELATED
    )
    covariance_y: Matrix | None = entry(
        "Covariance of y", "{y*y}", default=None, max_length=_MAX_CORRELATED
    )
    covariance_xy: Matrix | None = entry(
        "Covariance of x (rows) with y", "{x*y}", default=None, max_length=_MAX_CORRELATED // 5
    )
    rescale: Literal["never", "always", "if-larger"] = entry("Rescaled by χ²", default="never")
    fit_covariance: CovarianceForm = entry("Covariance of the fit", default="normal-matrix")
    inverse: list[Reading] = entry("Reading", default=[], max_length=MAX_PREDICTIONS)
    forward: list[Stimulus] = entry("Prediction", default=[], max_length=MAX_PREDICTIONS)
    standard_addition: bool = entry("Standard addition", default=False)
    cmc: Cmc | None = entry(CMC, "{y}", default=None)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        for keys in (("u_x", "covariance_x"), ("u_y", "covariance_y"), ("r_xy", "covariance_xy")):
            if self._has(*keys):
                self.one_of(*keys)
        if self._has("r_xy"):
            self.require_keys("u_x", "u_y", because="'r_xy' is their correlation")
        if self._has("u_x", "covariance_x") and self.is_unweighted:
            self.require_keys("u_y", because="a fit weighs it against that of x; it may be 0")
        if not self._has("u_x", "covariance_x"):
            self.forbid_keys("covariance_xy", because="x is exact")
        for index, reading in enumerate(self.inverse):
            if reading.u is None and self.common_u is None:
                remedy = "add it: the points have no one uncertainty that it could take"
                raise invalid(f"inverse.{index}.u", "'u' is missing", remedy)
        return self

    def _has(self, *keys: str) -> bool:
        return any(getattr(self, key) is not None for key in keys)

    @property
    def is_unweighted(self) -> bool:
        return not self._has("u_y", "covariance_y")

    @property
    def has_unknown_scale(self) -> bool:
        return self.is_unweighted or self.rescale == "always"

    @property
    def common_u(self) -> float | None:
        """Return the u of y, if every point has the same. It is 1 where none is stated."""
        sizes = {1.0} if self.is_unweighted else set(each(self.u_y or [], 1))
        return sizes.pop() if len(sizes) == 1 else None

    def points(self) -> Points:
        count = len(self.x)
        cause = f"there are {len(self.y)} values of y for {count} of x"
        require(len(self.y) == count, "y", cause, "give one for each")
        cause = "two points leave no scatter from which to take the uncertainty"
        require(count > 2 or not self.has_unknown_scale, "x", cause, "give more points")
        u_x, u_y, r = (self._series(key) for key in ("u_x", "u_y", "r_xy"))
        of_y = _matrix_or(self.covariance_y, [u * u for u in u_y] or [1.0] * count)
        of_x = _matrix_or(self.covariance_x, [u * u for u in u_x] or [0.0] * count)
        cross = np.prod([r, u_x, u_y], axis=0).tolist() if r else [0.0] * count
        try:
            return Points(self.x, self.y, of_y, of_x, _matrix_or(self.covariance_xy, cross))
        except ProblemError as error:
            place = "r_xy" if error.place == "covariance_xy" and r else error.place
            raise ProblemError(place, error.cause, error.remedy) from None

    def _series(self, key: str) -> list[float]:
        if (given := getattr(self, key)) is None:
            return []
        values, count = each(given, len(self.x)), len(self.x)
        cause = f"there are {len(values)} of '{key}' for {count} points"
        require(len(values) == count, key, cause, "give one for each, or one number for all")
        least, most = (-1, 1) if key == "r_xy" else (0, math.inf)
        for value in (value for value in values if not least <= value <= most):
            cause = f"{value:g} is {'no correlation coefficient' if least else 'negative'}"
            raise ProblemError(key, cause, "check it")
        return values


def _matrix_or(matrix: Matrix | None, diagonal: list[float]) -> Covariance:
    return diagonal if matrix is None else matrix
