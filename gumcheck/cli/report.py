"""``gumcheck report`` and ``gumcheck diff``: commands on stored records."""

from pathlib import Path

from gumcheck.cli.console import say, say_all
from gumcheck.cli.output import DOCUMENTS, RECORD_ALONE, Output, exit_code
from gumcheck.comparing import changes
from gumcheck.errors import bad_input
from gumcheck.evidence.filing import filed_with
from gumcheck.evidence.requirements import wrongly_met
from gumcheck.record import store
from gumcheck.record.seal import is_unedited
from gumcheck.rendering import terminal


def diff(old: Path, new: Path, strict: bool = False) -> int:
    earlier, later = changes.read_outcomes(old), changes.read_outcomes(new)
    found = changes.between(earlier, later)
    objections = changes.objections(later, found) if strict else []
    say_all(terminal.difference(found, most=None))
    say_all(terminal.objections(objections, most=None))
    return 1 if found.worse or objections else 0


def report(
    records: tuple[Path, ...], out: Path | None, formats: frozenset[str] | None, brief: bool
) -> int:
    path, *others = map(store.record_in, records)
    if others:
        return _compare([path, *others], Output(out, formats))
    loaded, stored, folder = store.read_record(path), path.read_bytes(), out or path.parent
    in_place = store.holds(folder, stored)
    if (folder / store.RECORD).is_file() and not in_place:
        cause = "it holds another run's record, which this report would not describe"
        raise bad_input(folder, "", cause, "choose another folder with --out")
    output = Output.checked(loaded.command, folder, formats, brief)
    if edited := not is_unedited(stored):
        say(f"Warning: {path} was edited after its run. The report says so.", error=True)
    copies = {} if in_place or formats == RECORD_ALONE else filed_with(loaded, path.parent)
    complete = output.write(loaded, stored, copies, edited)
    if loaded.command != "evaluate":
        say_all([*wrongly_met(loaded), *terminal.run_summary(loaded)])
    return exit_code(loaded, complete)


def _compare(paths: list[Path], output: Output) -> int:
    """One table over several tools. It has no verdict of its own, and is no evidence file."""
    from gumcheck.rendering.html import render_comparison

    records, folder = [store.read_record(path) for path in paths], output.folder()
    for path, record in zip(paths, records, strict=True):
        if record.command != "qualify":
            cause = f"it is a record of '{record.command}', and has no tool to compare"
            raise bad_input(path, "", cause, "give records of 'gumcheck qualify'")
    if (folder / store.RECORD).exists():
        raise bad_input(folder, "", "it holds a run's record", "choose another folder with --out")
    if output.formats and not output.formats <= DOCUMENTS:
        raise bad_input("--format", "", "a comparison is a document", "choose from html,pdf")
    store.check_writable(folder)
    files, problem = output.documents(lambda: render_comparison(records))
    store.write_run(folder, files, store.to_set_aside(folder, files))
    complete = output.announce(folder, files, problem)
    say_all(terminal.comparison(records))
    return 0 if complete else 1
