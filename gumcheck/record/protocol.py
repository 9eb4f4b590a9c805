"""The messages of protocol 1: one JSON object on each line."""

import json
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gumcheck.record.schema import Method

_SHOWN = 200


class ProtocolError(Exception):
    """A line from the tool that the protocol does not allow."""


class _Message(BaseModel):
    """Keys that this version does not know are passed over."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)


class Hello(_Message):
    type: Literal["hello"] = "hello"
    protocol: Literal[1] = 1


class Greeting(_Message):
    """``takes`` has the functions and the ways of stating an input that not every tool knows."""

    protocol: Literal[1]
    name: str = Field(min_length=1, max_length=200)
    version: str = Field(max_length=200)
    kinds: list[str]
    methods: list[Method]
    conventions: dict[str, str | bool | float] = {}
    takes: list[str] = []


class Request(_Message):
    """``trees`` has each formula as a JSON tree, in an order in which they can be evaluated."""

    type: Literal["problem"] = "problem"
    id: str
    kind: str
    method: Method
    problem: dict[str, Any]
    trees: dict[str, dict[str, Any]]
    quantities: list[str]
    trials: int | None
    seed: int | None


class Answer(_Message):
    """Beside ``results``, ``unsupported`` and ``error`` speak of the quantities that are left out:
    as text of them all, or as an object of each by name."""

    id: str
    results: dict[str, float | None] | None = None
    unsupported: str | dict[str, str] | None = None
    error: str | dict[str, str] | None = None
    refused: str | None = None

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        others = any(part is not None for part in (self.results, self.unsupported, self.error))
        if others == (self.refused is not None):
            raise ValueError("give 'results', 'unsupported' or 'error'; or else 'refused' alone")
        return self

    def reasons(self, part: Literal["unsupported", "error"]) -> dict[str, str]:
        """Return the reasons of one sort that are given by name."""
        reasons = getattr(self, part)
        return dict(reasons) if isinstance(reasons, dict) else {}


@dataclass(frozen=True)
class Mishap:
    """Why there is no answer."""

    status: Literal["error", "timeout", "not-run"]
    message: str


Message = TypeVar("Message", bound=_Message)


def read_message(model: type[Message], line: bytes) -> Message:
    shown = repr(line[:_SHOWN].decode(errors="replace").strip())
    try:
        data = json.loads(line.decode("utf-8-sig"), parse_constant=_no_constant)
    except (ValueError, RecursionError):
        hint = "standard output is for answers only; print anything else to standard error"
        raise ProtocolError(f"it printed {shown}, which is not one line of JSON ({hint})") from None
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][:2])) or "the line"
        raise ProtocolError(f"in {shown}, {place} is wrong: {first['msg']}") from None


def _no_constant(token: str) -> None:
    raise ProtocolError(f"it answered {token}, which is no JSON number")
