"""How near to the reference a tool's number must be."""

import math
import sys

from gumcheck.grading.tolerances import Terms
from gumcheck.kinds.common.results import Result
from refimpl.rounding import numerical_tolerance

# Half of the digits of double precision: what a sound method keeps even where it takes a
# difference quotient or squares a condition number. Single precision, at 6e-8, does not reach it.
TIGHT = math.sqrt(sys.float_info.epsilon)


def required(result: Result, reference: float, digits: int | None) -> Terms:
    """Return the accuracy asked for: tight, or ``digits`` significant digits (JCGM 101 7.9.2).

    A location must be right on two scales: that of its size, and that of its uncertainty. Against
    its size alone, 10^7 ± 10^-4 would pass with an error of a thousand u.
    """
    size = abs(reference) if abs(reference) > TIGHT * result.scale else result.scale
    if result.exact:
        return {}
    if digits is not None:
        tolerance = numerical_tolerance(result.u or size, digits)
    elif result.u:
        tolerance = min(TIGHT * max(size, result.u), math.sqrt(TIGHT) * result.u)
    else:
        tolerance = TIGHT * max(size, result.scale)
    return {"accuracy": tolerance, "arithmetic": result.rounding}
