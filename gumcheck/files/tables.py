"""The base of every table in a user's file: strict types, and no unknown key."""

import math
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from gumcheck.files.errors import nearest_key

Data = dict[str, Any]  # a table as it was read


class Table(BaseModel):
    """A TOML table. A misspelt key is an error, since ignoring it would change a result."""

    model_config = ConfigDict(
        strict=True, frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise invalid(key, f"unknown key '{key}'", nearest_key(key, known))
        return data

    def require_keys(self, *keys: str, because: str) -> None:
        """Refuse the table if one of ``keys`` is absent."""
        for key in keys:
            if getattr(self, key) is None:
                raise invalid(key, f"'{key}' is missing", f"add it: {because}")

    def forbid_keys(self, *keys: str, because: str) -> None:
        """Refuse the table if one of ``keys`` is present."""
        for key in keys:
            if key in self.model_fields_set:
                raise invalid(key, f"'{key}' would have no effect", f"remove it: {because}")

    def one_of(self, *keys: str) -> str:
        """Return the only one of ``keys`` that is given."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            quoted = " or ".join(f"'{key}'" for key in keys)
            cause = f"{' and '.join(given)} are given together" if given else f"{quoted} is missing"
            raise invalid(given[-1] if given else "", cause, f"give one: {quoted}")
        return given[0]


def is_number(value: Any) -> bool:
    """Tell whether a value that was read is a finite number. Validation refuses the others."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def invalid(key: str, cause: str, remedy: str) -> PydanticCustomError:
    """Make a validator's complaint about ``key``, a dotted path below the table being checked."""
    context = {"key": key, "cause": cause, "remedy": remedy}
    return PydanticCustomError("complaint", "{cause}", context)


def entry(meaning: str, unit: str = "", of: str = "", **constraints: Any) -> Any:
    """Declare a field's meaning, and its unit as a pattern over the case's: ``{signal}/K``.

    An uncertainty may be written as a fraction ``of`` another key of its table.
    """
    extra: dict[str, Any] = {"unit": unit} | ({"of": of} if of else {})
    return Field(description=meaning, json_schema_extra=extra, **constraints)
