"""A record's id, which is the hash of everything else in it."""

import json
import re
from hashlib import sha256
from typing import Any

from gumcheck.record.schema import Record

_SURROGATE = re.compile(r"[\ud800-\udfff]")


def sealed(record: Record) -> Record:
    """Give the record its id. Bytes of a file's name that are not UTF-8 become underscores."""
    data = record.model_dump()
    hashed = _hashed(data)
    if rb"\ud" in hashed:  # the escape of any surrogate begins so
        text, replaced = _SURROGATE.subn("_", json.dumps(data, ensure_ascii=False))
        if replaced:
            return sealed(Record.model_validate_json(text))
    return record.model_copy(update={"id": sha256(hashed).hexdigest()})


def is_unedited(stored: bytes) -> bool:
    """Whether the content has its id. Line ends and spaces between the values do not count."""
    try:
        data = json.loads(stored)
        return bool(data["id"] == sha256(_hashed(data)).hexdigest())
    except (ValueError, TypeError, KeyError, RecursionError):
        return False


def _hashed(data: dict[str, Any]) -> bytes:
    rest = {key: value for key, value in data.items() if key != "id"}
    return json.dumps(rest, sort_keys=True, separators=(",", ":")).encode()
