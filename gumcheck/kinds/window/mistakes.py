"""Mistakes in an algorithm's errors."""

import math

import numpy as np
from scipy.special import ndtri

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from refimpl.montecarlo import Settings

FAULTS = Faults()
_PAPER = "Jakubiec and Topór-Kamiński"


def _drifts(data: Data, correct: Values) -> tuple[float, float]:
    """Return the standard deviations of the slope and the zero drift, with their signs."""
    converter = data["converter"]
    u = converter.get("temperature_half_range", 0) / math.sqrt(3)
    slope = u * converter.get("gain_drift", 0) * correct["estimate"]
    return slope, u * converter.get("zero_drift", 0)


def _with_temperature(correct: dict[str, float], u: float) -> Values:
    return {"u_temperature": u, "u": math.hypot(correct["u_quantisation"], correct["u_noise"], u)}


@FAULTS.miscomputed("window", f"{_PAPER} eq. 19", "trap-window-drift-dominates")
def constant_error_averaged(data: Data) -> Values:
    """An error that is the same in every sample is averaged down like noise.
    It is multiplied by the sum of the coefficients, k_B."""
    correct = correct_results("window", data)
    if not correct["k_b"]:
        return _with_temperature(correct, correct["k_a"] * abs(_drifts(data, correct)[1]))
    return _with_temperature(
        correct, correct["u_temperature"] * correct["k_a"] / abs(correct["k_b"])
    )


@FAULTS.miscomputed("window", f"{_PAPER} eq. 31", "jakubiec-example-3")
def drifts_independent(data: Data) -> Values:
    """Zero and slope drift are combined in quadrature.
    One temperature drives both: add them with their signs."""
    correct = correct_results("window", data)
    slope, zero = _drifts(data, correct)
    independent = math.hypot(slope, correct["k_b"] * zero)
    return _with_temperature(correct, independent) if slope and zero else {}


@FAULTS.miscomputed("window", f"{_PAPER} eq. 9", "trap-window-negative-coefficients")
def noise_added_linearly(data: Data) -> Values:
    """Random errors are propagated by the sum of the coefficients' magnitudes.
    They are independent: k_A is the root of the sum of squares."""
    correct, k = correct_results("window", data), sum(map(abs, data["coefficients"]))
    parts = {name: correct[name] * k / correct["k_a"] for name in ("u_quantisation", "u_noise")}
    return parts | {"k_a": k, "u": math.hypot(*parts.values(), correct["u_temperature"])}


@FAULTS.miscomputed("window", f"{_PAPER} eq. 35", "trap-window-drift-dominates")
def drift_taken_as_normal(data: Data) -> Values:
    """U is a normal coverage factor times u.
    Convolve with the rectangular temperature error."""
    return {"U": correct_results("window", data)["u"] * ndtri((1 + data.get("coverage", 0.95)) / 2)}


@FAULTS.misread("window", f"{_PAPER} eq. 15", "jakubiec-example-1")
def quantum_as_half_width(data: Data) -> None:
    """The quantisation error is taken to lie within a whole quantum either way.
    It lies within ±q/2, so its standard deviation is q/√12."""
    if quantum := data["converter"].get("quantum"):
        data["converter"]["quantum"] = 2 * quantum


@FAULTS.misread("window", f"{_PAPER} eq. 4", "trap-window-negative-coefficients")
def window_shifted(data: Data) -> None:
    """The coefficients meet the samples one place late.
    Check the first index of the window."""
    if "samples" in data:
        data["samples"] = [*data["samples"][1:], data["samples"][0]]


@FAULTS.add(
    "window", f"{_PAPER} Experiment 2", "trap-window-drift-dominates", lambda f: f, ("monte-carlo",)
)
def temperature_drawn_per_sample(data: Data, settings: Settings) -> Values | None:
    """The simulation draws a new temperature for every sample.
    Draw one for each window."""
    signal, converter, a = data.get("signal", {}), data["converter"], np.array(data["coefficients"])
    if (true := data.get("samples", signal.get("value"))) is None:
        return None
    rng = np.random.default_rng(settings.seed)
    shape = (min(settings.trials, 10**7 // a.size), a.size)
    temperature = converter.get("temperature_half_range", 0) * rng.uniform(-1, 1, shape)
    seen = true + rng.normal(0, converter.get("noise", 0), shape)
    seen += converter.get("zero_drift", 0) * temperature
    seen /= 1 + converter.get("gain_drift", 0) * temperature
    if quantum := converter.get("quantum"):
        seen = quantum * np.round(seen / quantum)
    return {"u": float((seen @ a).std())}
