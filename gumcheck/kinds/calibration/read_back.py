"""New readings, turned into x by the fitted curve."""

from collections.abc import Sequence

from gumcheck.kinds.calibration.curve import REFITTED_PARTS, Quantity, add_quantity
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.common.readings import LOOSE_SLOPE, Reading
from gumcheck.record.messages import message
from refimpl.calibration import Fit, inverse
from refimpl.calibration.inverse import ReadBack
from refimpl.errors import located
from refimpl.least_squares import data_rounding
from refimpl.montecarlo import Settings

_BENDS = 0.1  # by how much of itself the slope may change over the interval of an x


def add_readings(
    results: Results, fit: Fit, readings: Sequence[Reading], units: Units, settings: Settings | None
) -> dict[str, ReadBack]:
    """Add the x of each reading, and return them by label."""
    read = {}
    for index, reading in enumerate(readings):
        label = reading.label(units["y"], index if len(readings) > 1 else None)
        with located(f"inverse.{index}"):
            read[label] = x = inverse.read_back(fit, reading.mean, reading.replicates, reading.u)
        quantity = Quantity(f"x{index}", label, units["x"], x.result)
        rounding = data_rounding(fit.calibration.readings)
        add_quantity(results, fit, quantity, rounding, "inverse prediction")
        if settings:
            simulated = inverse.simulate(fit, x, settings.substream(index + 1))
            for key in REFITTED_PARTS:
                name, twin, floor = f"x{index}.{key}", getattr(simulated, key), simulated.rounding
                results.simulate(name, twin.statistic, second_order=twin.curvature, rounding=floor)
    if read:
        loose = [label for label, x in read.items() if _has_loose_slope(fit, x)]
        fails = message("calibration.loose-slope", at=loose) if loose else None
        results.assume(message("calibration.slope-known"), fails)
    if any(x.u is None for x in read.values()):
        results.leave_untested(message("calibration.reading-like-points"))
    return read


def _has_loose_slope(fit: Fit, x: ReadBack) -> bool:
    """Tell whether the slope at x is too uncertain, or changes too fast, to divide by."""
    reach, slope = fit.t_factor * x.result.u_classical + 2 * x.result.u_b, abs(x.slope)
    return fit.t_factor * x.u_slope > LOOSE_SLOPE * slope or abs(x.bend) * reach > _BENDS * slope
