"""Audit workbooks: each with its answers file, and with no case and no map."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from gumcheck.auditing import audit_book
from gumcheck.evidence.answers_file import read_answers
from gumcheck.files.errors import Complaint, InputError, bad_input
from gumcheck.files.hashes import sha256
from gumcheck.grading.records import audit_record
from gumcheck.progress import Watcher
from gumcheck.record.audit import Audit
from gumcheck.record.messages import message
from gumcheck.record.schema import Record
from gumcheck.rendering import terminal
from gumcheck.rendering.audit import answers_text, worded
from gumcheck.rendering.wording import say
from gumcheck.runs.audit_drawings import audit_drawings
from gumcheck.runs.output import Finished, Output
from gumcheck.workbook.engines import open_book

_CONVERSION_TIMEOUT = 300.0


@dataclass(frozen=True)
class Audited:
    """An audit that is yet to be filed: the files that it read, and one with its ``questions``."""

    record: Record
    audit: Audit
    read: dict[str, bytes]
    questions: dict[str, bytes]

    def file(self, output: Output) -> Finished:
        folder = output.folder()
        output = replace(output, out=folder)
        done = output.file(self.record, [], workbook=self.read, questions=self.questions)
        for name in (name for name in done.record.files if Path(name).parent.name == "questions"):
            output.watcher.note([say("audit-report.ready-made", path=folder / name)])
        return done


def audit_workbook(
    path: Path, seed: int, watcher: Watcher, index: int = 0, total: int = 1
) -> Audited:
    """Audit a workbook, which has this ``index`` among a run's ``total``."""
    with watcher.progress(total) as advance:
        advance(index, path.name, 0.0)
        book, content = open_book(path, _CONVERSION_TIMEOUT)
        given = read_answers(path)
        audit = audit_book(
            book,
            given.answers,
            seed,
            lambda step, done: advance(index, f"{path.name}: {step}", done),
        )
    asked, text = {finding.key for finding in audit.findings}, given.text
    unasked = [key for key in given.answers if key not in asked]
    notes = [message("audit-report.unasked", file=given.name, key=key) for key in unasked]
    about = {
        "file": path.name,
        "sha256": sha256(content),
        "answers_file": given.name,
        "answers_sha256": text.sha256 if text else "",
        "note_codes": audit.note_codes + (text.notes if text else []) + notes,
        "drawings": audit_drawings(book, audit),
    }
    audit = worded(audit.model_copy(update=about))
    read = {path.name: content} | ({given.name: text.content} if text else {})
    questions = {}
    if any(finding.is_open for finding in audit.findings):
        questions[given.name] = answers_text(audit, given.answers).encode(errors="replace")
    return Audited(audit_record(audit, seed), audit, read, questions)


def audit_all(paths: Sequence[Path], seed: int, output: Output, as_json: bool) -> bool:
    """Audit, show and file each workbook; return whether all passed. Bad input is raised last."""
    watcher, passed, complaints, printed = output.watcher, True, list[Complaint](), []
    for index, (path, own) in enumerate(zip(paths, _outputs(paths, output), strict=True)):
        try:
            audited = audit_workbook(path, seed, watcher, index, len(paths))
            if not as_json:
                watcher.tell([*[""] * bool(index), *terminal.run_summary(audited.record)])
            done = audited.file(own)
            passed &= done.passed
            printed += [_as_json(done.record)] if as_json else []
        except InputError as error:
            complaints += error.complaints
    if printed:
        watcher.tell([to_json(printed if paths[1:] else printed[0], indent=1).decode()])
    if complaints:
        raise InputError(*complaints)
    return passed


def _as_json(record: Record) -> dict[str, Any]:
    """Lay out what --json prints: a question that is answered as intended is no finding."""
    rest = {key: value for key, value in record.audit or () if key != "drawings"}
    first = {"verdict": record.verdict, "budgets": rest.pop("budgets")}
    findings = rest.pop("findings")
    first["findings"] = [finding for finding in findings if not finding.is_intended]
    first["intended"] = [finding for finding in findings if finding.is_intended]
    return first | rest


def _outputs(paths: Sequence[Path], output: Output) -> Iterator[Output]:
    """Give each of several workbooks a subfolder. Names that differ in letter case alone clash."""
    folder, taken = output.folder(), set[str]()
    for path in paths:
        name = stem = path.stem.strip(". ") or "workbook"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        yield replace(output, out=folder / name if paths[1:] else folder)


def audit_again(
    record: Record, stored: Audit, folder: Path, watcher: Watcher
) -> tuple[int, list[str]]:
    """Audit the filed workbook; return how many outcomes it has, and a line for each difference."""
    filed = [name for name, digest in record.files.items() if digest == stored.sha256]
    if not filed:
        cause = f"the workbook {stored.file} was not filed with this record"
        raise bad_input(folder, "", cause, "repeat the run without '--format json'")
    old = set(_outcomes(stored))
    new = set(_outcomes(audit_workbook(folder / filed[0], record.seed, watcher).audit))
    lines = [f"{outcome} is recorded, and is not found again" for outcome in sorted(old - new)]
    return len(new), lines + [f"{outcome} is not in the record" for outcome in sorted(new - old)]


def _outcomes(audit: Audit) -> Iterator[str]:
    """Describe what a verdict rests on, without the sentences, which may be reworded."""
    for budget in audit.budgets:
        yield f"the budget at {budget.u}"
        for name, value in budget.values.items():
            shown = f"{value:.9g}" if isinstance(value, float) else value
            yield f"{name} = {shown} for {budget.u}"
    for finding in audit.findings:
        severity = "intended" if finding.is_intended else finding.severity
        yield f"{finding.message.code} ({severity}) at {finding.cell}"
    yield from (f"the gap {gap.message.code} at {gap.cell}" for gap in audit.gaps)
