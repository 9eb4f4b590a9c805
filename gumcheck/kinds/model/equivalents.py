"""A model's inputs for a tool that does not take every form in which one is stated.

Each form has a word, by which a tool declares it. A form that it does not declare is restated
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
    """Return the problem with its distributions by their own names, and the forms still used."""
    inputs, used = {}, set()
    for name, stated in data["inputs"].items():
        parts = [
            _restated_part(part, takes, simulated) for part in stated.get("components") or [stated]
        ]
        inputs[name] = stated | {"components": parts} if "components" in stated else parts[0]
        used |= {form for part in parts for form in _forms_of(part)}
    return data | {"inputs": inputs}, used


def _forms_of(stated: Data) -> set[str]:
    both = stated["distribution"] == "rectangular" and {"value", "low", "high"} <= stated.keys()
    return {form for form in INPUT_FORMS if form in stated or (form == "off_centre" and both)}


def _restated_part(stated: Data, takes: Collection[str], simulated: bool) -> Data:
    """Restate an input or component. An invalid one stays: its fault must reach the tool."""
    part = Component.model_validate(stated)
    stated = stated | {"distribution": part.distribution}
    if unknown := _forms_of(stated).difference(takes):
        with suppress(ProblemError):
            return _without(unknown, stated, part, simulated)
    return stated


def _without(forms: set[str], stated: Data, part: Component, simulated: bool) -> Data:
    built, equivalent = part.build(value=0.0, u=0.0), dict(stated)
    if "coverage" in forms or ("coverage" in equivalent and "doubt" in forms):
        equivalent["k"] = certificate_factor(equivalent.pop("coverage"), part.dof or math.inf)
    if "doubt" in forms:
        del equivalent["doubt"]
        equivalent |= {"dof": built.dof} if built.dof < math.inf else {}
    if "resolution" in forms:
        equivalent["half_width"] = equivalent.pop("resolution") / 2
    if "sd" in forms:
        equivalent = {key: v for key, v in equivalent.items() if key not in ("sd", "count", "data")}
        equivalent |= {"value": float(built.estimate)} if part.data else {}
        equivalent["u"] = built.standard_uncertainty
    if forms & {"mode", "off_centre"}:
        key = "mode" if "mode" in forms else "value"
        centre, half_width = map(
            float, centre_and_half_width(equivalent["low"], equivalent["high"])
        )
        if equivalent[key] == centre:
            del equivalent[key]
        elif key == "value" and not simulated:  # first order takes only the width (JCGM 100 4.3.8)
            del equivalent["low"], equivalent["high"]
            equivalent["half_width"] = half_width
    return equivalent
