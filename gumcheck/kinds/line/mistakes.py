"""Mistakes in fitting a line to points with uncertainties, and in reading it."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.base import each
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from gumcheck.kinds.line import PROBLEM

FAULTS = Faults()
_OF_LINE = ("b0.estimate", "b1.estimate", "b0.u", "b1.u", "cov.b0.b1")


def _has_fixed_intercept(data: Data) -> bool:
    return data.get("intercept", True) is not True


def _drop_rescaled(data: Data) -> None:
    for reading in (*data.get("inverse", []), *data.get("forward", [])):
        reading.pop("rescaled", None)


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 6", "iso28037-6-unequal-weights")
def line_weights_not_squared(data: Data) -> Values | None:
    """The squared residuals are weighted by 1/u.
    Weight them by 1/u². Some routines square the weights that they are given, and some do not."""
    if "u_y" not in data or "u_x" in data:
        return None
    wrong = correct_results("line", data | {"u_y": np.sqrt(data["u_y"]).tolist()})
    return {name: wrong[name] for name in _OF_LINE if name in wrong}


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
        _drop_rescaled(data)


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
    if "u_x" not in data or "u_y" not in data or _has_fixed_intercept(data):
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
def coefficients_taken_as_independent(data: Data) -> Values | None:
    """A value read from the line leaves out the covariance of intercept and slope.
    Add the term 2·x·cov(b0, b1)."""
    if _has_fixed_intercept(data):
        return None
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
        reading.pop("rescaled", None)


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
    if _has_fixed_intercept(data):
        return None
    x, y = np.array([data["x"], data["y"]], dtype=float)
    w = np.array(each(data["u_y"], x.size), dtype=float) ** -2
    determinant = w.sum() * (w @ x**2) - (w @ x) ** 2
    slope = (w.sum() * (w @ (x * y)) - (w @ x) * (w @ y)) / determinant
    return {"b1.estimate": slope, "b1.u": math.sqrt(w.sum() / abs(determinant))}


@FAULTS.misread("line", "ISO/TS 28037 annex E", "trap-line-rescaled-reading")
def reading_not_rescaled(data: Data) -> None:
    """The points' uncertainties are rescaled, and that of a reading on the same scale is not.
    Multiply the reading's uncertainty by √(χ²/dof) too."""
    _drop_rescaled(data)


@FAULTS.misread("line", "ISO/TS 28037 annex E", "trap-line-weights-x")
def relative_weights_squared(data: Data) -> None:
    """Weights of 1/x or 1/y are applied to the residuals, and so are squared with them.
    Apply them to the squared residuals: 1/x means a variance in proportion to x."""
    if data.get("weights") in ("1/x", "1/y"):
        data["weights"] += "^2"


@FAULTS.miscomputed("line", "ISO/TS 28037 clause 11", "trap-line-weights-x-squared")
def reading_given_mean_weight(data: Data) -> Values | None:
    """A reading is read back from a weighted line with the points' mean weight.
    Give it the weight that a point would have at its x or y."""
    if "weights" not in data:
        return None
    sd = correct_results("line", data)["residual_sd"]
    readings = [{"u": sd} | reading for reading in data.get("inverse", [])]
    wrong = correct_results("line", data | {"inverse": readings})
    return {f"x{index}.u": wrong[f"x{index}.u"] for index in range(len(readings))}


@FAULTS.misread("line", "ISO/TS 28037 clause 6", "trap-line-fixed-intercept")
def fixed_intercept_fitted(data: Data) -> None:
    """An intercept is fitted although the problem fixes it.
    Subtract the intercept from y, and fit the slope alone."""
    if _has_fixed_intercept(data):
        del data["intercept"]


@FAULTS.miscomputed("line", "ISO/TS 28037 annex E", "trap-line-origin")
def fixed_intercept_costs_a_degree(data: Data) -> Values | None:
    """The scatter about a line with a fixed intercept is given n − 2 degrees of freedom.
    Only the slope is fitted, so it has n − 1."""
    if not (_has_fixed_intercept(data) and PROBLEM.model_validate(data).has_unknown_scale):
        return None
    right = correct_results("line", data)
    if (dof := right["dof"]) < 2:
        return None
    scaled = right.keys() & {"b1.u", "residual_sd"}
    return {name: right[name] * math.sqrt(dof / (dof - 1)) for name in scaled} | {"dof": dof - 1}
