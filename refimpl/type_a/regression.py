"""Least squares on several predictors."""

from collections.abc import Sequence
from dataclasses import dataclass

from refimpl.errors import require
from refimpl.exact import as_integers, exact, root
from refimpl.least_squares import design


@dataclass(frozen=True)
class Regression:
    """Coefficients and their classical u, in y's unit per predictor's; any intercept is first."""

    estimates: tuple[float, ...]
    u_classical: tuple[float, ...]
    residual_sd: float
    dof: int
    sensitivities: tuple[float, ...]  # to the data: the uncertainties for unit noise


def regression(
    predictors: Sequence[Sequence[float]], y: Sequence[float], intercept: bool = True
) -> Regression:
    """Fit y = b₀ + Σ bⱼ·xⱼ by least squares, in exact arithmetic (Dorozhovets, eq. 2 and 6).

    ``predictors`` has a list of values for each xⱼ, and bⱼ is in the unit of ``y`` per that of xⱼ.
    Without ``intercept`` there is no b₀.
    """
    for index, column in enumerate(predictors):
        cause = f"{len(column)} values for {len(y)} of y"
        require(len(column) == len(y), f"x.{index}", cause, "give a list for each predictor")
    columns = [as_integers([exact(value) for value in column]) for column in predictors]
    columns = [([1] * len(y), 1), *columns] if intercept else columns
    cause = f"{len(y)} points leave no degree of freedom for {len(columns)} coefficients"
    require(len(y) > len(columns), "y", cause, "add points")
    fitted = design(columns)
    b, residual_sum = fitted.solve([exact(value) for value in y])
    variance = residual_sum / fitted.dof
    u = (root(variance * row[i]) for i, row in enumerate(fitted.inverse))
    unit = tuple(root(row[i]) for i, row in enumerate(fitted.inverse))
    return Regression(tuple(map(float, b)), tuple(u), root(variance), fitted.dof, unit)
