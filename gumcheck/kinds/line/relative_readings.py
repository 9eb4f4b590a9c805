"""New readings beside points whose uncertainty is written as a fraction of y, such as "1 %"."""

import statistics
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.line.schema import RESCALING
from refimpl.errors import ProblemError

Convert = Callable[[Data, Mapping[str, str]], Converted]


def converted(data: Data, labels: Mapping[str, str], convert: Convert) -> Converted:
    """Convert the table. A reading with the points' fraction, or no u, is rescaled as they are."""
    bare, readings = convert(data, labels), data.get("inverse")
    if not (isinstance(readings, list) and all(isinstance(member, dict) for member in readings)):
        return bare
    is_relative = isinstance(data.get("u_y"), str) and isinstance(bare.problem["u_y"], list)
    for written, reading in zip(readings, bare.problem["inverse"], strict=True):
        if isinstance(written.get("u"), str):
            reading["u"] = _of_replicates(reading["u"])
        if not is_relative or is_number(written.get("u")):
            continue
        with suppress(ProblemError):  # a reading of zero has no fraction
            point = convert({"inverse": [written | {"u": data["u_y"]}]}, bare.units)
            u = _of_replicates(point.problem["inverse"][0]["u"])
            if reading.setdefault("u", u) == u and data.get("rescale") in RESCALING:
                reading.setdefault("rescaled", True)
    return bare


def _of_replicates(u: Any) -> Any:
    """Return one u for replicates that each got their own: that at their mean size."""
    return statistics.fmean(u) if isinstance(u, list) else u
