"""Render a record, and write a run's folder."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from gumcheck.evidence import run_folder, store
from gumcheck.evidence.laboratory import Lab, read_lab
from gumcheck.evidence.manifest import MANIFEST, read_manifest
from gumcheck.files.errors import bad_input
from gumcheck.files.paths import is_litter
from gumcheck.grading import verdicts
from gumcheck.grading.changes import Difference
from gumcheck.progress import Watcher
from gumcheck.record.schema import Command, Record
from gumcheck.rendering import spreadsheets
from gumcheck.rendering.junit import render_junit
from gumcheck.rendering.pdf import Attached, LostImageError, PdfUnavailableError, render_pdf
from gumcheck.rendering.wording import sentence

if TYPE_CHECKING:
    from gumcheck.loading.cases import Case

REPORTS = Path("reports")
DOCUMENTS, RECORD_ALONE = frozenset({"html", "pdf"}), frozenset({"json"})
TABLES = ("xlsx", "csv")


@dataclass(frozen=True)
class Finished:
    """The record as it is stored. It is not ``complete`` if a PDF was named or spoilt."""

    record: Record
    complete: bool = True
    difference: Difference | None = None  # from a baseline, which then decides
    objections: Sequence[str] = ()

    @property
    def passed(self) -> bool:
        if self.difference:
            return self.complete and verdicts.is_no_worse(self.difference, self.objections)
        return self.complete and verdicts.is_accepted(self.record)


@dataclass(frozen=True)
class Output:
    """Where and how a run is written. With ``aside``, the files' names are notes."""

    watcher: Watcher
    out: Path | None
    formats: frozenset[str] | None
    brief: bool = False
    lab: Lab | None = None
    aside: bool = False

    @classmethod
    def checked(
        cls,
        watcher: Watcher,
        command: Command,
        out: Path | None,
        formats: frozenset[str] | None,
        brief: bool = False,
        lab: Path | None = None,
    ) -> Self:
        """Make the output. Refuse, before a long run, what could not be written after it."""
        if command == "evaluate" and brief:
            raise bad_input("--brief", "", "an evaluation has no separate summary", "leave it out")
        aside = command in ("evaluate", "audit")
        output = cls(watcher, out, formats, brief, read_lab(lab) if lab else None, aside)
        store.check_writable(out or REPORTS, output._names(command) if out else ())
        watcher.note(f"Note: {sentence(note)}" for note in (output.lab.notes if output.lab else ()))
        return output

    def file(
        self, record: Record, cases: Sequence["Case"], **others: Mapping[str, bytes]
    ) -> Finished:
        """Write a new run, with copies of what it read."""
        others = others | ({"lab": self.lab.files} if self.lab else {})
        copies: run_folder.Files = {}
        if self.formats != RECORD_ALONE:
            record, copies = run_folder.with_requests(record)
            copies = run_folder.input_copies(cases, others) | copies
        record = run_folder.issued(record, self.lab, copies)
        return Finished(record, self.write(record, store.to_json(record), copies))

    def write(
        self, record: Record, stored: bytes, copies: run_folder.Files, edited: bool = False
    ) -> bool:
        """Write the folder. Return False if a named PDF cannot be made, or one lost an image."""

        @cache
        def renderer() -> Callable[[bool], str]:
            from gumcheck.rendering.html import render_html
            from gumcheck.rendering.image_cache import ImageCache

            return partial(render_html, record, self.brief, edited, pictures=ImageCache())

        files, complete = self.documents(
            lambda paged: renderer()(paged), Attached(store.RECORD, stored, record.created)
        )
        if self.formats and "junit" in self.formats:
            files[store.JUNIT] = render_junit(record)
        files |= {name: _table(name, record) for name in self._tables(record.command)}
        folder, files = self.folder(), files | {store.RECORD: stored}
        renamed = run_folder.write_folder(folder, copies | files)
        self.watcher.note(f"An earlier run's file was kept as {path}" for path in renamed)
        self.watcher.note(_notes_on_other_files(folder))
        self.announce(folder, files)
        return complete

    def documents(
        self, page: Callable[[bool], str], attached: Attached | None = None
    ) -> tuple[run_folder.Files, bool]:
        """Render the files, and say if they are complete. HTML stands in for a PDF that fails.

        ``page`` is told whether its text is for the PDF.
        """
        if not (formats := DOCUMENTS if self.formats is None else DOCUMENTS & self.formats):
            return {}, True
        self.watcher.note(["Rendering the report"])
        files, complete, remarks = run_folder.Files(), True, list[str]()
        try:
            if "pdf" in formats:
                files[store.PDF] = render_pdf(page(True), attached, remarks.append)
        except LostImageError as error:
            complete, remarks = False, [f"Error: {error}"]
        except PdfUnavailableError as error:
            complete, remarks = not self.formats, [str(error)]
        if "html" in formats or not files:
            files[store.HTML] = page(False).encode()
        self.watcher.warn(remarks)
        return files, complete

    def announce(self, folder: Path, files: run_folder.Files) -> None:
        say = self.watcher.note if self.aside else self.watcher.tell
        say(f"Wrote {folder / name}" for name in sorted(files))

    def folder(self) -> Path:
        """Return the folder: by default an unused one in reports/, named after the local time."""
        stamp, number = f"{datetime.now():%Y-%m-%d-%H%M%S}", 1
        folder = self.out or REPORTS / stamp
        while self.out is None and folder.exists():
            number += 1
            folder = REPORTS / f"{stamp}-{number}"
        return folder

    def _names(self, command: Command) -> list[str]:
        """Name the files that the run will write."""
        formats = self.formats or DOCUMENTS
        reports = {"html": store.HTML, "pdf": store.PDF, "junit": store.JUNIT}
        names = [name for form, name in reports.items() if form in formats] + self._tables(command)
        return [store.RECORD, *names, MANIFEST] if names else [store.RECORD]

    def _tables(self, command: Command) -> list[str]:
        """Name the tables. An evaluation's budget is written unasked, but no run's checks are."""
        stem, unasked = ("budget", TABLES) if command == "evaluate" else ("checks", ())
        return [f"{stem}.{end}" for end in TABLES if end in (self.formats or unasked)]


@dataclass(frozen=True)
class Unwritten(Output):
    """The output of a run whose record is only returned."""

    def file(
        self, record: Record, cases: Sequence["Case"], **others: Mapping[str, bytes]
    ) -> Finished:
        return Finished(run_folder.issued(record, self.lab, {}))


def _table(name: str, record: Record) -> bytes:
    is_csv = name.endswith(".csv")
    if record.command == "evaluate":
        return spreadsheets.render_csv(record) if is_csv else spreadsheets.render_xlsx(record)
    from gumcheck.rendering import frames

    checks = record.to_frame()
    return frames.as_csv(checks) if is_csv else frames.as_xlsx(checks, "Checks", [record])


def _notes_on_other_files(folder: Path) -> Iterator[str]:
    listed = {name.partition("/")[0] for name in read_manifest(folder)}
    names = {path.name for path in folder.iterdir() if not is_litter(path)}
    others = sorted(names - listed - {MANIFEST})
    if listed and others:
        yield (
            f"Note: {folder} also holds {others[0]}{' and more' * (len(others) > 1)}, which "
            "'gumcheck verify' will report as added. Give each run a folder of its own."
        )
