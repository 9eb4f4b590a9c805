"""Where the bundled cases and templates are: inside the wheel, or beside a checkout's package."""

from pathlib import Path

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
