"""Read a record, and write a run's files without ever damaging an earlier run's."""

import json
import os
import secrets
import shutil
import tempfile
import zipfile
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from gumcheck.files.encoding import decode, read_bytes
from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.sheets.writing import AUDIT_CSV_START, CSV_STARTS, XLSX_SAVED_BY
from gumcheck.grading.changes import Outcomes
from gumcheck.grading.verdicts import decided
from gumcheck.record.migration import upgraded
from gumcheck.record.schema import Part, Record

RECORD, HTML, PDF, JUNIT = "record.json", "report.html", "report.pdf", "junit.xml"
TABLES = [f"{stem}.{end}" for stem in ("budget", "checks", "comparison") for end in ("xlsx", "csv")]
MANIFEST, AS_RUN, SUPERSEDED = "SHA256SUMS", "as-run", "superseded-"
_WRITTEN = (RECORD, HTML, PDF, JUNIT, *TABLES, MANIFEST)
_MARKS = {HTML: b'<meta name="generator" content="gumcheck', JUNIT: b'<testsuites name="gumcheck'}
_UNEDITED = "give the record.json of a gumcheck run, unedited"
_MAX_RECORD_BYTES = 500_000_000

Stored = TypeVar("Stored", bound=Part)
Aside = dict[Path, Path | None]  # None for what is dropped once the new files are in place


def to_json(record: Record) -> bytes:
    return as_stored(record.model_dump())


def as_stored(data: object) -> bytes:
    """Encode as strict JSON in UTF-8, with no NaN or Infinity."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, indent=1)
    return f"{text}\n".encode()


def record_in(path: Path) -> Path:
    """Return a record's file, given that or its folder."""
    return path / RECORD if path.is_dir() else path


def read_as(model: type[Stored], path: Path) -> Stored:
    """Read a stored record, or the part of it that ``model`` has."""
    try:
        return model.model_validate_json(decode(read_bytes(path, _MAX_RECORD_BYTES), path))
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("format",) and first["type"] != "missing":
            cause = f"this version reads format 1, not {first['input']!r}"
            raise bad_input(path, "format", cause, "upgrade gumcheck") from None
        raise bad_input(path, ".".join(map(str, first["loc"])), first["msg"], _UNEDITED) from None


def read_record(path: Path) -> Record:
    """Read a stored record. One whose verdict does not follow from its checks is refused."""
    stored = read_as(Record, path)
    record = decided(upgraded(stored))
    if stored.verdict != record.verdict:
        cause = f"it says '{stored.verdict}', but its checks give '{record.verdict}'"
        raise bad_input(path, "verdict", cause, _UNEDITED)
    if record.command == "evaluate" and len(record.cases) != 1:
        raise bad_input(path, "cases", "an evaluation has exactly one case", _UNEDITED)
    if (record.command == "audit") != bool(record.audit):
        raise bad_input(path, "audit", f"it does not fit the command '{record.command}'", _UNEDITED)
    return record


def read_outcomes(path: Path) -> Outcomes:
    """Read what a baseline needs of a record, which may hold no more than that."""
    outcomes = read_as(Outcomes, record_in(path))
    if outcomes.command == "audit":
        cause = "it is a record of 'audit', and has no checks to compare"
        raise bad_input(path, "", cause, "give a record of 'gumcheck qualify' or 'validate'")
    return outcomes


def check_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Refuse, before a long run, a folder that could not take its files."""
    _refuse_to_replace_foreign(folder, names)
    try:
        existing = next(p for p in (folder, *folder.absolute().parents) if p.exists())
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def to_set_aside(
    folder: Path, names: Collection[str], is_same_run: bool = False, keep_signed: bool = True
) -> Aside:
    """Choose new names for what must make way when ``names`` are written.

    An earlier run's report that is not replaced would sit beside a record that it does not
    describe. A signed one cannot be made again. A user's own file is never touched.
    """
    reports = (HTML, PDF, JUNIT, *TABLES, MANIFEST, AS_RUN)
    stale = [n for n in reports if not is_same_run and n not in names and _is_ours(folder / n)]
    stale += [PDF] * (keep_signed and PDF in names and is_signed(folder / PDF))
    return {folder / name: superseded_path(folder, name) for name in stale}


def write_run(folder: Path, files: Mapping[str, bytes], aside: Aside) -> None:
    """Put all the files in place or, on any error or interrupt, none."""
    _refuse_to_replace_foreign(folder, files)
    # Not tempfile's: on Windows its folder is private, and files moved out of it would remain so.
    staging = folder / f".writing-{secrets.token_hex(4)}"
    moves = {old: new or staging / f"gone-{old.name}" for old, new in aside.items()}
    try:
        staging.mkdir(parents=True)
        _swap(folder, staging, files, moves)
    except OSError as error:
        raise _unwritable(folder, error) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def has_record(folder: Path, stored: bytes) -> bool:
    """Tell whether the folder has this very record."""
    return (folder / RECORD).is_file() and read_bytes(folder / RECORD, _MAX_RECORD_BYTES) == stored


def is_signed(pdf: Path) -> bool:
    """Look for a signature's dictionary, which is never compressed as the rest of our PDF is."""
    return pdf.is_file() and b"/ByteRange" in read_bytes(pdf, _MAX_RECORD_BYTES)


def _refuse_to_replace_foreign(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names if name in _WRITTEN):
        if os.path.exists(path) and not _is_ours(path):  # noqa: PTH110 (Path.exists can raise)
            cause = "it is not as gumcheck wrote it, and would be overwritten"
            raise bad_input(path, "", cause, "rename it, or choose another folder with --out")


def _is_ours(path: Path) -> bool:
    """Tell by its content whether a run left this file."""
    try:
        if path.name in _MARKS:
            with path.open("rb") as file:
                return _MARKS[path.name] in file.read(10_000)
        if path.name == RECORD:
            return bool(json.loads(path.read_bytes())["environment"]["gumcheck"])
        if path.name == MANIFEST:
            return f"  {RECORD}".encode() in path.read_bytes()
        if path.name == PDF:
            return path.is_file() and _pdf_title(path).startswith("gumcheck: ")
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
                return f"lastModifiedBy>{XLSX_SAVED_BY}<".encode() in properties.read(10_000)
        if path.suffix == ".csv":
            starts = CSV_STARTS[path.name], AUDIT_CSV_START
            with path.open("rb") as file:
                first = file.read(1000)
            return any(first.startswith(",".join(start).encode("utf-8-sig")) for start in starts)
    except Exception:  # each reader has errors of its own for a file that it cannot read
        return False
    return path.exists()


def _pdf_title(path: Path) -> str:
    from pypdf import PdfReader

    metadata = PdfReader(path, strict=True).metadata
    return str(metadata and metadata.title)


def _swap(folder: Path, staging: Path, files: Mapping[str, bytes], moves: dict[Path, Path]) -> None:
    """Move the files into place, or undo it all.

    A subfolder goes in as a whole, after ``moves``.
    """
    for name, content in files.items():
        (staging / name).parent.mkdir(parents=True, exist_ok=True)
        (staging / name).write_bytes(content)
    names = list(dict.fromkeys(name.partition("/")[0] for name in files))
    for name in names:
        if (folder / name).is_file() and folder / name not in moves:
            shutil.copy2(folder / name, staging / f"earlier-{name}")
    try:
        for old, new in moves.items():
            old.replace(new)
        for name in names:
            (staging / name).replace(folder / name)
    except BaseException:
        for name in (name for name in names if not (staging / name).exists()):
            if (earlier := staging / f"earlier-{name}").exists():
                earlier.replace(folder / name)
            else:
                (folder / name).replace(staging / name)
        for old, new in moves.items():
            if new.exists():
                new.replace(old)
        raise


def superseded_path(folder: Path, name: str) -> Path:
    number = 1
    while (path := folder / f"{SUPERSEDED}{number}-{name}").exists():
        number += 1
    return path


def _unwritable(folder: Path, error: OSError) -> InputError:
    remedy = "close any program that has the report open, or choose another folder with --out"
    return bad_input(folder, "", f"cannot write here ({error.strerror or error})", remedy)
