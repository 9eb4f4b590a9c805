"""Read a user's TOML file, and find the line on which a key stands."""

import codecs
import hashlib
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gumcheck.errors import Complaint, InputError, bad_input

MAX_FILE_BYTES = 20_000_000
Location = Sequence[str | int]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class TomlText:
    """A parsed file, kept with its text so that a complaint can name a line."""

    path: Path
    text: str
    data: dict[str, Any]
    sha256: str

    def complaint(self, location: Location, cause: str, remedy: str) -> Complaint:
        """A complaint about the value at ``location``. Lists are counted from 1, as people do."""
        parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in location)
        place = "".join(parts).removeprefix(".")
        line = _line_of(self.text, self.data, location)
        return Complaint(str(self.path), f"line {line}, {place}" if line else place, cause, remedy)

    def error(self, location: Location, cause: str, remedy: str) -> InputError:
        return InputError(self.complaint(location, cause, remedy))


def split_location(dotted: str) -> list[str | int]:
    """``up.0`` as a location."""
    return [int(key) if key.isdecimal() else key for key in dotted.split(".") if key]


def read_toml(path: Path) -> TomlText:
    """Parse a file, whichever Unicode encoding and line ends it was saved with."""
    content = read_bytes(path, MAX_FILE_BYTES)
    text = decode(content, path).replace("\r\n", "\n").replace("\r", "\n")
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise bad_input(path, "", "lists or tables are nested too deeply", "flatten them") from None
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        remedy = 'correct the TOML: text goes in straight "quotes", and numbers read 0.5 or -1e-3'
        raise bad_input(path, place.rstrip(")"), f"not valid TOML: {cause}", remedy) from None
    return TomlText(path, text, data, hashlib.sha256(content).hexdigest())


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, if it is no larger than ``limit``."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise bad_input(path, "", f"cannot be read ({error.strerror})", "check the path") from None
    if len(content) > limit:
        raise bad_input(path, "", f"it is larger than {limit // 10**6} MB", "check the path")
    return content


def decode(content: bytes, path: Path) -> str:
    """UTF-8, or what a byte-order mark declares. A code page is never guessed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = (
            f"byte 0x{error.object[error.start]:02X} is not {encoding.removesuffix('-sig').upper()}"
        )
        raise bad_input(path, f"line {line}", cause, "save the file as UTF-8") from None


def _line_of(text: str, data: dict[str, Any], location: Location) -> int | None:
    """The line of the deepest part of ``location`` that the file has; None if that is unsure.

    Each mention of the key is renamed in turn. The one whose renaming removes the value from the
    parsed file is the right one.
    """
    if not (path := _nearest_key(data, location)):
        return None
    mentions = re.finditer(rf"(?<![\w-]){re.escape(str(path[-1]))}(?=[\"']?\s*[=.\]])", text)
    for tried, mention in enumerate(mentions):
        if (tried + 1) * len(text) > 2_000_000:
            break
        try:
            renamed = tomllib.loads(f"{text[: mention.end()]}-x{text[mention.end() :]}")
        except ValueError:
            continue
        if _get(renamed, [*path[:-1], f"{path[-1]}-x"]) is not None:
            return text.count("\n", 0, mention.start()) + 1
    return None


def _nearest_key(data: dict[str, Any], location: Location) -> Location:
    """The longest start of ``location`` that ends in a key; for a table in a list, its first."""
    for length in range(len(location), 0, -1):
        path = list(location[:length])
        value = _get(data, path)
        if isinstance(path[-1], str) and value is not None:
            return path
        if isinstance(value, dict) and value:
            return [*path, next(iter(value))]
    return []


def _get(data: Any, location: Location) -> Any:
    for key in location:
        try:
            data = data[key]
        except (LookupError, TypeError):
            return None
    return data
