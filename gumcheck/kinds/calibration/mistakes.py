"""Mistakes in a calibration curve."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from gumcheck.kinds.regression.mistakes import by_normal_equations
from refimpl.arrays import Array

FAULTS = Faults()
_INSTRUMENTS = ("x_instrument", "y_instrument")


def _powers(data: Data) -> range:
    return range(not data.get("intercept", True), data["degree"] + 1)


def _quantities(data: Data) -> list[str]:
    """Return the names of the coefficients, the curve's points and the x that are read back."""
    points, readings = (range(len(data.get(key, []))) for key in ("at", "inverse"))
    names = [f"b{m}" for m in _powers(data)]
    return names + [f"curve{i}" for i in points] + [f"x{i}" for i in readings]


def _design(data: Data, x: list[float]) -> tuple[range, Array]:
    powers = _powers(data)
    return powers, np.array(x, dtype=float)[:, None] ** np.array(powers)


@FAULTS.miscomputed(
    "calibration", "Dorozhovets eq. 2", "trap-calibration-far-from-zero", erratic=True
)
def normal_equations(data: Data) -> Values | None:
    """A polynomial is fitted by inverting ΦᵀΦ in the raw powers of x.
    Centre and scale x, and use a QR decomposition."""
    if "y" not in data or len(set(data["x"])) <= data["degree"]:
        return None
    return by_normal_equations(*_design(data, data["x"]), np.array(data["y"], dtype=float))


@FAULTS.miscomputed("calibration", "JCGM 100 H.3.2", "refusal-underdetermined-fit")
def rank_unchecked(data: Data) -> Values | None:
    """One of the many solutions is returned for points that do not determine the polynomial.
    Check the rank, and refuse."""
    if "y" not in data or len(set(data["x"])) > data["degree"]:
        return None
    powers, matrix = _design(data, data["x"])
    b = np.linalg.lstsq(matrix, np.array(data["y"], dtype=float))[0]
    return {f"b{m}.estimate": estimate for m, estimate in zip(powers, b, strict=True)}


@FAULTS.miscomputed("calibration", "Dorozhovets eq. 7", "gum-h3-thermometer")
def residuals_over_n_minus_1(data: Data) -> Values | None:
    """The residual variance is divided by n − 1.
    Divide by the number of points less the number of coefficients."""
    if "y" not in data:
        return None
    correct = correct_results("calibration", data)
    factor = math.sqrt(correct["dof"] / (len(data["x"]) - 1))
    scaled = ["residual_sd", *(f"{name}.u_classical" for name in _quantities(data))]
    return {name: correct[name] * factor for name in scaled}


@FAULTS.miscomputed("calibration", "JCGM 100 H.3.4", "trap-calibration-far-from-zero")
def coefficient_covariance_ignored(data: Data) -> Values:
    """The curve's uncertainty is formed as if the coefficients were independent.
    Include their covariances."""
    correct, (powers, rows) = (
        correct_results("calibration", data),
        _design(data, data.get("at", [])),
    )
    u = np.array([correct[f"b{m}.u_classical"] for m in powers])
    return {f"curve{i}.u_classical": float(np.linalg.norm(row * u)) for i, row in enumerate(rows)}


@FAULTS.miscomputed("calibration", "Dorozhovets eq. 13", "dorozhovets-section-2.2-dof-3")
def classical_for_posterior(data: Data) -> Values:
    """The classical Type A uncertainty is reported as the posterior one.
    Multiply it by √(d/(d − 2))."""
    correct = correct_results("calibration", data)
    values = {}
    for name in _quantities(data):
        values[f"{name}.u_a"] = classical = correct[f"{name}.u_classical"]
        values[f"{name}.u"] = math.hypot(classical, correct[f"{name}.u_b"])
    return values


@FAULTS.misread("calibration", "Dorozhovets eq. 57", "trap-calibration-instruments")
def percent_unconverted(data: Data) -> None:
    """An instrument's limits are used in percent.
    Divide them by 100."""
    for instrument in (data[key] for key in _INSTRUMENTS if key in data):
        instrument |= {key: 100 * instrument.get(key, 0) for key in ("of_reading", "of_range")}


@FAULTS.misread("calibration", "Dorozhovets eq. 32 to 35", "trap-calibration-instruments")
def offset_and_gain_independent(data: Data) -> None:
    """An instrument's offset and gain are independent, within ±dR and ±c.
    They share one limit of error: use the covariance of eq. 34."""
    for instrument in (data[key] for key in _INSTRUMENTS if key in data):
        if "of_range" in instrument:  # the same offset over an endless range has no bearing on gain
            instrument |= {
                "of_range": instrument["of_range"] / 1e20,
                "range": instrument["range"] * 1e20,
            }


@FAULTS.misread("calibration", "Dorozhovets eq. 30", "trap-calibration-instruments")
def x_taken_as_exact(data: Data) -> None:
    """The instrument that measured x is left out.
    Its offset and gain move the coefficients too."""
    data.pop("x_instrument", None)


@FAULTS.misread("calibration", "Dorozhovets section 2.2", "trap-calibration-origin")
def intercept_always_fitted(data: Data) -> None:
    """An intercept is fitted to a curve that must pass through the origin.
    Leave the constant out of the design."""
    if "y" in data:
        data.pop("intercept", None)


@FAULTS.misread("calibration", "EURACHEM/CITAC CG 4, E.4", "quam-a5-calibration-curve")
def scatter_of_new_reading_left_out(data: Data) -> None:
    """An x that is read back from the curve has the curve's uncertainty alone.
    Add the residual variance over the number of new readings."""
    for reading in data.get("inverse", []):
        reading["u"] = 0.0
