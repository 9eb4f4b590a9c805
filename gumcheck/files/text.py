"""Read a user's TOML file, and find the line on which a key stands."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gumcheck.files.encoding import code_pages, decode, read_bytes, unicode_encoding
from gumcheck.files.errors import Complaint, InputError, bad_input
from gumcheck.files.hashes import sha256
from gumcheck.files.typography import doubtful_list, plain_toml

if TYPE_CHECKING:
    from gumcheck.record.messages import Message

Location = Sequence[str | int]

_STATED_CODE_PAGE = re.compile(rb"^# *encoding: *([\w-]+)", re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class TomlText:
    """A parsed file, kept with its text so that a complaint can name a line."""

    path: Path
    text: str
    data: dict[str, Any]
    sha256: str
    content: bytes = b""  # as it was read
    data_files: dict[str, bytes] = field(default_factory=dict)  # by path from the file's folder
    notes: list["Message"] = field(default_factory=list)  # what a reader should know of the reading
    doubts: list["Message"] = field(default_factory=list)  # what a data file leaves open
    rows_taken: list[tuple[str, str, str]] = field(default_factory=list)  # key, column and rows

    def complaint(self, location: Location, cause: str, remedy: str) -> Complaint:
        """Complain of the value at ``location``. Lists are counted from 1, as people do."""
        parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in location)
        place = "".join(parts).removeprefix(".")
        line = _line_of(self.text, self.data, location)
        return Complaint(str(self.path), f"line {line}, {place}" if line else place, cause, remedy)

    def error(self, location: Location, cause: str, remedy: str) -> InputError:
        return InputError(self.complaint(location, cause, remedy))

    def require_format(self) -> None:
        """Refuse a later format by name, and not for the keys that it may have added."""
        if isinstance(stated := self.data.get("format"), int) and stated > 1:
            cause = f"this version reads format 1, not {stated}"
            raise self.error(["format"], cause, "upgrade gumcheck")


def split_location(dotted: str) -> list[str | int]:
    """Split a dotted path, such as ``up.0``, into its keys and indices."""
    return [int(key) if key.isdecimal() else key for key in dotted.split(".") if key]


def read_toml(path: Path) -> TomlText:
    """Parse a file, whichever encoding and line ends it was saved with."""
    content = read_bytes(path)
    text, notes = _decoded(content, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if doubtful := doubtful_list(text):
        cause = f"'{doubtful[1]}' in this list could be one number or two"
        remedy = "write decimal points, and a space after every comma"
        raise bad_input(path, f"line {doubtful[0]}", cause, remedy)
    try:
        data = _parsed(text, path)
    except InputError:
        data = _parsed(text := plain_toml(text), path)
    return TomlText(path, text, data, sha256(content), content, notes=notes)


def _decoded(content: bytes, path: Path) -> tuple[str, list["Message"]]:
    """Decode the file, with a note if its code page is guessed, which never touches a number."""
    if unicode_encoding(content):
        return decode(content, path), []
    if _is_damaged_utf8(content):
        return decode(content, path, "utf-8"), []  # which names the line
    if stated := _STATED_CODE_PAGE.search(content):
        try:
            return decode(content, path, stated[1].decode()), []
        except LookupError:
            cause = f"there is no code page '{stated[1].decode()}'"
            raise bad_input(path, "", cause, "save the file as UTF-8") from None
    from gumcheck.record.messages import message  # late, so that a list of cases needs no pydantic

    note = message("data.code-page", file=path.name, code_page=code_pages(content)[0])
    return decode(content, path), [note]


def _is_damaged_utf8(content: bytes) -> bool:
    """Tell damaged UTF-8 from a code page, in which next to no letter is valid UTF-8."""
    beyond = [c for c in content.decode(errors="replace") if not c.isascii()]
    return beyond.count("\ufffd") < len(beyond) / 4


def _parsed(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise bad_input(path, "", "lists or tables are nested too deeply", "flatten them") from None
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        remedy = 'correct the TOML: text goes in straight "quotes", and numbers read 0.5 or -1e-3'
        raise bad_input(path, place.rstrip(")"), f"not valid TOML: {cause}", remedy) from None


def _line_of(text: str, data: dict[str, Any], location: Location) -> int | None:
    """Find the line of the deepest part of ``location`` in the file; None if that is unsure.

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
    """Cut ``location`` back to a key that the file has; for a table in a list, its first."""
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
