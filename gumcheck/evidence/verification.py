"""Whether a run's folder is as it was written."""

import io
import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gumcheck.evidence import store
from gumcheck.evidence.manifest import MANIFEST, as_manifest, files_in, hash_of, read_manifest
from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.paths import is_litter
from gumcheck.record.schema import Record
from gumcheck.record.seal import is_unedited


@dataclass(frozen=True)
class Finding:
    word: str
    name: str
    why: str = ""

    def __str__(self) -> str:
        return f"{self.word}  {self.name}" + f": {self.why}" * bool(self.why)


@dataclass(frozen=True)
class Inspection:
    """``record`` is None if it cannot be read."""

    record: Record | None
    files: int
    findings: list[Finding]
    litter: list[str]  # what a file browser left, which is no finding


def inspect(folder: Path) -> Inspection:
    """Find what was changed, added or removed in a run's folder.

    The manifest vouches for every file. The record does for itself and for the cases, and the PDF
    for the record, so a manifest that was merely written anew hides nothing of those.
    """
    if not any((folder / name).exists() for name in (store.RECORD, MANIFEST)):
        cause = f"it is no folder with a {store.RECORD} or a {MANIFEST}"
        raise bad_input(folder, "", cause, "give the folder of a run")
    every, listed = files_in(folder, litter=True), read_manifest(folder)
    litter = sorted(name for name, path in every.items() if is_litter(path) and name not in listed)
    present = {name: path for name, path in every.items() if name not in litter}
    record, findings = _record(present.get(store.RECORD))
    was_alone = not record.files if record else present.keys() == {store.RECORD}
    if manifest := present.pop(MANIFEST, None):
        if not hash_of(manifest) or manifest.read_bytes() != as_manifest(listed):
            findings.append(Finding("changed", MANIFEST, "it is not as gumcheck writes it"))
        findings += _compared(present, listed, record.files if record else {})
    elif was_alone:
        findings += (Finding("added", name) for name in present if name != store.RECORD)
    else:
        findings.append(Finding("removed", MANIFEST))
    named = {finding.name for finding in findings}
    if store.PDF in present and record and not named & {store.PDF, store.RECORD}:
        findings += _attachment(present[store.PDF], present[store.RECORD])
    first = {finding.name: finding for finding in reversed(findings)}
    return Inspection(record, len(present), [first[name] for name in sorted(first)], litter)


def _record(path: Path | None) -> tuple[Record | None, list[Finding]]:
    if path is None:
        return None, [Finding("removed", store.RECORD)]
    if not hash_of(path):
        return None, [Finding("changed", store.RECORD, "it is no readable file")]
    stored = path.read_bytes()
    if not is_unedited(stored):
        return None, [Finding("changed", store.RECORD, "its content does not have its id")]
    if store.as_stored(data := json.loads(stored)) != stored:
        return None, [Finding("changed", store.RECORD, "in its spaces or line ends only")]
    try:
        return store.read_record(path), []
    except InputError as error:
        if data.get("format") != 1:
            raise
        return None, [Finding("changed", store.RECORD, error.complaints[0].cause)]


def _compared(
    present: dict[str, Path], listed: dict[str, str], recorded: dict[str, str]
) -> Iterator[Finding]:
    for name in present.keys() | listed.keys() | recorded.keys():
        if name not in present:
            yield Finding("removed", name)
        elif name not in listed:
            yield Finding("added", name, f"it is not in {MANIFEST}")
        elif (digest := hash_of(present[name])) != listed[name]:
            yield Finding("changed", name, f"it does not have its hash in {MANIFEST}")
        elif digest != recorded.get(name, digest):
            yield Finding("changed", name, f"it does not have its hash in {store.RECORD}")
        elif recorded and name.startswith(f"{store.AS_RUN}/") and name not in recorded:
            yield Finding("added", name, f"it is not in {store.RECORD}")


def _attachment(pdf: Path, record: Path) -> Iterator[Finding]:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attached = list(PdfReader(io.BytesIO(pdf.read_bytes())).attachments[store.RECORD])
    except Exception:  # a damaged PDF fails in any way
        attached = []
    if attached != [record.read_bytes()]:
        yield Finding("changed", store.PDF, f"it does not have this {store.RECORD} attached")
