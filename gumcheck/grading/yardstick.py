"""The natural scale of a result, for where its own size says little."""

import re
from dataclasses import dataclass

from gumcheck.kinds.common.results import Result
from gumcheck.solving.case import Solution

_LOCATION = re.compile(r"(^|\.)(\w*(estimate\w*|low|high)|mean)$")
_CORRELATION = re.compile(r"^(r|r_a)\.|^autocorrelation$")
_PART_OF_U = re.compile(r"(^|\.)(u_\w+|contribution\..*)$")


@dataclass(frozen=True)
class Yardstick:
    """``u`` is the uncertainty of a result that is a location. ``scale`` stands in for a zero."""

    u: float | None
    scale: float


def yardstick(run: Solution, result: Result) -> Yardstick:
    name = result.name
    if _CORRELATION.search(name):
        return Yardstick(None, 1.0)
    if result.u:
        return Yardstick(result.u, result.u)
    if result.scale:
        return Yardstick(None, result.scale)
    u = _uncertainty(run, name.partition(".")[0] + ".") or _uncertainty(run, "")
    if _LOCATION.search(name):
        return Yardstick(u, u or 0.0)
    return Yardstick(None, (u or 0.0) if _PART_OF_U.search(name) else 0.0)


def _uncertainty(run: Solution, prefix: str) -> float | None:
    """Of the quantity with this prefix: first order's or, where that is zero, the simulated."""
    for key in ("u", "u_classical", "limit"):
        found = run.results.by_name.get(prefix + key)
        if found and (u := found.analytic or found.reference):
            return u
    return None
