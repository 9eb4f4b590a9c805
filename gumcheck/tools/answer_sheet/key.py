"""The sheet's key: its problems, packed so that no spreadsheet program alters them.

With it a sheet stands alone. It is graded on the problems that it shows, whatever has happened
since to the case files or to the generators of fresh problems. It holds no answer.
"""

import base64
import binascii
import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from gumcheck.files.errors import bad_input
from gumcheck.record.schema import Method, Part
from gumcheck.tools.base import Task
from refimpl.montecarlo.engine import MAX_TRIALS, MIN_TRIALS

_STATED = ("format", "id", "title", "kind", "units", "trials", "refusal", "problem")
_PREFIX, _PIECE, _MOST_BYTES = "K", 8000, 200_000_000


class SheetProblem(Part):
    """A case without its checks, and the results that the sheet asks for."""

    case: dict[str, Any]
    asked: dict[Method, list[str]]

    @property
    def id(self) -> str:
        return str(self.case.get("id"))


class Key(Part):
    format: Literal[1]
    seed: int = Field(ge=0)
    fresh: int
    trials: int | None = Field(ge=MIN_TRIALS, le=MAX_TRIALS)
    takes: list[str] = []
    problems: list[SheetProblem] = Field(min_length=1)

    def packed(self) -> list[str]:
        """Pack it in pieces that fit a cell. Base 32 survives any code page and letter case."""
        packed = zlib.compress(json.dumps(self.model_dump()).encode())
        text = base64.b32encode(packed).decode().rstrip("=")
        return [_PREFIX + text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]


def problem_of(tasks: Sequence[Task]) -> SheetProblem:
    """Return what the key holds of one case, from its task for each method."""
    return SheetProblem(
        case={key: value for key, value in tasks[0].case.text.data.items() if key in _STATED},
        asked={task.request.method: task.request.quantities for task in tasks},
    )


def unpacked(pieces: Sequence[str], path: Path) -> Key:
    text = "".join(piece.strip()[len(_PREFIX) :] for piece in pieces)
    try:
        stream = zlib.decompressobj()
        packed = base64.b32decode(text + "=" * (-len(text) % 8), casefold=True)
        content = stream.decompress(packed, _MOST_BYTES)
        return Key.model_validate_json(content if stream.eof else b"")
    except (binascii.Error, zlib.error, ValueError) as error:
        if isinstance(error, ValidationError) and error.errors()[0]["loc"] == ("format",):
            raise bad_input(
                path, "key", "this version reads format 1", "upgrade gumcheck"
            ) from None
        remedy = "export the sheet again, and copy the answers into it; keep its last rows"
        raise bad_input(path, "key", "the sheet's key is missing or damaged", remedy) from None
