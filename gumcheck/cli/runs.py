"""The commands that compute."""

import json
import signal
from pathlib import Path
from typing import Any

import click

from gumcheck.cli import shared
from gumcheck.cli.console import CONSOLE, say, say_all, streams_are_joined


@click.command()
@click.argument("cases", nargs=-1)
@shared.output("Folder for the run's files.  [default: a new one in reports/]")
@shared.lab
@shared.brief
@shared.seed
@shared.trials
@shared.workers
def validate(
    cases: tuple[str, ...], seed: int, trials: int | None, workers: int | None, **written: Any
) -> int:
    """Check analytic against Monte Carlo against published values.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.rendering.terminal import run_summary
    from gumcheck.runs.cases import load
    from gumcheck.runs.output import Output
    from gumcheck.runs.validate import validate
    from gumcheck.solving.plan import Plan

    output = Output.checked(CONSOLE, "validate", **written)
    done = validate(load(cases, CONSOLE), Plan(seed, None, trials, workers), output)
    say_all(run_summary(done.record))
    return not done.passed


@click.command()
@click.argument("case")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option("--all", "all_results", is_flag=True, help="Also print the table of all results.")
@click.option("--strict", is_flag=True, help="Exit 1 unless the result is sound.")
@click.option(
    "--trials",
    type=click.IntRange(0, 10**9),
    help="Trials; 0 is analytic only.  [default: 1000000, or the case's own]",
)
@shared.seed
@shared.workers
@shared.output("Also write a record, a document and the budget into this folder.")
@shared.lab
def evaluate(
    case: str,
    as_json: bool,
    all_results: bool,
    strict: bool,
    trials: int | None,
    seed: int,
    workers: int | None,
    **written: Any,
) -> int:
    """Print one problem's statement and budget.

    CASE is an id or a file.
    """
    from gumcheck.grading import verdicts
    from gumcheck.progress import Watcher
    from gumcheck.rendering import terminal
    from gumcheck.runs.cases import load_one
    from gumcheck.runs.evaluate import evaluate
    from gumcheck.solving.plan import Plan
    from refimpl.montecarlo.engine import MIN_TRIALS

    if trials and trials < MIN_TRIALS:
        raise click.BadParameter(f"give 0, or at least {MIN_TRIALS}", param_hint="'--trials'")
    if written["formats"] and not written["out"]:
        raise click.UsageError("--format needs --out; to print JSON, use --json")
    if written["lab"] and not written["out"]:
        raise click.UsageError("--lab needs --out")
    output = None
    if written["out"]:
        from gumcheck.runs.output import Output

        output = Output.checked(CONSOLE, "evaluate", **written)
    # The text below has every note of the reading, in its place.
    loaded, plan = (
        load_one(case, CONSOLE if as_json else Watcher()),
        Plan(seed, None, trials, workers),
    )
    evaluation = evaluate(loaded, plan, CONSOLE, output.lab if output else None)
    record, warnings = evaluation.record, evaluation.warnings
    if as_json:
        say(json.dumps(evaluation.as_json(), indent=1, allow_nan=False))
    else:
        say_all(terminal.evaluation(record.cases[0], seed, all_results))
        if streams_are_joined():
            warnings = [text for text in warnings if text not in record.cases[0].warnings]
    CONSOLE.note(terminal.remarks("Warning", warnings))
    is_filed = not output or output.file(record, [loaded]).passed
    return not (is_filed and verdicts.is_accepted(record, strict))


@click.command()
@click.argument("cases", nargs=-1)
@click.option(
    "--adapter", metavar="NAME", help="A bundled adapter, an entry point, or module:name."
)
@click.option("--command", metavar="CMD", help="The command that starts a tool in any language.")
@click.option(
    "--answers", type=shared.FILE, help="An answer sheet of 'gumcheck export', filled in."
)
@click.option("--workbook", type=shared.FILE, help="A workbook that computes CASES.")
@click.option(
    "--map", type=shared.FILE, help="The workbook's cells.  [default: NAME.map.toml beside it]"
)
@click.option(
    "--engine",
    type=click.Choice(["formualizer", "libreoffice"], case_sensitive=False),
    help="What recalculates the workbook.  [default: formualizer; libreoffice for .xls and .ods]",
)
@click.option("--python", metavar="PATH", help="The Python in which to run the adapter.")
@click.option("--handshake", is_flag=True, help="Only check that the tool is attached.")
@shared.digits
@click.option(
    "--timeout",
    type=click.FloatRange(0, 10**6, min_open=True),
    metavar="SECONDS",
    default=120.0,
    help="For each answer.  [default: 120]",
)
@click.option(
    "--baseline",
    type=click.Path(path_type=Path),
    help="An earlier record; exit 1 only for what got worse.",
)
@shared.strict
@shared.output("Folder for the run's files.  [default: a new one in reports/]")
@shared.lab
@shared.brief
@shared.fresh
@shared.fresh_seed
@shared.trials
@shared.workers
def qualify(
    cases: tuple[str, ...],
    digits: int | None,
    baseline: Path | None,
    strict: bool,
    fresh: int,
    seed: int | None,
    trials: int | None,
    workers: int | None,
    **options: Any,
) -> int:
    """Grade another implementation against the reference.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.rendering import terminal
    from gumcheck.runs.cases import load
    from gumcheck.runs.handshake import check_handshake
    from gumcheck.runs.output import Output
    from gumcheck.runs.qualify import qualify, seed_for
    from gumcheck.solving.plan import Plan
    from gumcheck.tools.selection import ToolSelection

    written = {key: options.pop(key) for key in ("out", "formats", "brief", "lab")}
    selection, output = ToolSelection(**options), Output.checked(CONSOLE, "qualify", **written)
    # A CI runner stops a job with SIGTERM; as an interrupt, it takes the tool's processes along.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if selection.handshake:
        with selection.process() as process:
            works, lines = check_handshake(process, digits)
        say_all(lines)
        return not works
    named = load(cases, CONSOLE) if cases else []
    plan = Plan(seed_for(seed, fresh, baseline), digits, trials, workers, fresh)
    with selection.opened(named, seed=seed, fresh=fresh or None, trials=trials) as tool:
        done = qualify(tool, named, plan, output, baseline, strict)
    say_all(terminal.run_summary(done.record))
    if done.difference:
        say_all([*terminal.difference(done.difference), *terminal.objections(done.objections)])
    return not done.passed


@click.command()
@click.argument("workbooks", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON; a report then needs --out.")
@shared.output("Folder for the run's files.  [default: a new one in reports/]")
@shared.lab
@shared.seed
def audit(workbooks: tuple[Path, ...], as_json: bool, seed: int, **written: Any) -> int:
    """Find and check every uncertainty budget in a workbook.

    It needs no case and no map. Each of several WORKBOOKS gets a folder within the run's.
    """
    from gumcheck.files.paths import expanded
    from gumcheck.runs.audit import audit_all
    from gumcheck.runs.output import Output, Unwritten

    if as_json and not written["out"]:
        if written["formats"] or written["lab"]:
            raise click.UsageError("with --json, --format and --lab need --out")
        output: Output = Unwritten(CONSOLE, None, None)
    else:
        output = Output.checked(CONSOLE, "audit", **written)
    return not audit_all(expanded(workbooks), seed, output, as_json)


@click.command()
@click.argument("cases", nargs=-1)
@click.option("--out", type=click.Path(path_type=Path), help="The file.  [default: answers.xlsx]")
@click.option(
    "--format",
    "form",
    type=click.Choice(["xlsx", "csv", "json"], case_sensitive=False),
    help="[default: by the file's name]",
)
@click.option("--monte-carlo", is_flag=True, help="Ask for simulated results too.")
@click.option("--takes", default="", metavar="WORDS", help="What the software takes: min,max,if")
@shared.fresh
@shared.fresh_seed
@shared.trials
def export(**options: Any) -> None:
    """Write problems without answers, for 'qualify --answers'. No file is overwritten.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.runs.export import export

    export(CONSOLE, **options)


@click.command()
@click.argument("cases", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@shared.digits
@shared.seed
@click.option("--trials", type=click.IntRange(10**5, 10**7), default=10**5, show_default=True)
def selftest(
    cases: tuple[str, ...], as_json: bool, digits: int | None, seed: int, trials: int
) -> int:
    """Plant each catalogued mistake, and say whether the cases catch it."""
    from gumcheck.runs import selftest
    from gumcheck.runs.cases import load
    from gumcheck.solving.plan import Plan

    outcomes = selftest.selftest(load(cases, CONSOLE), Plan(seed, digits, trials), CONSOLE)
    if as_json:
        say(json.dumps({"faults": [selftest.as_json(outcome) for outcome in outcomes]}, indent=1))
    else:
        say_all(selftest.lines(outcomes))
    return selftest.verdict(outcomes) != "pass"


@click.command()
@click.argument("name")
def adapter(name: str) -> int:
    """Serve an adapter on standard input and output.

    NAME is reference, gtc, metrolopy, statsmodels, suncal, uncertainties, an entry point, or
    module:name.
    """
    from gumcheck.adapters.serve import serve

    return serve(name)
