"""What goes into a run's folder beside the record, and the manifest over it all."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from gumcheck.evidence import manifest, store
from gumcheck.evidence.laboratory import Lab
from gumcheck.evidence.manifest import Hashes, composed, files_in, hash_of
from gumcheck.files.hashes import sha256
from gumcheck.grading import verdicts
from gumcheck.loading.cases import Case
from gumcheck.record.protocol import Hello
from gumcheck.record.schema import Record
from gumcheck.record.seal import sealed

Files = dict[str, bytes]
_UNFIT = re.compile(r'[\x00-\x1f<>:"\\|?*\ud800-\udfff]')  # for a name on Windows, or in UTF-8


def input_copies(cases: Sequence[Case], others: Mapping[str, Mapping[str, bytes]]) -> Files:
    """Name the copies of each case with its data, and of ``others``, in a folder for each role."""
    files = {}
    for number, case in enumerate(cases, 1):
        # The number keeps apart ids that differ in letter case alone.
        stem, text = f"cases/{number:03}-{case.file.id}", case.text
        if text.data_files:
            files[f"{stem}/{_UNFIT.sub('_', text.path.name)}"] = text.content
            files |= {f"{stem}/{name}": content for name, content in text.data_files.items()}
        else:
            files[stem + _UNFIT.sub("_", text.path.suffix)] = text.content
    for role, named in others.items():
        files |= {f"{role}/{_UNFIT.sub('_', name)}": content for name, content in named.items()}
    return {composed(f"{store.AS_RUN}/{name}"): content for name, content in files.items()}


def with_requests(record: Record) -> tuple[Record, Files]:
    """Add a file for each failure of a process: fed to the tool, it repeats that failure."""
    if not (record.qualification and record.qualification.tool.medium == "process"):
        return record, {}
    files, cases, greeting = {}, [], Hello().model_dump_json()
    for number, case in enumerate(record.cases, 1):
        filed = []
        for index, reproducer in enumerate(case.reproducers, 1):
            name = composed(f"{store.AS_RUN}/repeat/{number:03}-{case.id}-{index}.jsonl")
            files[name] = f"{greeting}\n{reproducer.request}\n".encode()
            filed.append(reproducer.model_copy(update={"file": name}))
        cases.append(case.model_copy(update={"reproducers": filed}))
    return record.model_copy(update={"cases": cases}), files


def issued(record: Record, lab: Lab | None, files: Files) -> Record:
    """Seal the record, with its laboratory and scope, its files' hashes, and its id."""
    needed = lab.needed if lab else frozenset()
    traced = [
        requirement.model_copy(update={"needed": requirement.id in needed})
        for requirement in record.traceability
    ]
    record = record.model_copy(
        update={
            "laboratory": lab.described if lab else None,
            "traceability": traced,
            "files": {name: sha256(content) for name, content in files.items()},
        }
    )
    return sealed(verdicts.decided(record))


def stored_copies(record: Record, folder: Path) -> Files:
    """Read those of a stored record's files that its folder still has, unchanged."""
    present = {f"{store.AS_RUN}/{n}": path for n, path in files_in(folder / store.AS_RUN).items()}
    return {
        name: present[name].read_bytes()
        for name, digest in record.files.items()
        if name in present and hash_of(present[name]) == digest
    }


def write_folder(folder: Path, files: Files, keep_signed: bool = True) -> list[Path]:
    """Write the files with their manifest (a record alone has none); return what was set aside.

    What stays in the folder keeps its earlier hash, so writing never makes an alteration pass.
    """
    earlier, is_same = manifest.read_manifest(folder), store.has_record(folder, files[store.RECORD])
    alone, copies = files.keys() == {store.RECORD}, folder / store.AS_RUN
    names = [*files] if alone else [*files, store.MANIFEST]
    aside = store.to_set_aside(folder, names, is_same, keep_signed)
    if copies.exists() and any(name.startswith(f"{store.AS_RUN}/") for name in files):
        is_ours = _is_as_listed(copies, earlier)
        aside[copies] = None if is_ours else store.superseded_path(folder, copies.name)
    if not alone:
        kept = {n: h for n, h in earlier.items() if is_same or n.startswith(store.SUPERSEDED)}
        hashes = kept | {name: sha256(content) for name, content in files.items()}
        for old, new in aside.items():
            hashes |= _hashes(old, new.name) if new else {}
        files = files | {store.MANIFEST: manifest.as_manifest(hashes)}
    store.write_run(folder, files, aside)
    return [new for new in aside.values() if new]


def _is_as_listed(folder: Path, listed: Hashes) -> bool:
    """Tell whether it holds only the copies that an earlier run made, which go with that run."""
    present = _hashes(folder, folder.name) if folder.is_dir() else {}
    return bool(present) and present.items() <= listed.items()


def _hashes(path: Path, name: str) -> Hashes:
    if not path.is_dir():
        return {name: hash_of(path)}
    return {f"{name}/{inner}": hash_of(file) for inner, file in files_in(path).items()}
