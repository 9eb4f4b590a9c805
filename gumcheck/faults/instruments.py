"""Mistakes with instruments' limits: the ``worst-case`` and ``accuracy-class`` kinds."""

import math
from collections.abc import Callable

import numpy as np

from gumcheck.faults.fault import Data, Faults, Values, rightly
from gumcheck.kinds.accuracy_class import AccuracyClassProblem
from gumcheck.kinds.worst_case import WorstCaseProblem
from refimpl.accuracy_class import Passes, characteristic
from refimpl.worst_case import SeparateErrors, limits

FAULTS = Faults()
_PAPER = "Tokarska and Gniotek"

DeviceLimit = Callable[[SeparateErrors, list[tuple[float, float]]], float]  # from its (k, X)


def _limit_by(data: Data, of_device: DeviceLimit) -> Values:
    measurement = WorstCaseProblem.model_validate(data).measurement()
    found, limit = limits(measurement), 0.0
    for device in measurement.devices:
        on_it = ((n, r.value) for n, r in measurement.readings.items() if r.device == device)
        limit += of_device(
            measurement.errors_of(device), [(found.sensitivities[n], x) for n, x in on_it]
        )
    return {
        "limit": limit,
        "relative_limit": limit / abs(found.estimate) if found.estimate else None,
    }


@FAULTS.miscomputed("worst-case", "Didenko eq. 11", "didenko-pci-6250-converters")
def shared_offset_independent(data: Data) -> Values:
    """Readings on one device are given independent offset and gain errors.
    Sum their sensitivities with signs, and take the magnitude afterwards."""
    return _limit_by(data, lambda e, terms: sum(abs(k) * e.limit_at(x) for k, x in terms))


@FAULTS.miscomputed("worst-case", "Didenko eq. 11", "didenko-pci-6250-converters")
def linearity_shared(data: Data) -> Values:
    """The linearity error is taken to be the same in every reading, so that it cancels.
    It may differ from reading to reading: sum the sensitivities' magnitudes."""

    def of_device(e: SeparateErrors, terms: list[tuple[float, float]]) -> float:
        total = e.as_total()
        return total.a * abs(sum(k for k, _ in terms)) + total.b * abs(sum(k * x for k, x in terms))

    return _limit_by(data, of_device)


@FAULTS.miscomputed("worst-case", "Didenko eq. 3", "trap-worst-case-opposite-signs")
def gain_on_magnitudes(data: Data) -> Values:
    """The gain term is formed from the readings' magnitudes.
    A gain error follows the reading's sign: use |Σ k·X|."""

    def of_device(e: SeparateErrors, terms: list[tuple[float, float]]) -> float:
        shared = e.offset * abs(sum(k for k, _ in terms)) + e.gain * abs(
            sum(k * abs(x) for k, x in terms)
        )
        return shared + sum(abs(k) * e.linearity_at(x) for k, x in terms)

    return _limit_by(data, of_device)


@FAULTS.miscomputed("worst-case", "Didenko eq. 4", "trap-worst-case-negative-reading")
def reading_sign_kept(data: Data) -> Values:
    """A total error is a + b·X, which shrinks for a negative reading.
    It is a + b·|X|."""

    def of_device(e: SeparateErrors, terms: list[tuple[float, float]]) -> float:
        shared = e.offset * abs(sum(k for k, _ in terms)) + e.gain * abs(
            sum(k * x for k, x in terms)
        )
        return shared + sum(abs(k) * (e.linearity + e.linearity_of_reading * x) for k, x in terms)

    return _limit_by(data, of_device)


def _class_from(data: Data, u_a: float) -> Values:
    """All that follows from another Type A uncertainty of the corrections."""
    raw = (
        "standards",
        "up",
        "down",
        "ideal",
        "ideal_formula",
        "corrections_count",
        "largest_correction",
    )
    summary = {key: value for key, value in data.items() if key not in raw}
    return rightly("accuracy-class", summary | {"u_a_corrections": u_a})


def _rounded_by(data: Data, rounding: Callable[[float], int]) -> Values:
    right = rightly("accuracy-class", data)
    index = math.hypot(right["U_corrections"], right["U_repeats"]) / data["span"] * 100
    place = -1 if data.get("rounding") == "one-decimal" else math.floor(math.log10(index or 1))
    step = 1 if index >= 1 else 10.0**place
    found = round(rounding(index / step) * step, 12)
    return {"class": found, "u_b": found * data["span"] / 100 / math.sqrt(3)}


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} 2.4", "tokarska-omron-displacement-sensor")
def sd_of_corrections(data: Data) -> Values | None:
    """The corrections' Type A uncertainty is their standard deviation, as the paper's text says.
    Its figures use the standard deviation of their mean."""
    right = rightly("accuracy-class", data)
    return (
        _class_from(data, right["u_a_corrections"] * right["corrections"] ** 0.5)
        if "up" in data
        else None
    )


@FAULTS.miscomputed("accuracy-class", f"{_PAPER} eq. 2, 3", "trap-accuracy-class-theoretical")
def corrections_signed(data: Data) -> Values | None:
    """The corrections keep their signs.
    They are magnitudes."""
    if not isinstance(
        passes := AccuracyClassProblem.model_validate(data).instrument().corrections, Passes
    ):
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
