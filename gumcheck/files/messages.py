"""pydantic's findings as complaints with a place, a cause and a remedy."""

import re
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gumcheck.files.errors import Complaint, InputError, nearest
from gumcheck.files.text import Location, TomlText, split_location

_MOST_COMPLAINTS = 10
_WANTED = {
    "float_type": ("a number", 'write it as 0.5 or, where it may have a unit, as "0.5 mV"'),
    "finite_number": ("a finite number", "replace it by the value"),
    "int_type": ("a whole number", "write it with no quotes and no decimal point"),
    "string_type": ("text", 'put it in "quotes"'),
    "bool_type": ("true or false", "write it in lower case, with no quotes"),
    "list_type": ("a list", "write it in square brackets: [1, 2]"),
    "dict_type": ("a table", "write it as { key = value }"),
    "model_type": ("a table", "write it as { key = value }"),
    "string_pattern_mismatch": ("a name", "use letters, digits, '-', '_' and '.', and no spaces"),
}

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, text: TomlText, at: Location = ()) -> Model:
    """Validate ``data``, which stands at ``at`` in the file, as a ``model``."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        errors = error.errors(include_url=False)[:_MOST_COMPLAINTS]
        raise InputError(*(_complaint(details, text, at) for details in errors)) from None


def _complaint(details: ErrorDetails, text: TomlText, at: Location) -> Complaint:
    kind, context, location = details["type"], details.get("ctx", {}), [*at, *details["loc"]]
    given = _shown(details["input"])
    if kind == "complaint":
        location += split_location(context["key"])
        cause, remedy = context["cause"], context["remedy"]
    elif kind == "missing":
        cause, remedy = f"'{location[-1]}' is missing", "add it; 'gumcheck new' shows the keys"
    elif kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        cause, remedy = f"{given} is not known here", f"use {context['expected']}"
        remedy = nearest(str(details["input"]), choices, remedy)
    elif kind == "string_too_long":
        cause, remedy = "this text is too long", f"use {context['max_length']} characters at most"
    elif kind in _WANTED:
        wanted, remedy = _WANTED[kind]
        cause = f"{given} is not {wanted}"
        if kind == "float_type" and re.search("%|‰|pp[mb]", given):
            remedy = "this key takes a plain number; as a fraction, 10 % is 0.1"
    else:
        cause, remedy = f"{given} is out of range", re.sub(r"^\w+", "it", details["msg"])
    return text.complaint(location, cause, remedy.replace(" after validation", ""))


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "this list" if isinstance(value, list) else "this table"
    text = repr(value) if isinstance(value, str) else str(value).lower()
    return text if len(text) <= 50 else f"{text[:50]}…"
