"""A commented file to start from."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

from gumcheck.files import resources
from gumcheck.files.encoding import create
from gumcheck.files.errors import bad_input, nearest
from gumcheck.rendering.wording import file_text, say, sentence


def new(kind: str, out: Path | None, workbook: Path | None = None) -> list[str]:
    """Write a starter, and return what to say. For the file ``-``, that is its text."""
    paths, name = starters(), kind.strip().casefold().replace("_", "-")
    if name not in paths:
        cause = f"there is no starter called '{kind}'"
        raise bad_input("KIND", "", cause, nearest(kind, sorted(paths)))
    if workbook:
        if name != "map":
            raise bad_input("--from", "", "it is for a map", "write: gumcheck new map --from FILE")
        return _drafted(workbook, out or workbook.with_suffix(".map.toml"))
    text = paths[name].read_text("utf-8")
    if out == Path("-"):
        return [text.removesuffix("\n")]
    create(path := out or Path(f"{name}.toml"), text.encode())
    return [f"Wrote {path}", _next_step(paths[name], path)]


def _drafted(workbook: Path, out: Path) -> list[str]:
    """Write a drafted map, with its case beside it. Neither is written unless both can be."""
    from gumcheck.auditing.draft.layout import largest_layout
    from gumcheck.auditing.draft.listing import listing
    from gumcheck.auditing.draft.writing import Draft, toml_entry
    from gumcheck.auditing.structure.search import search
    from gumcheck.workbook.engines import open_book
    from gumcheck.workbook.labels import LabelledBook

    sheets = LabelledBook(open_book(workbook, 120.0)[0])
    budgets = search(sheets).budgets
    audit = [say("draft.audit"), f"  {_command(['audit', workbook])}"]
    if not (layout := largest_layout(sheets, budgets)):
        inputs, results = listing(sheets)
        map_text = file_text("new/listed-map.txt", inputs=inputs, results=results)
        if out == Path("-"):
            return ["", map_text]
        create(out, map_text.encode())
        return [say("draft.listed", map=str(out)), *audit]
    draft = Draft(sheets, layout)
    guesses, digits = list(map(sentence, draft.guesses)), min(draft.digits, default=None)
    if others := [str(other.u) for other in budgets if other.is_result and other != layout.budget]:
        guesses.append(say("draft.other-budgets", cells=others))
    if digits:
        guesses.append(say("draft.rounded-constants", digits=digits))
    case_text = file_text("new/drafted-case.txt", draft=draft, entry=toml_entry, guesses=guesses)
    map_text = file_text("new/drafted-map.txt", draft=draft, entry=toml_entry)
    if out == Path("-"):
        return [case_text, map_text]
    stem = out.name.removesuffix(".toml").removesuffix(".map")
    case = out.with_name(f"{stem}.toml" if out.name != f"{stem}.toml" else f"{stem}.case.toml")
    for path in (path for path in (out, case) if path.exists()):
        raise bad_input(path, "", "it exists already", "choose another name with --out")
    create(case, case_text.encode())
    create(out, map_text.encode())
    words = ["qualify", case, "--workbook", workbook, "--fresh", "50"]
    words += ["--map", out] * (out != workbook.with_suffix(".map.toml"))
    words += ["--digits", str(digits)] * bool(digits)
    told = [say("draft.summary", layout=layout, results=[*draft.results.items()]), "Guessed:"]
    told += [f"  - {guess}" for guess in guesses]
    told += [f"Wrote {case} and {out}. Check the guesses, then:", f"  {_command(words)}"]
    return [*told, *audit]


def _command(words: Sequence[object]) -> str:
    """Format a command line, in which a path that begins with a dash is no option."""
    safe = (f".{os.sep}{w}" if isinstance(w, Path) and str(w)[0] == "-" else str(w) for w in words)
    texts = ["gumcheck", *safe]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)


def starters() -> dict[str, Path]:
    """List the starter of each kind, and those of the files that are no case."""
    kinds = {p.parent.name.replace("_", "-"): p for p in resources.KINDS.glob("*/starter.toml")}
    return kinds | {path.stem: path for path in (resources.TEMPLATES / "new").glob("*.toml")}


def _next_step(starter: Path, path: Path) -> str:
    if not starter.is_relative_to(resources.KINDS):
        return "Next, edit it. Its comments say what to fill in and which command takes it."
    command = _command(["evaluate", path, "--out", Path("reports", path.stem)])
    return f"It runs as it is. Put in your own figures, then:\n  {command}"
