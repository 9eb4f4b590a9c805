"""``gumcheck validate`` and ``gumcheck evaluate``."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from gumcheck import running
from gumcheck.cli.cases import load
from gumcheck.cli.console import progress, say, say_all
from gumcheck.cli.output import Output, exit_code
from gumcheck.faults.trial import detection
from gumcheck.loading.cases import Case
from gumcheck.loading.selection import select, select_one
from gumcheck.qualifying.questions import question_of
from gumcheck.record.build import build_record
from gumcheck.record.schema import METHODS
from gumcheck.rendering import terminal
from gumcheck.rendering.evaluation import is_sound
from refimpl.montecarlo.engine import MIN_TRIALS


def validate(
    cases: tuple[str, ...],
    out: Path | None,
    formats: frozenset[str] | None,
    brief: bool,
    lab: Path | None,
    seed: int,
    trials: int | None,
    workers: int | None,
) -> int:
    output = Output.checked("validate", out, formats, brief, lab)
    loaded = load(select(cases))
    runs = _evaluate_all(loaded, seed, trials, workers)
    record = build_record(runs, seed, trials=trials)
    questions = [
        question_of(run, run.case.text.data["problem"], method, seed)
        for run in runs
        for method in METHODS
    ]
    record = record.model_copy(
        update={"detection": detection(questions, None, record.method.multiple)}
    )
    record, complete = output.file(record, loaded)
    say_all(terminal.run_summary(record))
    return exit_code(record, complete)


def evaluate(
    case: str,
    as_json: bool,
    trials: int | None,
    seed: int,
    workers: int | None,
    out: Path | None,
    formats: frozenset[str] | None,
    lab: Path | None,
) -> int:
    if trials and trials < MIN_TRIALS:
        raise click.BadParameter(f"give 0, or at least {MIN_TRIALS}", param_hint="'--trials'")
    if formats and not out:
        raise click.UsageError("--format needs --out; to print JSON, use --json")
    if lab and not out:
        raise click.UsageError("--lab needs --out")
    output = Output.checked("evaluate", out, formats, lab=lab) if out else None
    [loaded] = load([select_one(case)])
    as_valid = replace(loaded, file=loaded.file.model_copy(update={"refusal": None}))
    [run] = _evaluate_all([as_valid], seed, trials, workers)
    with as_valid.blaming("problem"):
        run.results.complete_document()
    record = build_record([run], seed, "evaluate", trials)
    warnings = list(terminal.failure_lines(record, "disagreement"))
    if as_json:
        results = {"analytic": run.results.analytic, "monte_carlo": run.results.monte_carlo}
        remarks = {"notes": record.cases[0].notes, "warnings": run.results.warnings + warnings}
        stated = [one.model_dump() for one in run.results.statements]
        assumed = [one.model_dump() for one in run.results.assumptions]
        verdict = {"statements": stated, "sound": is_sound(record.cases[0]), "assumptions": assumed}
        say(json.dumps(verdict | results | remarks, indent=1, allow_nan=False))
    else:
        say_all(terminal.evaluation(record.cases[0], seed))
    say_all((f"Warning: {text}" for text in run.results.warnings + warnings), error=True)
    return exit_code(*output.file(record, [loaded])) if output else 0


def _evaluate_all(
    cases: Sequence[Case], seed: int, trials: int | None, workers: int | None
) -> list[running.Evaluated]:
    runs = []
    with progress(len(cases)) as advance:
        for index, case in enumerate(cases):
            report = partial(advance, index, case.file.id)
            report(0.0)
            runs.append(running.evaluate(case, seed, trials, workers, report))
    return runs
