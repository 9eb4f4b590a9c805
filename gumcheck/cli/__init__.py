"""The command line. Each command imports what it needs when it runs, so --help is quick."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from gumcheck import __version__
from gumcheck.cli.console import say
from gumcheck.errors import InputError, nearest

BAD_INPUT, INTERRUPTED = 2, 130
_FORMATS = ("html", "pdf", "junit", "xlsx", "csv", "json")

_SEEDS = click.IntRange(0, 2**63 - 1)
_FILE = click.Path(dir_okay=False, path_type=Path)

Command = TypeVar("Command", bound=Callable[..., Any])


class _Commands(click.Group):
    """Turns a command's return value, a complaint or an interrupt into the exit code."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            ctx.exit(super().invoke(ctx) or 0)
        except InputError as error:
            for complaint in error.complaints:
                say(f"Error: {complaint}", error=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            say("Interrupted. No earlier run's files were changed.", error=True)
            ctx.exit(INTERRUPTED)


def _formats(_: click.Context, __: click.Parameter, text: str | None) -> frozenset[str] | None:
    if text is None:
        return None
    chosen = frozenset(word.strip().lower() for word in text.split(","))
    for word in sorted(chosen - set(_FORMATS)):
        raise click.BadParameter(f"'{word}' is not a format; {nearest(word, _FORMATS)}")
    return chosen


def _output_options(out_help: str) -> Callable[[Command], Command]:
    out = click.option("--out", type=click.Path(file_okay=False, path_type=Path), help=out_help)
    formats = click.option(
        "--format",
        "formats",
        metavar="LIST",
        callback=_formats,
        help="Any of html,pdf,junit and, for a budget, xlsx,csv; json writes the record alone.",
    )
    return lambda command: out(formats(command))


_seed = click.option(
    "--seed",
    type=_SEEDS,
    metavar="N",
    default=1,
    help="Seed of the simulations.  [default: 1]",
)
_fresh = click.option(
    "--fresh",
    type=click.IntRange(0, 10_000),
    metavar="N",
    default=0,
    help="Add N new problems of each kind or, with CASES, N variations of each.",
)
_fresh_seed = click.option(
    "--seed", type=_SEEDS, metavar="N", help="[default: 1, or a new one with --fresh]"
)
_trials = click.option(
    "--trials",
    type=click.IntRange(10**5, 10**9),
    help="Trials for every case.  [default: 1000000, or the case's own]",
)
_digits = click.option(
    "--digits",
    type=click.IntRange(1, 15),
    help="Require this many significant digits of the uncertainty.  [default: tight agreement]",
)
_workers = click.option(
    "--workers",
    type=click.IntRange(1, 256),
    help="Threads; the results do not depend on it.  [default: all cores]",
)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gumcheck")
def commands() -> None:
    """Validation and reference tests for measurement-uncertainty software.

    Exit code 0: passed. 1: a check failed, or the run is incomplete. 2: bad input or usage.
    """


@commands.command()
@click.argument("cases", nargs=-1)
@_output_options("Folder for the run's files.  [default: a new one in reports/]")
@_seed
@_trials
@_workers
def validate(**options: Any) -> int:
    """Check analytic against Monte Carlo against published values.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.cli.runs import validate

    return validate(**options)


@commands.command()
@click.argument("case")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--trials",
    type=click.IntRange(0, 10**9),
    help="Trials; 0 is analytic only.  [default: 1000000, or the case's own]",
)
@_seed
@_workers
@_output_options("Also write a record, a document and the budget into this folder.")
def evaluate(**options: Any) -> int:
    """Print one problem's results and budget.

    CASE is an id or a file.
    """
    from gumcheck.cli.runs import evaluate

    return evaluate(**options)


@commands.command()
@click.argument("records", nargs=-1, required=True, type=click.Path(path_type=Path))
@_output_options("Folder for the report.  [default: the record's]")
def report(**options: Any) -> int:
    """Render a stored record again, or compare several tools in one table.

    Each of RECORDS is a record.json, or the folder that holds one.
    """
    from gumcheck.cli.output import report

    return report(**options)


@commands.command()
@click.argument("cases", nargs=-1)
@click.option(
    "--adapter", metavar="NAME", help="A bundled adapter, an entry point, or module:name."
)
@click.option("--command", metavar="CMD", help="The command that starts a tool in any language.")
@click.option("--answers", type=_FILE, help="An answer sheet of 'gumcheck export', filled in.")
@click.option("--workbook", type=_FILE, help="An .xlsx workbook that computes CASES.")
@click.option("--map", type=_FILE, help="The workbook's cells.  [default: NAME.map.toml beside it]")
@click.option("--python", metavar="PATH", help="The Python in which to run the adapter.")
@click.option("--handshake", is_flag=True, help="Only check that the tool is attached.")
@_digits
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
@_output_options("Folder for the run's files.  [default: a new one in reports/]")
@_fresh
@_fresh_seed
@_trials
@_workers
def qualify(**options: Any) -> int:
    """Grade another implementation against the reference.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.cli.qualify import qualify

    return qualify(**options)


@commands.command()
@click.argument("cases", nargs=-1)
@click.option("--out", type=click.Path(path_type=Path), help="The file.  [default: answers.xlsx]")
@click.option(
    "--format",
    "form",
    type=click.Choice(["xlsx", "csv", "json"], case_sensitive=False),
    help="[default: by the file's name]",
)
@click.option("--monte-carlo", is_flag=True, help="Ask for simulated results too.")
@_fresh
@_fresh_seed
@_trials
def export(**options: Any) -> None:
    """Write problems without answers, for 'qualify --answers'. No file is overwritten.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.cli.export import export

    export(**options)


@commands.command()
@click.argument("cases", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@_digits
@_seed
@click.option("--trials", type=click.IntRange(10**5, 10**7), default=10**5, show_default=True)
def selftest(**options: Any) -> int:
    """Plant each catalogued mistake, and say whether the cases catch it."""
    from gumcheck.cli.selftest import selftest

    return selftest(**options)


@commands.command()
@click.argument("name")
def adapter(name: str) -> int:
    """Serve an adapter on standard input and output.

    NAME is reference, gtc, metrolopy, suncal, uncertainties, an entry point, or module:name.
    """
    from gumcheck.adapters.serve import serve

    return serve(name)


@commands.command()
@click.argument("old", type=click.Path(path_type=Path))
@click.argument("new", type=click.Path(path_type=Path))
def diff(old: Path, new: Path) -> int:
    """Show what changed between two runs; exit 1 if anything got worse."""
    from gumcheck.cli.output import diff

    return diff(old, new)


@commands.command()
@click.argument("name", type=click.Choice(["case", "protocol", "record"]))
def schema(name: str) -> None:
    """Print the JSON Schema of a format."""
    from gumcheck.resources import SCHEMAS

    say((SCHEMAS / f"{name}.json").read_text("utf-8").rstrip())


@commands.command("list")
@click.argument("cases", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def list_cases(**options: Any) -> None:
    """List the bundled cases, or those that CASES names."""
    from gumcheck.cli.listing import list_cases

    list_cases(**options)


@commands.command()
@click.argument("case")
@click.option("--toml", "as_toml", is_flag=True, help="Print the case file itself.")
def show(**options: Any) -> None:
    """Show a case's source, model, inputs and checks."""
    from gumcheck.cli.show import show

    show(**options)


@commands.command()
@click.argument("kind")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="The file to write; - prints it.  [default: KIND.toml]",
)
def new(**options: Any) -> None:
    """Write a commented file to start from. No file is overwritten.

    KIND is a kind of problem, such as model; or map, for a workbook's cells.
    """
    from gumcheck.cli.new import new

    new(**options)


def main() -> None:
    # Redirected output on Windows is in a code page that lacks Ω and σ.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    commands(prog_name="gumcheck")
