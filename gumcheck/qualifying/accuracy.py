"""How near to the reference a tool's number must be."""

import math
import re
import sys
from dataclasses import dataclass

from gumcheck.comparing.tolerances import Terms
from gumcheck.kinds.results import Result
from gumcheck.running import Evaluated
from refimpl.rounding import numerical_tolerance

# Half of the digits of double precision: what a sound method keeps even where it takes a
# difference quotient or squares a condition number. Single precision, at 6e-8, does not reach it.
TIGHT = math.sqrt(sys.float_info.epsilon)

_LOCATION = re.compile(r"(^|\.)(\w*(estimate\w*|low|high)|mean)$")
_CORRELATION = re.compile(r"^(r|r_a)\.|^autocorrelation$")
_PART_OF_U = re.compile(r"(^|\.)(u_\w+|contribution\..*)$")


@dataclass(frozen=True)
class Yardstick:
    """``u`` is the uncertainty of a result that is a location. ``scale`` stands in for a zero."""

    u: float | None
    scale: float


def yardstick(run: Evaluated, result: Result) -> Yardstick:
    name = result.name
    if _CORRELATION.search(name):
        return Yardstick(None, 1.0)
    if result.scale:
        return Yardstick(None, result.scale)
    u = _uncertainty(run, name.partition(".")[0] + ".") or _uncertainty(run, "")
    if _LOCATION.search(name):
        return Yardstick(u, u or 0.0)
    return Yardstick(None, (u or 0.0) if _PART_OF_U.search(name) else 0.0)


def required(result: Result, reference: float, stick: Yardstick, digits: int | None) -> Terms:
    """The accuracy asked for: tight, or ``digits`` significant digits (JCGM 101 7.9.2).

    A location must be right on two scales: that of its size, and that of its uncertainty. Against
    its size alone, 10^7 ± 10^-4 would pass with an error of a thousand u.
    """
    size = abs(reference) if abs(reference) > TIGHT * stick.scale else stick.scale
    if result.exact:
        return {}
    if digits is not None:
        tolerance = numerical_tolerance(stick.u or size, digits)
    elif stick.u:
        tolerance = min(TIGHT * max(size, stick.u), math.sqrt(TIGHT) * stick.u)
    else:
        tolerance = TIGHT * max(size, stick.scale)
    return {"accuracy": tolerance, "arithmetic": result.rounding}


def _uncertainty(run: Evaluated, prefix: str) -> float | None:
    """Of the quantity with this prefix: first order's or, where that is zero, the simulated."""
    for key in ("u", "u_classical", "limit"):
        found = run.results.by_name.get(prefix + key)
        if found and (u := found.analytic or found.reference):
            return u
    return None
