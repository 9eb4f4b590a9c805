"""Which files the command line's CASES mean: ids, globs of ids, files or folders."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from gumcheck.files import resources
from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.paths import matches
from gumcheck.files.text import TomlText, read_toml
from gumcheck.loading import strd

_NOT_A_CASE = re.compile(r"(bibliography|requirements|lab|map|.*\.map)\.toml", re.IGNORECASE)


def bundled_files() -> dict[str, Path]:
    """List the bundled cases by id, in the order of the report. A file is named after its id."""
    return dict(_by_id(resources.CASES))


@cache
def _by_id(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in _case_files(folder)}


def is_systematic(path: Path) -> bool:
    """Tell whether a script wrote this bundled case. Such cases are packed, and long."""
    return path.parent == resources.CASES / "systematic"


def is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(resources.CASES)


def read_case_file(path: Path) -> TomlText:
    """Read a TOML case, or one of NIST's .dat files as a case."""
    return strd.read_strd(path) if path.suffix.lower() == strd.SUFFIX else read_toml(path)


def select(names: Sequence[str]) -> list[Path]:
    """List the files meant, each once. No name at all means every bundled case."""
    bundled = bundled_files()
    if not names:
        return list(bundled.values())
    paths = (path for name in names for path in _files_for(name, bundled))
    return list({path.resolve(): path for path in paths}.values())


def select_one(name: str) -> Path:
    """Return the file meant, for a command that takes one case."""
    first, *others = select([name])
    if others:
        raise bad_input(name, "", f"this names {len(others) + 1} cases", "name one of them")
    return first


def _files_for(name: str, bundled: dict[str, Path]) -> list[Path]:
    if name in bundled:
        return [bundled[name]]
    if (path := Path(name)).is_file():
        return [path]
    if name and path.is_dir():
        if files := _case_files(path):
            return files
        raise bad_input(name, "", "this folder holds no .toml or .dat case", "check the path")
    if files := [file for case, file in bundled.items() if fnmatchcase(case, name)]:
        return files
    if files := [file for p in matches(name) for file in (_case_files(p) if p.is_dir() else [p])]:
        return files
    if len(name) > 2 and name[0] == name[-1] == "'":  # cmd.exe passes single quotes on
        return _files_for(name[1:-1], bundled)
    remedy = nearest(name, list(bundled), "check the path, or see the ids with 'gumcheck list'")
    raise bad_input(name, "", "no case, file or folder has this name", remedy)


def _case_files(folder: Path) -> list[Path]:
    files = (path for path in folder.rglob("*") if path.suffix.lower() in (".toml", strd.SUFFIX))
    visible = (p for p in files if not any(s.startswith(".") for s in p.relative_to(folder).parts))
    return sorted((p for p in visible if not _NOT_A_CASE.fullmatch(p.name)), key=_natural)


def _natural(path: Path) -> list[list[str]]:
    """Return a key that sorts example-2 before example-10."""
    parts = path.with_suffix("").parts
    return [[word.zfill(9) if word.isdecimal() else word for word in p.split("-")] for p in parts]
