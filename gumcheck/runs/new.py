"""A commented file to start from."""

import os
import shlex
import subprocess
from pathlib import Path

from gumcheck.files import resources
from gumcheck.files.encoding import create
from gumcheck.files.errors import bad_input, nearest


def new(kind: str, out: Path | None) -> list[str]:
    """Writes it, and returns what to say. For the file ``-``, that is its text."""
    found, name = starters(), kind.strip().casefold().replace("_", "-")
    if name not in found:
        cause = f"there is no starter called '{kind}'"
        raise bad_input("KIND", "", cause, nearest(kind, sorted(found)))
    text = found[name].read_text("utf-8")
    if out == Path("-"):
        return [text.removesuffix("\n")]
    create(path := out or Path(f"{name}.toml"), text.encode())
    return [f"Wrote {path}", _next_step(found[name], path)]


def starters() -> dict[str, Path]:
    """Of each kind, and of the files that are no case."""
    kinds = {p.parent.name.replace("_", "-"): p for p in resources.KINDS.glob("*/starter.toml")}
    return kinds | {path.stem: path for path in (resources.TEMPLATES / "new").glob("*.toml")}


def _next_step(starter: Path, path: Path) -> str:
    if not starter.is_relative_to(resources.KINDS):
        return "Next, edit it. Its comments say what to fill in and which command takes it."
    place = f".{os.sep}{path}" if str(path).startswith("-") else str(path)
    words = ["gumcheck", "evaluate", place, "--out", str(Path("reports", path.stem))]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return f"It runs as it is. Put in your own figures, then:\n  {command}"
