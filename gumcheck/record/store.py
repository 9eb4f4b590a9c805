"""Read a record, and write a run's files without ever damaging an earlier run's."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from gumcheck.errors import InputError, bad_input
from gumcheck.loading.encoding import decode, read_bytes
from gumcheck.record.schema import Part, Record, overall_verdict

RECORD, HTML, PDF, JUNIT = "record.json", "report.html", "report.pdf", "junit.xml"
XLSX, CSV = "budget.xlsx", "budget.csv"
# A laboratory may well have a budget.xlsx of its own. Ours are known by the start of the CSV, and
# by the workbook's "last saved by", which any spreadsheet program replaces.
CSV_START, XLSX_SAVED_BY = ("Budget of", "Input", "Estimate"), "gumcheck evaluate"
_UNEDITED = "give the record.json of a gumcheck run, unedited"
_MAX_RECORD_BYTES = 500_000_000

Stored = TypeVar("Stored", bound=Part)


def to_json(record: Record) -> bytes:
    """Strict JSON in UTF-8, with no NaN or Infinity."""
    text = json.dumps(record.model_dump(), ensure_ascii=False, allow_nan=False, indent=1)
    return f"{text}\n".encode()


def record_in(path: Path) -> Path:
    """A record's file, given that or its folder."""
    return path / RECORD if path.is_dir() else path


def read_as(model: type[Stored], path: Path) -> Stored:
    """A stored record, or the part of it that ``model`` has."""
    try:
        return model.model_validate_json(decode(read_bytes(path, _MAX_RECORD_BYTES), path))
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("format",) and first["type"] != "missing":
            cause = f"this version reads format 1, not {first['input']!r}"
            raise bad_input(path, "format", cause, "upgrade gumcheck") from None
        raise bad_input(path, ".".join(map(str, first["loc"])), first["msg"], _UNEDITED) from None


def read_record(path: Path) -> Record:
    """A stored record. One whose verdict does not follow from its checks is refused."""
    record = read_as(Record, path)
    if record.verdict != (verdict := overall_verdict(record.cases)):
        cause = f"it says '{record.verdict}', but its checks give '{verdict}'"
        raise bad_input(path, "verdict", cause, _UNEDITED)
    if record.command == "evaluate" and len(record.cases) != 1:
        raise bad_input(path, "cases", "an evaluation has exactly one case", _UNEDITED)
    return record


def check_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Refuse, before a long run, a folder that could not take its files."""
    _refuse_to_replace_foreign(folder, names)
    try:
        existing = next(p for p in (folder, *folder.absolute().parents) if p.exists())
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_run(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Put all the files in place or, on any error or interrupt, none.

    A report of an earlier run that this one does not replace would sit beside a record that it
    does not describe. It is renamed instead; the new names are returned. So is an earlier budget,
    but a user's own file of that name is never replaced or renamed.
    """
    _refuse_to_replace_foreign(folder, files)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = (name for name in (HTML, PDF, JUNIT, XLSX, CSV) if _is_ours(folder / name))
        stale = [name for name in earlier if name not in files]
        if RECORD in files and _holds(folder / RECORD, files[RECORD]):
            stale = []
        moves = {folder / name: _unused(folder, name) for name in stale}
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            _swap(folder, Path(staging), files, moves)
    except OSError as error:
        raise _unwritable(folder, error) from None
    return list(moves.values())


def _refuse_to_replace_foreign(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names if name in (XLSX, CSV)):
        if os.path.exists(path) and not _is_ours(path):  # noqa: PTH110 (Path.exists can raise)
            cause = "it is not a budget as gumcheck wrote it, and would be overwritten"
            raise bad_input(path, "", cause, "rename it, or choose another folder with --out")


def _is_ours(path: Path) -> bool:
    """Whether a run left this file."""
    try:
        if path.name == XLSX:
            with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
                return f"lastModifiedBy>{XLSX_SAVED_BY}<".encode() in properties.read(10_000)
        if path.name == CSV:
            start = ",".join(CSV_START).encode("utf-8-sig")
            with path.open("rb") as file:
                return file.read(len(start)) == start
    except (OSError, KeyError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
        return False
    return path.exists()


def _swap(folder: Path, staging: Path, files: Mapping[str, bytes], moves: dict[Path, Path]) -> None:
    for name, content in files.items():
        (staging / name).write_bytes(content)
        if (folder / name).exists():
            shutil.copy2(folder / name, staging / f"earlier-{name}")
    try:
        for old, new in moves.items():
            old.replace(new)
        for name in files:
            (staging / name).replace(folder / name)
    except BaseException:
        for name in files:
            if not (staging / name).exists():
                _restore(staging / f"earlier-{name}", folder / name)
        for old, new in moves.items():
            if new.exists():
                new.replace(old)
        raise


def _restore(earlier: Path, target: Path) -> None:
    if earlier.exists():
        earlier.replace(target)
    else:
        target.unlink()


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _unused(folder: Path, name: str) -> Path:
    number = 1
    while (path := folder / f"superseded-{number}-{name}").exists():
        number += 1
    return path


def _unwritable(folder: Path, error: OSError) -> InputError:
    remedy = "close any program that has the report open, or choose another folder with --out"
    return bad_input(folder, "", f"cannot write here ({error.strerror or error})", remedy)
