"""Mistakes in fitting a line to points with uncertainties, and in reading it."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.base import each
from gumcheck.kinds.common.fault import Faults, Values, correct_results

FAULTS = Faults()
_OF_LINE = ("b0.estimate", "b1.estimate", "b0.u", "b1.u", "cov.b0.b1")


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 6", "iso28037-6-unequal-weights")
def line_weights_not_squared(data: Data) -> Values | None:
    """The squared residuals are weighted by 1/u.
    Weight them by 1/u². Some routines square the weights that they are given, and some do not."""
    if "u_y" not in data or "u_x" in data:
        return None
    wrong = correct_results("line", data | {"u_y": np.sqrt(data["u_y"]).tolist()})
    return {name: wrong[name] for name in _OF_LINE}


@FAULTS.misread("line", "ISO/TS 28037 clause 6", "iso28037-6-equal-weights")
def line_rescaled_unasked(data: Data) -> None:
    """The covariance is multiplied by χ²/dof, although the tool does not declare that.
    Take stated uncertainties as known, or declare the convention rescale = "always"."""
    if "u_y" in data and data.get("rescale") != "always":
        data["rescale"] = "always"


@FAULTS.misread("line", "ISO/TS 28037 annex E", "iso28037-e-unknown-scale")
def unknown_scale_taken_as_one(data: Data) -> None:
    """Weights that are only relative are taken as uncertainties.
    Multiply the covariance by χ²/(n − 2)."""
    if data.get("rescale") == "always":
        data["rescale"] = "never"


@FAULTS.misread("line", "ISO/TS 28037 clause 7", "iso28037-7-both-axes")
def x_taken_as_exact(data: Data) -> None:
    """The uncertainty of the points' x is left out.
    Minimise the weighted distances in both axes."""
    for key in ("u_x", "r_xy", "covariance_x", "covariance_xy"):
        data.pop(key, None)


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 7", "pearson-york")
def effective_variance_iteration(data: Data) -> Values | None:
    """Uncertain x is handled by repeating a weighted fit with the variance u²(y) + b²u²(x).
    That does not minimise χ², since the weights depend on the slope. Fit at the adjusted points."""
    if "u_x" not in data or "u_y" not in data:
        return None
    (u_x, u_y), slope = (np.array(each(data[key], len(data["x"]))) for key in ("u_x", "u_y")), 1.0
    for _ in range(100):
        slope, intercept = np.polyfit(data["x"], data["y"], 1, w=1 / np.hypot(u_y, slope * u_x))
    return {"b0.estimate": intercept, "b1.estimate": slope}


@FAULTS.misread("line", "ISO/TS 28037 clauses 8 to 10", "iso28037-9-correlated-y")
def points_taken_as_independent(data: Data) -> None:
    """Only the diagonal of the points' covariance matrix is used.
    An error that the points share does not average out: use the whole matrix."""
    for key in ("r_xy", "covariance_xy"):
        data.pop(key, None)
    for key in {"covariance_x", "covariance_y"} & data.keys():
        data[key] = np.diag(np.diag(data[key])).tolist()


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 11", "trap-line-standard-addition")
def coefficients_taken_as_independent(data: Data) -> Values:
    """A value read from the line leaves out the covariance of intercept and slope.
    Add the term 2·x·cov(b0, b1)."""
    right, wrong = correct_results("line", data), {}
    places = {f"y{i}": (at["x"], 1.0) for i, at in enumerate(data.get("forward", []))}
    for i in range(len(data.get("inverse", []))):
        places[f"x{i}"] = right[f"x{i}.estimate"], right["b1.estimate"]
    if data.get("standard_addition"):
        places["addition"] = -right["addition.estimate"], right["b1.estimate"]
    for name, (x, slope) in places.items():
        variance = right[f"{name}.u"] ** 2 - 2 * x * right["cov.b0.b1"] / slope**2
        wrong[f"{name}.u"] = math.sqrt(variance)
    return wrong


@FAULTS.misread("line", "ISO/TS 28037 clause 11", "iso28037-6-equal-weights")
def new_reading_taken_as_exact(data: Data) -> None:
    """An x that is read back has the uncertainty of the line alone.
    Add that of the new reading, over the slope."""
    for reading in data.get("inverse", []):
        reading["u"] = 0.0


@FAULTS.misread("line", "EURACHEM/CITAC CG 4, E.4", "trap-line-replicates")
def replicates_not_counted(data: Data) -> None:
    """The mean of several new readings is given the uncertainty of one.
    Divide the reading's variance by their number, and leave that of the line."""
    for reading in data.get("inverse", []):
        reading.pop("count", None)
        if isinstance(reading["y"], list):
            reading["y"] = float(np.mean(reading["y"]))


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 6", "trap-line-offset", erratic=True)
def line_by_raw_sums(data: Data) -> Values | None:
    """The slope is computed from Σw·x² and (Σw·x)², which cancel where x is far from zero.
    Subtract the weighted mean of x first."""
    if "u_y" not in data or "u_x" in data or data.get("rescale", "never") != "never":
        return None
    x, y = np.array([data["x"], data["y"]], dtype=float)
    w = np.array(each(data["u_y"], x.size), dtype=float) ** -2
    determinant = w.sum() * (w @ x**2) - (w @ x) ** 2
    slope = (w.sum() * (w @ (x * y)) - (w @ x) * (w @ y)) / determinant
    return {"b1.estimate": slope, "b1.u": math.sqrt(w.sum() / abs(determinant))}
