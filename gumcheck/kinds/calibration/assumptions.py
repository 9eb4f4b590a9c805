"""What a calibration's statement assumes of its instruments and of its fit."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from gumcheck.kinds.base import OVERRANGE
from gumcheck.kinds.calibration.schema import CalibrationTable
from gumcheck.kinds.common import Results, Units, scatter
from gumcheck.record.messages import message
from refimpl.calibration import Calibration, Fit, TrueCurve

_REACH = 0.1  # of the points' span: how far beyond them the curve is taken to hold
_OTHER_POLARITY = {
    "negative": message("calibration.negative"),
    "bipolar": message("calibration.bipolar"),
}


def test_instruments(
    results: Results, problem: CalibrationTable, calibration: Calibration, units: Units
) -> None:
    tables = (problem.x_instrument, problem.y_instrument)
    read = (calibration.x, calibration.readings)
    for axis, table, values, used in zip("xy", tables, read, calibration.instruments, strict=True):
        if table is None:
            claim = message("calibration.no-shared-error", axis=axis)
            results.leave_untested(claim, message("calibration.no-instrument"))
            continue
        if end := table.range:
            largest, claim = max(values, key=abs), message("calibration.within-range", axis=axis)
            beyond = message(
                "calibration.over-range", axis=axis, largest=largest, end=end, unit=units[axis]
            )
            results.assume(claim, beyond if abs(largest) > OVERRANGE * end else None)
        claim = message("calibration.positive", axis=axis)
        results.assume(claim, allowed_for=_OTHER_POLARITY.get(used[1]))
        results.leave_untested(message("calibration.offset-and-gain", axis=axis))


def test_fit(results: Results, fit: Fit, at: Sequence[float], units: Units) -> None:
    """Test the residuals, and that the curve is not extrapolated to any of ``at``.

    A missing term is sought among the intercept and the next two powers.
    """
    calibration = fit.calibration
    if isinstance(calibration.y, TrueCurve):
        results.leave_untested(message("calibration.curve-as-given"), message("calibration.no-y"))
        return
    x, size = np.array(calibration.x, dtype=float), len(calibration.powers)
    low, high = float(x.min()), float(x.max())
    powers = chebvander((2 * x - low - high) / (high - low or 1), calibration.degree + 2)
    columns = powers[:, :size] if calibration.intercept else powers[:, :size] * x[:, None]
    more = powers[:, size : size + 2] if calibration.intercept else powers[:, : size + 2]
    instrument = calibration.y_instrument
    if fit.residual_sd or not (instrument.of_range or instrument.of_reading):
        scatter.test_fit(results, columns, calibration.y, fit.residual_sd, more)
    if not calibration.intercept:
        low, high = min(low, 0.0), max(high, 0.0)
    if at and calibration.degree:
        margin = _REACH * (high - low)
        beyond = [value for value in at if not low - margin <= value <= high + margin]
        fails = message("calibration.extrapolated", to=beyond, low=low, high=high, unit=units["x"])
        results.assume(message("calibration.interpolated"), fails if beyond else None)
