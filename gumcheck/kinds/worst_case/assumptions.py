"""What a worst-case limit assumes of its formula and its devices."""

import math

from gumcheck.kinds.base import OVERRANGE, written
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units
from gumcheck.kinds.worst_case.schema import WorstCaseTable
from refimpl.worst_case import Bounds, Limits

# Didenko, section 1: the method holds while the true worst case is within 5 % of first order.
ADEQUATE = 0.05


def of_formula(results: Results, found: Limits, true: Bounds, suffix: str) -> None:
    unbounded = (
        f"The formula has a pole, or is undefined, within the devices' limits{suffix}: the error "
        "has no bound."
    )
    claim = f"The formula is finite within the devices' limits{suffix}"
    results.assume(claim, unbounded * (true.size == math.inf))
    if true.size == math.inf:
        return
    bends = ""
    if abs(true.size - found.limit) > ADEQUATE * found.limit:
        bends = (
            f"The formula bends within the devices' limits{suffix}: first order gives a limit of "
            f"{found.limit:.3g}, and the true bound is {true.size:.3g}. The statement is the bound."
        )
        results.notes.append(bends)
    results.assume(f"The formula is linear within the devices' limits{suffix}", allowed_for=bends)


def test(results: Results, problem: WorstCaseTable, units: Units) -> None:
    placed = {(name, reading.device) for name, reading in problem.readings.items()}
    placed |= {pair for moved in problem.arrangements.values() for pair in moved.items()}
    ranged = [
        (name, on, end) for name, on in sorted(placed) if (end := problem.devices[on].full_scale)
    ]
    beyond = [
        f"{name} = {f'{written(value)} {problem.unit_of(name, units)}'.strip()} is beyond the full "
        f"scale of {on}, {written(end)}, where its limits do not hold."
        for name, on, end in ranged
        if abs(value := problem.readings[name].value) > OVERRANGE * end
    ]
    claim = "Every reading lies within its device's range"
    if beyond or len(ranged) == len(placed):
        results.assume(claim, " ".join(beyond))
    else:
        results.take_on_trust(claim, "Not every device has a 'full_scale'.")
    results.take_on_trust("Every device keeps its stated limits")
