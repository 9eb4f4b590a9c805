"""A model's inputs for a tool that does not take every way of stating one.

Each way has a word, by which a tool declares it. A way that it does not declare is restated
where that leaves the results as they are.
"""

import math
from collections.abc import Collection
from contextlib import suppress

from gumcheck.files.tables import Data
from gumcheck.kinds.model.inputs import Component
from refimpl import ProblemError
from refimpl.model.distributions import centre_and_half_width, certificate_factor

INPUT_FORMS = ("coverage", "resolution", "doubt", "sd", "mode", "off_centre")


def restated(data: Data, takes: Collection[str], simulated: bool) -> tuple[Data, set[str]]:
    """The problem with its distributions by their own names, and the ways that it still uses."""
    inputs, used = {}, set()
    for name, stated in data["inputs"].items():
        parts = [_part(part, takes, simulated) for part in stated.get("components") or [stated]]
        inputs[name] = stated | {"components": parts} if "components" in stated else parts[0]
        used |= {way for part in parts for way in _ways(part)}
    return data | {"inputs": inputs}, used


def _ways(stated: Data) -> set[str]:
    both = stated["distribution"] == "rectangular" and {"value", "low", "high"} <= stated.keys()
    return {way for way in INPUT_FORMS if way in stated or (way == "off_centre" and both)}


def _part(stated: Data, takes: Collection[str], simulated: bool) -> Data:
    """An invalid one is left as it is: its fault must reach the tool."""
    part = Component.model_validate(stated)
    stated = stated | {"distribution": part.distribution}
    if unknown := _ways(stated).difference(takes):
        with suppress(ProblemError):
            return _without(unknown, stated, part, simulated)
    return stated


def _without(ways: set[str], stated: Data, part: Component, simulated: bool) -> Data:
    built, found = part.build(value=0.0, u=0.0), dict(stated)
    if "coverage" in ways or ("coverage" in found and "doubt" in ways):
        found["k"] = certificate_factor(found.pop("coverage"), part.dof or math.inf)
    if "doubt" in ways:
        del found["doubt"]
        found |= {"dof": built.dof} if built.dof < math.inf else {}
    if "resolution" in ways:
        found["half_width"] = found.pop("resolution") / 2
    if "sd" in ways:
        found = {key: v for key, v in found.items() if key not in ("sd", "count", "data")}
        found |= {"value": float(built.estimate)} if part.data else {}
        found["u"] = built.standard_uncertainty
    if ways & {"mode", "off_centre"}:
        key = "mode" if "mode" in ways else "value"
        centre, half_width = map(float, centre_and_half_width(found["low"], found["high"]))
        if found[key] == centre:
            del found[key]
        elif key == "value" and not simulated:  # first order takes only the width (JCGM 100 4.3.8)
            del found["low"], found["high"]
            found["half_width"] = half_width
    return found
