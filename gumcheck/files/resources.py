"""Where the bundled cases and templates are: inside the wheel, or beside a checkout's package."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

CASES = _ROOT / "cases"
TEMPLATES = _ROOT / "templates"
WORDING = TEMPLATES / "wording"
BIBLIOGRAPHY = CASES / "bibliography.toml"
REQUIREMENTS = CASES / "requirements.toml"
KINDS = _PACKAGE / "kinds"
SCHEMAS = _PACKAGE / "schemas"

FORMATS = ("html", "pdf", "junit", "xlsx", "csv", "json")


@cache
def catalogue(topic: str) -> dict[str, Any]:
    """Return the entries of one file of the wording; none if there is no such file."""
    path = {path.stem: path for path in WORDING.glob("*.toml")}.get(topic)
    return tomllib.loads(path.read_text("utf-8")) if path else {}
