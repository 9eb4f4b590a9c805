"""The manifest of a run's folder, in the format that ``sha256sum --check`` reads."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from gumcheck.evidence.store import MANIFEST as MANIFEST
from gumcheck.files.encoding import read_bytes
from gumcheck.files.paths import is_litter

_LINE = re.compile(r"^([0-9a-f]{64})  (.+?)\r?$", re.MULTILINE)

Hashes = dict[str, str]  # by path within the folder, with forward slashes


def as_manifest(hashes: Mapping[str, str]) -> bytes:
    lines = (f"{hashes[name]}  {name}\n" for name in sorted(hashes))
    return "".join(lines).encode(errors="replace")


def read_manifest(folder: Path) -> Hashes:
    """Read the hashes from the manifest's well-formed lines; none if it is absent."""
    if not (folder / MANIFEST).is_file():
        return {}
    text = read_bytes(folder / MANIFEST).decode(errors="replace")
    return {name: digest for digest, name in _LINE.findall(text)}


def files_in(folder: Path, litter: bool = False) -> dict[str, Path]:
    """List every file below a folder. A link is listed and never followed, even to a folder."""
    by_name = {}
    for parent, folders, files in os.walk(folder):
        for name in (*files, *(name for name in folders if Path(parent, name).is_symlink())):
            path = Path(parent, name)
            if litter or not is_litter(path):
                by_name[composed(path.relative_to(folder).as_posix())] = path
    return by_name


def composed(name: str) -> str:
    """Compose accented letters, which some file systems store as two characters."""
    return unicodedata.normalize("NFC", name)


def hash_of(path: Path) -> str:
    """Return a file's SHA-256; "" for a link, a device, or a file that cannot be read."""
    try:
        if path.is_symlink() or not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
