"""``gumcheck qualify``."""

import signal
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gumcheck.cli.cases import default_seed, load, with_fresh
from gumcheck.cli.console import Advance, progress, say_all
from gumcheck.cli.output import Output, exit_code
from gumcheck.comparing import changes
from gumcheck.errors import bad_input
from gumcheck.loading.cases import Case
from gumcheck.loading.selection import select
from gumcheck.qualifying.handshake import check_handshake
from gumcheck.qualifying.questions import Plan
from gumcheck.qualifying.run import qualify as run_qualification
from gumcheck.qualifying.tool import Tool, choose_tool
from gumcheck.record import store
from gumcheck.record.schema import Record
from gumcheck.rendering import terminal

_WAYS = ("adapter", "command", "answers", "workbook")
_ONLY_WITH = {"python": ["adapter"], "handshake": ["adapter", "command"], "map": ["workbook"]}


@dataclass(frozen=True)
class _Job:
    """A qualification that is ready to run. ``files`` are the user's, as they were read."""

    cases: list[Case]
    run: Callable[[Advance], Record]
    files: dict[str, bytes]


def qualify(
    cases: tuple[str, ...],
    timeout: float,
    digits: int | None,
    baseline: Path | None,
    out: Path | None,
    formats: frozenset[str] | None,
    brief: bool,
    lab: Path | None,
    fresh: int,
    seed: int | None,
    trials: int | None,
    workers: int | None,
    strict: bool = False,
    **way: Any,
) -> int:
    _require_one_way(way)
    output = Output.checked("qualify", out, formats, brief, lab)
    # A CI runner stops a job with SIGTERM; as an interrupt, it takes the tool's processes along.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    earlier = changes.read_outcomes(baseline) if baseline else None
    earlier_files = {store.RECORD: store.record_in(baseline).read_bytes()} if baseline else {}
    plan = Plan(_seed(fresh, earlier) if seed is None else seed, digits, trials, workers, fresh)
    with ExitStack() as stack:
        if way["answers"]:
            job = _of_sheet(way["answers"], cases, plan, seed)
        elif way["workbook"]:
            job = _of_workbook(way["workbook"], way["map"], cases, plan, timeout)
        else:
            tool = choose_tool(way["adapter"], way["command"], way["python"], timeout)
            stack.enter_context(tool)
            if way["handshake"]:
                works, lines = check_handshake(tool, digits)
                say_all(lines)
                return 0 if works else 1
            job = _of_tool(tool, cases, plan)
        if earlier:
            earlier.require_overlap("qualify", [case.file.id for case in job.cases])
        with progress(len(job.cases) + 1) as advance:
            record = job.run(advance)
    if earlier is None:
        record, complete = output.file(record, job.cases, tool=job.files)
        say_all(terminal.run_summary(record))
        return exit_code(record, complete)
    difference = changes.between(earlier, changes.outcomes_of(record))
    record = record.model_copy(update={"baseline": changes.as_baseline(earlier, difference)})
    record, complete = output.file(record, job.cases, tool=job.files, baseline=earlier_files)
    say_all(terminal.run_summary(record))
    say_all(terminal.difference(difference))
    objections = changes.objections(changes.outcomes_of(record), difference) if strict else []
    say_all(terminal.objections(objections))
    return 0 if complete and not (difference.worse or objections) else 1


def _seed(fresh: int, earlier: changes.Outcomes | None) -> int:
    """Fresh problems are the baseline's own: new ones could never be found to have got worse."""
    if fresh and earlier and earlier.seed_of_fresh is not None:
        return earlier.seed_of_fresh
    return default_seed(fresh)


def _require_one_way(way: dict[str, Any]) -> None:
    chosen = [name for name in _WAYS if way[name] is not None]
    if len(chosen) != 1:
        remedy = "give one of --adapter NAME, --command CMD, --answers FILE and --workbook FILE"
        raise bad_input("", "", "name one tool", remedy)
    for option, ways in _ONLY_WITH.items():
        if way[option] and chosen[0] not in ways:
            raise bad_input(f"--{option}", "", f"it is for --{' or --'.join(ways)}", "leave it out")


def _of_tool(tool: Tool, names: tuple[str, ...], plan: Plan) -> _Job:
    cases = with_fresh(names, plan.fresh, plan.seed)
    return _Job(cases, lambda advance: run_qualification(tool, cases, plan, advance), {})


def _of_sheet(path: Path, names: tuple[str, ...], plan: Plan, seed: int | None) -> _Job:
    from gumcheck.answers.grading import cases_of, qualify_sheet
    from gumcheck.answers.reading import read_sheet

    sheet, stated = (
        read_sheet(path),
        {"seed": seed, "fresh": plan.fresh or None, "trials": plan.trials},
    )
    cases = cases_of(sheet, load(select(names)) if names else [], stated)
    plan = replace(plan, seed=sheet.key.seed, trials=sheet.key.trials, fresh=sheet.key.fresh)
    files = {path.name: sheet.content}
    return _Job(cases, lambda advance: qualify_sheet(sheet, cases, plan, advance), files)


def _of_workbook(
    path: Path, cell_map: Path | None, names: tuple[str, ...], plan: Plan, timeout: float
) -> _Job:
    from gumcheck.workbooks.run import MappedWorkbook

    if not names:
        remedy = f"name it: gumcheck qualify my-case.toml --workbook {path}"
        raise bad_input("--workbook", "", "it needs the case that the workbook computes", remedy)
    cases = load(select(names))
    book = MappedWorkbook(path, cell_map, cases)
    cases += book.variations(cases, plan)
    return _Job(cases, lambda advance: book.qualify(cases, plan, timeout, advance), book.files)
