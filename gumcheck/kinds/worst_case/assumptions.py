"""What a worst-case limit assumes of its formula and its devices."""

import math

from gumcheck.kinds.base import OVERRANGE
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.worst_case.schema import WorstCaseTable
from gumcheck.record.messages import message
from refimpl.worst_case import Bounds, Limits

# Didenko, section 1: the method holds while the true worst case is within 5 % of first order.
ADEQUATE = 0.05


def of_formula(results: Results, first_order: Limits, true: Bounds, arrangement: str) -> None:
    """Test that the formula is finite and linear within the devices' limits."""
    within = message("worst-case.within-limits", arrangement=arrangement)
    finite = message("worst-case.finite", within=within)
    if true.size == math.inf:
        results.assume(finite, message("worst-case.pole", within=within))
        return
    results.assume(finite)
    limit, bends = first_order.limit, None
    if abs(true.size - limit) > ADEQUATE * limit:
        bends = message("worst-case.bends", within=within, limit=limit, bound=true.size)
        results.notes.append(bends)
    results.assume(message("worst-case.linear", within=within), allowed_for=bends)


def of_devices(results: Results, problem: WorstCaseTable, units: Units) -> None:
    """Test that every reading is within its device's range, in every arrangement."""
    placed = {(name, reading.device) for name, reading in problem.readings.items()}
    placed |= {pair for moved in problem.arrangements.values() for pair in moved.items()}
    beyond = []
    for name, device in sorted(placed):
        value, end = problem.readings[name].value, problem.devices[device].full_scale
        if end and abs(value) > OVERRANGE * end:
            reading = {"name": name, "value": value, "unit": problem.unit_of(name, units)}
            beyond.append(message("worst-case.overrange", device=device, full_scale=end, **reading))
    claim = message("worst-case.in-range")
    if beyond:
        results.assume(claim, message("worst-case.out-of-range", readings=beyond))
    elif all(problem.devices[device].full_scale for _, device in placed):
        results.assume(claim)
    else:
        results.leave_untested(claim, message("worst-case.no-full-scale"))
    results.leave_untested(message("worst-case.limits-kept"))
