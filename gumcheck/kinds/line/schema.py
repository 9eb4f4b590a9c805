"""The [problem] table of a line."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, TypeAdapter, model_validator

from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number, Numbers, each
from gumcheck.kinds.common.readings import MAX_PREDICTIONS, Reading
from refimpl.errors import ProblemError, located, require
from refimpl.line import Points
from refimpl.line.analytic import CovarianceForm
from refimpl.line.points import Covariance
from refimpl.line.weights import Weights

_MAX_POINTS, _MAX_CORRELATED = 10_000, 200
RESCALING = ("always", "if-larger")
Matrix = list[list[Number]]
Weighting = Literal["1/x", "1/x^2", "1/x²", "1/y", "1/y^2", "1/y²"]
_AXIS_AND_POWER = {"1/x": ("x", 1), "1/x^2": ("x", 2), "1/y": ("y", 1), "1/y^2": ("y", 2)}
_RESCALED = "its uncertainty is rescaled with the points'"


def _flag_or_number(value: Any) -> Any:
    """Check what is no flag as a number, so that a fault is reported once."""
    if isinstance(value, bool):
        return value
    return TypeAdapter(Number, config=Table.model_config).validate_python(value)


Intercept = Annotated[bool | Number, BeforeValidator(_flag_or_number)]


class LineReading(Reading):
    rescaled: bool | None = entry(_RESCALED, default=None)


class Stimulus(Table):
    x: Number = entry("x", "{x}")
    u: Number = entry("its uncertainty", "{x}", "x", default=0.0, ge=0)
    u_y: Number = entry("uncertainty of a new reading there", "{y}", default=0.0, ge=0)
    count: int | None = entry("new readings averaged there", default=None, ge=1, le=10**9)
    rescaled: bool | None = entry(_RESCALED, default=None)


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
    weights: Weighting | None = entry("Weights", default=None)
    intercept: Intercept = entry("Intercept", "{y}", default=True)
    rescale: Literal["never", "always", "if-larger"] = entry("Rescaled by χ²", default="never")
    fit_covariance: CovarianceForm = entry("Covariance of the fit", default="normal-matrix")
    inverse: list[LineReading] = entry("Reading", default=[], max_length=MAX_PREDICTIONS)
    forward: list[Stimulus] = entry("Prediction", default=[], max_length=MAX_PREDICTIONS)
    standard_addition: bool = entry("Standard addition", default=False)
    cmc: Cmc | None = entry(CMC, "{y}", default=None)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        for keys in (("u_x", "covariance_x"), ("u_y", "covariance_y"), ("r_xy", "covariance_xy")):
            if self._has(*keys):
                self.one_of(*keys)
        if self.weights:
            stated = ("u_y", "covariance_y", "u_x", "covariance_x", "r_xy")
            self.forbid_keys(*stated, because="with 'weights', the scatter gives the uncertainty")
        if self._has("r_xy"):
            self.require_keys("u_x", "u_y", because="'r_xy' is their correlation")
        if self._has("u_x", "covariance_x") and self.states_no_u:
            self.require_keys("u_y", because="a fit weighs it against that of x; it may be 0")
        if not self._has("u_x", "covariance_x"):
            self.forbid_keys("covariance_xy", because="x is exact")
        if self.standard_addition and self.fixed_intercept is not None:
            cause = "standard addition finds the content from the intercept, so it cannot be fixed"
            raise invalid("intercept", cause, "remove it")
        if self.standard_addition and self.weighted_axis == "x":
            cause = "the scatter grows with the whole content, and x is only what was added"
            raise invalid("weights", cause, 'use "1/y" or "1/y^2"')
        return self

    @model_validator(mode="after")
    def _new_readings_fit(self) -> Self:
        for index, reading in enumerate(self.inverse):
            if reading.u is None and self.common_u is None:
                remedy = "add it: the points have no one uncertainty that it could take"
                raise invalid(f"inverse.{index}.u", "'u' is missing", remedy)
        for index, at in enumerate(self.forward):
            if at.count and (at.u_y or not self.weights):
                cause = "'count' is for readings that take their uncertainty from 'weights'"
                raise invalid(f"forward.{index}.count", cause, "give their mean's u as 'u_y' alone")
        for place, (u, rescaled) in self.new_readings.items():
            if rescaled is not None and not (u and self.rescales_stated_u):
                remedy = "remove it: it is for a stated u, where 'rescale' rescales the points' u"
                raise invalid(f"{place}.rescaled", "'rescaled' would have no effect", remedy)
        return self

    @property
    def new_readings(self) -> dict[str, tuple[float | None, bool | None]]:
        """Return each new reading's stated u and whether it is rescaled, by its place."""
        inverse = {f"inverse.{i}": (r.u, r.rescaled) for i, r in enumerate(self.inverse)}
        forward = {f"forward.{i}": (at.u_y, at.rescaled) for i, at in enumerate(self.forward)}
        return inverse | forward

    def _has(self, *keys: str) -> bool:
        return any(getattr(self, key) is not None for key in keys)

    @property
    def states_no_u(self) -> bool:
        return not self._has("u_y", "covariance_y")

    @property
    def rescales_stated_u(self) -> bool:
        return not self.states_no_u and self.rescale in RESCALING

    @property
    def fixed_intercept(self) -> float | None:
        """Return the y that the line must have at x = 0; None where that is fitted."""
        return None if self.intercept is True else float(self.intercept)

    @property
    def span(self) -> tuple[float, float]:
        """Return the least and the greatest x. A fixed intercept counts as a point at x = 0."""
        x = self.x if self.fixed_intercept is None else [0.0, *self.x]
        return min(x), max(x)

    @property
    def ascii_weights(self) -> str:
        return (self.weights or "").replace("²", "^2")

    @property
    def weighted_axis(self) -> str | None:
        return _AXIS_AND_POWER[self.ascii_weights][0] if self.weights else None

    @cached_property
    def relative_weights(self) -> Weights | None:
        if not self.weights:
            return None
        axis, power = _AXIS_AND_POWER[self.ascii_weights]
        with located(axis):
            return Weights(getattr(self, axis), power)

    def u_like_points(self, x: float, y: float) -> float:
        """Return the u that a point at (x, y) would have, before it is rescaled."""
        if weights := self.relative_weights:
            return math.sqrt(weights.variance(x if self.weighted_axis == "x" else y))
        return self.common_u or 0.0

    @property
    def has_unknown_scale(self) -> bool:
        return self.states_no_u or self.rescale == "always"

    @property
    def common_u(self) -> float | None:
        """Return the u of y, if every point has the same. It is 1 where none is stated."""
        sizes = {1.0} if self.states_no_u else set(each(self.u_y or [], 1))
        return sizes.pop() if len(sizes) == 1 else None

    def points(self) -> Points:
        count = len(self.x)
        cause = f"there are {len(self.y)} values of y for {count} of x"
        require(len(self.y) == count, "y", cause, "give one for each")
        fitted = 2 if self.fixed_intercept is None else 1
        cause = "so few points leave no scatter from which to take the uncertainty"
        require(count > fitted or not self.has_unknown_scale, "x", cause, "give more points")
        u_x, u_y, r = (self._series(key) for key in ("u_x", "u_y", "r_xy"))
        if self.states_no_u:
            u_y = list(map(self.u_like_points, self.x, self.y))
        of_y = _matrix_or(self.covariance_y, [u * u for u in u_y])
        of_x = _matrix_or(self.covariance_x, [u * u for u in u_x] or [0.0] * count)
        cross = np.prod([r, u_x, u_y], axis=0).tolist() if r else [0.0] * count
        of_xy = _matrix_or(self.covariance_xy, cross)
        try:
            return Points(self.x, self.y, of_y, of_x, of_xy, self.fixed_intercept)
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
