"""The one keyed bibliography, and how a case's source is cited."""

from dataclasses import dataclass
from functools import cache
from textwrap import shorten
from typing import TYPE_CHECKING, Literal

from gumcheck.files import resources
from gumcheck.files.hashes import sha256
from gumcheck.files.text import read_toml

if TYPE_CHECKING:
    from gumcheck.loading.schema import Source


@dataclass(frozen=True)
class Citation:
    key: str
    name: str
    text: str
    part: Literal["", "papers", "guides", "suite"] = ""


@cache
def bibliography() -> dict[str, Citation]:
    entries = read_toml(resources.BIBLIOGRAPHY).data
    return {
        key: Citation(key, entry["name"], entry["citation"], entry.get("part", "guides"))
        for key, entry in entries.items()
    }


def cite(source: "Source") -> Citation:
    """Return a bibliography entry, or a user's own citation under a key made from its text."""
    if source.reference is not None:
        return bibliography()[source.reference]
    text = source.citation or ""
    key = f"own-{sha256(text.encode())[:8]}"
    return Citation(key, shorten(text, 50, placeholder=" …"), text)
