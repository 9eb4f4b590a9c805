"""Mistakes in an instrument's class."""

import math
from collections.abc import Callable

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.accuracy_class import AccuracyClassProblem
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from refimpl.accuracy_class import Passes, characteristic

FAULTS = Faults()
_PAPER = "Tokarska and Gniotek"
_OF_PASSES = ("standards", "up", "down", "ideal", "ideal_formula")


def _class_from(data: Data, u_a: float) -> Values:
    """Return all that follows from another Type A uncertainty of the passes' corrections."""
    summary = {key: value for key, value in data.items() if key not in _OF_PASSES}
    return correct_results("accuracy-class", summary | {"u_a_corrections": u_a})


def _rounded_by(data: Data, rounding: Callable[[float], int]) -> Values:
    correct = correct_results("accuracy-class", data)
    index = math.hypot(correct["U_corrections"], correct["U_repeats"]) / data["span"] * 100
    place = -1 if data.get("rounding") == "one-decimal" else math.floor(math.log10(index or 1))
    step = 1 if index >= 1 else 10.0**place
    kappa = round(rounding(index / step) * step, 12)
    return {"class": kappa, "u_b": kappa * data["span"] / 100 / math.sqrt(3)}


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} 2.4", "tokarska-omron-displacement-sensor")
def sd_of_corrections(data: Data) -> Values | None:
    """The corrections' Type A uncertainty is their standard deviation, as the paper's text says.
    Its figures use the standard deviation of their mean."""
    if "up" not in data:
        return None
    correct = correct_results("accuracy-class", data)
    return _class_from(data, correct["u_a_corrections"] * correct["corrections"] ** 0.5)


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} eq. 2, 3", "trap-accuracy-class-theoretical")
def corrections_signed(data: Data) -> Values | None:
    """The corrections keep their signs.
    They are magnitudes."""
    passes = AccuracyClassProblem.model_validate(data).instrument().corrections
    if not isinstance(passes, Passes):
        return None
    curve = characteristic(passes, data["span"])
    rows = (row for b in (curve.up, curve.down) for row in zip(b.ideal, b.indications, strict=True))
    signed = np.array([float(ideal - y) for ideal, indications in rows for y in indications])
    return _class_from(data, float(signed.std(ddof=1)) / math.sqrt(signed.size))


@FAULTS.misread("accuracy-class", f"{_PAPER} 2.1", "trap-accuracy-class-theoretical")
def falling_pass_reversed(data: Data) -> None:
    """A falling pass is matched to the standards in rising order.
    It is in the order measured, from the last standard but one."""
    for row in data.get("down", []):
        row.reverse()


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} 2.6", "trap-accuracy-class-just-above")
def class_rounded_to_nearest(data: Data) -> Values:
    """The class is rounded to the nearest.
    It is always rounded up."""
    return _rounded_by(data, round)


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} 2.6", "trap-accuracy-class-boundary")
def ceiling_of_rounding_error(data: Data) -> Values:
    """The class is the ceiling of a floating-point quotient, so an index on a boundary goes up.
    Round in decimal, or allow for the last bits before taking the ceiling."""
    return _rounded_by(data, math.ceil)
