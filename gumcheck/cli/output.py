"""Render a record and write a run's folder; ``gumcheck report``."""

from datetime import datetime
from pathlib import Path

from gumcheck.cli.console import say, say_all
from gumcheck.errors import bad_input
from gumcheck.record import store
from gumcheck.record.schema import Record
from gumcheck.rendering.terminal import run_summary

REPORTS = Path("reports")


def new_folder() -> Path:
    """A folder in reports/ that no run has used, named after the local time."""
    stamp, number = f"{datetime.now():%Y-%m-%d-%H%M%S}", 1
    folder = REPORTS / stamp
    while folder.exists():
        number += 1
        folder = REPORTS / f"{stamp}-{number}"
    return folder


def write(
    record: Record, stored: bytes, folder: Path, formats: frozenset[str] | None, aside: bool = False
) -> bool:
    """Write the record and its reports. False if a PDF was asked for by name and cannot be made.

    ``aside`` sends the list of files to standard error, where standard output carries results.
    """
    files, problem = _render(record, {"html", "pdf"} if formats is None else set(formats))
    files[store.RECORD] = stored
    for renamed in store.write_run(folder, files):
        say(f"An earlier run's report was kept as {renamed}", error=True)
    say_all((f"Wrote {folder / name}" for name in sorted(files)), error=aside)
    if problem:
        say(problem, error=True)
    return not (problem and formats)


def exit_code(record: Record, complete: bool) -> int:
    """An evaluation has no verdict to fail: a disagreement there is a warning."""
    return 0 if complete and (record.verdict == "pass" or record.command == "evaluate") else 1


def report(record: Path, out: Path | None, formats: frozenset[str] | None) -> int:
    path = record / store.RECORD if record.is_dir() else record
    loaded, folder = store.read_record(path), out or path.parent
    stored, beside = path.read_bytes(), folder / store.RECORD
    if beside.is_file() and beside.read_bytes() != stored:
        cause = "it holds another run's record, which this report would not describe"
        raise bad_input(folder, "", cause, "choose another folder with --out")
    store.check_writable(folder)
    complete = write(loaded, stored, folder, formats)
    if loaded.command == "validate":
        say_all(run_summary(loaded))
    return exit_code(loaded, complete)


def _render(record: Record, formats: set[str]) -> tuple[dict[str, bytes], str]:
    if not formats & {"html", "pdf"}:
        return {}, ""
    from gumcheck.rendering.html import render_html
    from gumcheck.rendering.pdf import PdfUnavailableError, render_pdf

    say("Rendering the report", error=True)
    html = render_html(record)
    files = {store.HTML: html.encode()} if "html" in formats else {}
    try:
        return (files | {store.PDF: render_pdf(html)} if "pdf" in formats else files), ""
    except PdfUnavailableError as error:
        return {store.HTML: html.encode()}, str(error)
