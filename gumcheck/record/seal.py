"""A record's id, which is the hash of everything else in it."""

import json
from hashlib import sha256
from typing import Any

from gumcheck.record.schema import Record


def sealed(record: Record) -> Record:
    return record.model_copy(update={"id": _digest(record.model_dump())})


def is_unedited(stored: bytes) -> bool:
    """Whether the content has its id. Line ends and spaces between the values do not count."""
    try:
        data = json.loads(stored)
        return bool(data["id"] == _digest(data))
    except (ValueError, TypeError, KeyError, RecursionError):
        return False


def _digest(data: dict[str, Any]) -> str:
    rest = {key: value for key, value in data.items() if key != "id"}
    return sha256(json.dumps(rest, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
