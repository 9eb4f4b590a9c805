"""Runs on stored records. Each returns whether it passed."""

from pathlib import Path

from gumcheck.evidence import store
from gumcheck.evidence.run_folder import stored_copies
from gumcheck.files.errors import bad_input
from gumcheck.files.paths import expanded
from gumcheck.grading import changes, verdicts
from gumcheck.grading.requirements import contradicted_passes
from gumcheck.progress import Watcher
from gumcheck.record.schema import Record
from gumcheck.record.seal import is_unedited
from gumcheck.rendering import terminal
from gumcheck.runs.output import DOCUMENTS, RECORD_ALONE, TABLES, Finished, Output


def diff(watcher: Watcher, old: Path, new: Path, strict: bool = False) -> bool:
    earlier, later = store.read_outcomes(old), store.read_outcomes(new)
    difference = changes.compare_runs(earlier, later)
    objections = verdicts.objections(later, difference) if strict else []
    watcher.tell(terminal.difference(difference, most=None))
    watcher.tell(terminal.objections(objections, most=None))
    return verdicts.is_no_worse(difference, objections)


def report(
    watcher: Watcher,
    records: tuple[Path, ...],
    out: Path | None,
    formats: frozenset[str] | None,
    brief: bool,
) -> bool:
    path, *others = map(store.record_in, expanded(records))
    if others:
        return _compare([path, *others], Output(watcher, out, formats))
    loaded, stored, folder = store.read_record(path), path.read_bytes(), out or path.parent
    in_place = store.has_record(folder, stored)
    if (folder / store.RECORD).is_file() and not in_place:
        cause = "it holds another run's record, which this report would not describe"
        raise bad_input(folder, "", cause, "choose another folder with --out")
    output = Output.checked(watcher, loaded.command, folder, formats, brief)
    if edited := not is_unedited(stored):
        watcher.note([f"Warning: {path} was edited after its run. The report says so."])
    copies = {} if in_place or formats == RECORD_ALONE else stored_copies(loaded, path.parent)
    complete = output.write(loaded, stored, copies, edited)
    if loaded.command != "evaluate":
        watcher.tell([*contradicted_passes(loaded), *terminal.run_summary(loaded)])
    return Finished(loaded, complete).passed


def of_a_tool(record: Record, name: object) -> Record:
    if record.command != "qualify":
        cause = f"it is a record of '{record.command}', and has no tool to compare"
        raise bad_input(name, "", cause, "give records of 'gumcheck qualify'")
    return record


def _compare(paths: list[Path], output: Output) -> bool:
    """Write one table over several tools. It has no verdict of its own, and is no evidence file."""
    from gumcheck.rendering import frames
    from gumcheck.rendering.html import render_comparison

    records, folder = [of_a_tool(store.read_record(path), path) for path in paths], output.folder()
    if (folder / store.RECORD).exists():
        raise bad_input(folder, "", "it holds a run's record", "choose another folder with --out")
    if output.formats and not output.formats <= {*DOCUMENTS, *TABLES}:
        raise bad_input(
            "--format", "", "a comparison has no record", "choose from html,pdf,xlsx,csv"
        )
    store.check_writable(folder)
    files, complete = output.documents(lambda paged: render_comparison(records, paged))
    if "csv" in (output.formats or ()):
        files["comparison.csv"] = frames.as_csv(frames.comparison(records))
    if "xlsx" in (output.formats or ()):
        files["comparison.xlsx"] = frames.as_xlsx(frames.comparison(records), "Tools", records)
    store.write_run(folder, files, store.to_set_aside(folder, files))
    output.announce(folder, files)
    output.watcher.tell(terminal.comparison(records))
    return complete
