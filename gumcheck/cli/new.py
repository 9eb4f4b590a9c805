"""``gumcheck new``: a commented file to start from."""

import os
import shlex
import subprocess
from pathlib import Path

from gumcheck import resources
from gumcheck.cli.console import say
from gumcheck.errors import bad_input, nearest


def new(kind: str, out: Path | None) -> None:
    starter = _starter(kind)
    text = starter.read_text("utf-8")
    if out == Path("-"):
        say(text.removesuffix("\n"))
        return
    path = out or Path(starter.name)
    _create(path, text)
    say(f"Wrote {path}")
    say(_next_step(starter.stem, path))


def _starter(kind: str) -> Path:
    starters = {path.stem: path for path in sorted((resources.TEMPLATES / "new").glob("*.toml"))}
    name = kind.strip().casefold().replace("_", "-")
    if name not in starters:
        cause = f"there is no starter called '{kind}'"
        raise bad_input("KIND", "", cause, nearest(kind, list(starters)))
    return starters[name]


def _create(path: Path, text: str) -> None:
    """Exclusive creation: nothing that is there, or appears meanwhile, is overwritten."""
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise bad_input(path, "", "it exists already", "choose another name with --out") from None
    except OSError as error:
        cause = f"cannot write here ({error.strerror or error})"
        raise bad_input(path, "", cause, "choose another file with --out") from None


def _next_step(name: str, path: Path) -> str:
    from gumcheck.kinds import KINDS

    if name not in KINDS:
        return "Next, edit it. Its comments say what to fill in and which command takes it."
    place = f".{os.sep}{path}" if str(path).startswith("-") else str(path)
    words = ["gumcheck", "evaluate", place, "--out", str(Path("reports", path.stem))]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return f"It runs as it is. Put in your own figures, then:\n  {command}"
