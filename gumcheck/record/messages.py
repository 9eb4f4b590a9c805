"""Something to tell the reader, as data. ``gumcheck.rendering.wording`` makes its sentence."""

import math
from numbers import Integral
from typing import Any

from gumcheck.record.base import Part


class Message(Part):
    """A code of the catalogue, such as ``model.bends``, and what its sentence needs.

    A parameter is a number, a text, a truth value, None, another message, or a list of those.
    """

    code: str
    parameters: dict[str, Any] = {}


def message(code: str, /, **parameters: object) -> Message:
    """Make a message whose parameters are as JSON will hold them."""
    return Message(code=code, parameters={key: _plain(value) for key, value in parameters.items()})


def _plain(value: Any) -> Any:
    """Convert a parameter. JSON has no infinity, so that becomes the text "inf"."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Message):
        return {"code": value.code, "parameters": value.parameters}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else str(float(value))
