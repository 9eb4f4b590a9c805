"""Render a record and write a run's folder; ``gumcheck report``."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from gumcheck.cli.console import say, say_all
from gumcheck.comparing import changes
from gumcheck.errors import bad_input
from gumcheck.record import store
from gumcheck.record.schema import Command, Record
from gumcheck.rendering import spreadsheets, terminal
from gumcheck.rendering.junit import render_junit
from gumcheck.rendering.pdf import PdfUnavailableError, render_pdf

REPORTS = Path("reports")
_DOCUMENTS = frozenset({"html", "pdf"})
_BUDGETS = {"xlsx": store.XLSX, "csv": store.CSV}


def new_folder() -> Path:
    """A folder in reports/ that no run has used, named after the local time."""
    stamp, number = f"{datetime.now():%Y-%m-%d-%H%M%S}", 1
    folder = REPORTS / stamp
    while folder.exists():
        number += 1
        folder = REPORTS / f"{stamp}-{number}"
    return folder


def check_formats(formats: frozenset[str] | None, command: Command) -> None:
    """Refuse, before a long run, a budget file from a command that has no budget."""
    if command != "evaluate" and formats and (asked := sorted(formats & _BUDGETS.keys())):
        cause = f"{asked[0]} is a format of one case's budget, and a run of '{command}' has none"
        remedy = (
            "choose from html,pdf,junit,json; for a budget, use 'gumcheck evaluate CASE --out DIR'"
        )
        raise bad_input("--format", "", cause, remedy)


def budget_files(formats: frozenset[str] | None) -> list[str]:
    """The names of those that an evaluation writes."""
    return [name for word, name in _BUDGETS.items() if formats is None or word in formats]


def write(
    record: Record, stored: bytes, folder: Path, formats: frozenset[str] | None, aside: bool = False
) -> bool:
    """Write the record and its reports. False if a PDF was asked for by name and cannot be made.

    ``aside`` sends the list of files to standard error, where standard output carries results.
    """

    def page() -> str:
        from gumcheck.rendering.html import render_html  # it loads the plotting library

        return render_html(record)

    junit = {store.JUNIT: render_junit(record)} if formats and "junit" in formats else {}
    files = junit | _budgets(record, folder, formats) | {store.RECORD: stored}
    return _write(folder, files, page, formats, aside)


def _budgets(record: Record, folder: Path, formats: frozenset[str] | None) -> dict[str, bytes]:
    check_formats(formats, record.command)
    names = budget_files(formats) if record.command == "evaluate" else []
    if names and not any(table.role == "budget" for table in record.cases[0].tables):
        if formats is None:
            return {}
        cause = "the record is of an earlier version, and has no budget to export"
        raise bad_input("--format", "", cause, "run 'gumcheck evaluate' on the case again")
    store.check_writable(folder, names)
    render = {store.XLSX: spreadsheets.render_xlsx, store.CSV: spreadsheets.render_csv}
    return {name: render[name](record) for name in names}


def exit_code(record: Record, complete: bool) -> int:
    """An evaluation has no verdict to fail: a disagreement there is a warning."""
    return 0 if complete and (record.verdict == "pass" or record.command == "evaluate") else 1


def diff(old: Path, new: Path) -> int:
    found = changes.between(changes.read_outcomes(old), changes.read_outcomes(new))
    say_all(terminal.difference(found, most=None))
    return 1 if found.worse else 0


def report(records: tuple[Path, ...], out: Path | None, formats: frozenset[str] | None) -> int:
    path, *others = map(store.record_in, records)
    if others:
        return _compare([path, *others], out or new_folder(), formats)
    loaded, folder = store.read_record(path), out or path.parent
    stored, beside = path.read_bytes(), folder / store.RECORD
    if beside.is_file() and beside.read_bytes() != stored:
        cause = "it holds another run's record, which this report would not describe"
        raise bad_input(folder, "", cause, "choose another folder with --out")
    store.check_writable(folder)
    complete = write(loaded, stored, folder, formats)
    if loaded.command != "evaluate":
        say_all(terminal.run_summary(loaded))
    return exit_code(loaded, complete)


def _compare(paths: list[Path], folder: Path, formats: frozenset[str] | None) -> int:
    """One table over several tools. It has no verdict of its own."""
    from gumcheck.rendering.html import render_comparison

    records = [store.read_record(path) for path in paths]
    for path, record in zip(paths, records, strict=True):
        if record.command != "qualify":
            cause = f"it is a record of '{record.command}', and has no tool to compare"
            raise bad_input(path, "", cause, "give records of 'gumcheck qualify'")
    if (folder / store.RECORD).exists():
        raise bad_input(folder, "", "it holds a run's record", "choose another folder with --out")
    if formats and not formats <= _DOCUMENTS:
        raise bad_input("--format", "", "a comparison is a document", "choose from html,pdf")
    store.check_writable(folder)
    complete = _write(folder, {}, lambda: render_comparison(records), formats)
    say_all(terminal.comparison(records))
    return 0 if complete else 1


def _write(
    folder: Path,
    files: dict[str, bytes],
    page: Callable[[], str],
    formats: frozenset[str] | None,
    aside: bool = False,
) -> bool:
    documents, problem = _documents(page, _DOCUMENTS & (_DOCUMENTS if formats is None else formats))
    for renamed in store.write_run(folder, documents | files):
        say(f"An earlier run's report was kept as {renamed}", error=True)
    say_all((f"Wrote {folder / name}" for name in sorted(documents | files)), error=aside)
    if problem:
        say(problem, error=True)
    return not (problem and formats)


def _documents(page: Callable[[], str], formats: frozenset[str]) -> tuple[dict[str, bytes], str]:
    if not formats:
        return {}, ""
    say("Rendering the report", error=True)
    html = page()
    files = {store.HTML: html.encode()} if "html" in formats else {}
    try:
        return (files | {store.PDF: render_pdf(html)} if "pdf" in formats else files), ""
    except PdfUnavailableError as error:
        return {store.HTML: html.encode()}, str(error)
