"""Mistakes in a fit on several predictors."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values
from refimpl.arrays import Array

FAULTS = Faults()


def by_normal_equations(indices: range, matrix: Array, y: Array) -> Values:
    """Fit by inverting XᵀX. ``indices`` number the coefficients of the matrix's columns."""
    inverse = np.linalg.inv(matrix.T @ matrix)
    b = inverse @ (matrix.T @ y)
    sd = np.linalg.norm(y - matrix @ b) / math.sqrt(len(y) - len(b))
    values = {"residual_sd": float(sd)}
    for index, estimate, factor in zip(indices, b, inverse.diagonal(), strict=True):
        values |= {f"b{index}.estimate": estimate, f"b{index}.u_classical": sd * abs(factor) ** 0.5}
    return values


@FAULTS.miscomputed(
    "regression", "NIST StRD, linear regression", "trap-regression-collinear", erratic=True
)
def regression_by_normal_equations(data: Data) -> Values:
    """Several predictors are fitted by inverting XᵀX, which squares the condition number.
    Use a QR or singular-value decomposition."""
    y, intercept = np.array(data["y"], dtype=float), data.get("intercept", True)
    matrix = np.array([*[np.ones(y.size)] * intercept, *data["x"]], dtype=float).T
    return by_normal_equations(range(not intercept, len(data["x"]) + 1), matrix, y)
