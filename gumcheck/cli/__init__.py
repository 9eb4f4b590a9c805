"""The command line. Each command imports what it needs when it runs, so --help is quick."""

import io
import sys
from pathlib import Path
from typing import Any

import click

from gumcheck import __version__
from gumcheck.cli import shared
from gumcheck.cli.console import say
from gumcheck.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gumcheck")
def commands() -> None:
    """Validation and reference tests for measurement-uncertainty software.

    Exit code 0: passed. 1: a check failed, or the run is incomplete. 2: bad input or usage.
    """


@commands.command()
@click.argument("cases", nargs=-1)
@shared.output("Folder for the run's files.  [default: a new one in reports/]")
@shared.lab
@shared.brief
@shared.seed
@shared.trials
@shared.workers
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
@shared.seed
@shared.workers
@shared.output("Also write a record, a document and the budget into this folder.")
@shared.lab
def evaluate(**options: Any) -> int:
    """Print one problem's results and budget.

    CASE is an id or a file.
    """
    from gumcheck.cli.runs import evaluate

    return evaluate(**options)


@commands.command()
@click.argument("records", nargs=-1, required=True, type=click.Path(path_type=Path))
@shared.output("Folder for the report.  [default: the record's]")
@shared.brief
def report(**options: Any) -> int:
    """Render a stored record again, or compare several tools in one table.

    Each of RECORDS is a record.json, or the folder that holds one.
    """
    from gumcheck.cli.report import report

    return report(**options)


@commands.command()
@click.argument("cases", nargs=-1)
@click.option(
    "--adapter", metavar="NAME", help="A bundled adapter, an entry point, or module:name."
)
@click.option("--command", metavar="CMD", help="The command that starts a tool in any language.")
@click.option(
    "--answers", type=shared.FILE, help="An answer sheet of 'gumcheck export', filled in."
)
@click.option("--workbook", type=shared.FILE, help="An .xlsx workbook that computes CASES.")
@click.option(
    "--map", type=shared.FILE, help="The workbook's cells.  [default: NAME.map.toml beside it]"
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
@shared.fresh
@shared.fresh_seed
@shared.trials
def export(**options: Any) -> None:
    """Write problems without answers, for 'qualify --answers'. No file is overwritten.

    CASES are ids, globs of ids, files or folders; none means every bundled case.
    """
    from gumcheck.cli.export import export

    export(**options)


@commands.command()
@click.argument("cases", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@shared.digits
@shared.seed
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
@shared.strict
def diff(old: Path, new: Path, strict: bool) -> int:
    """Show what changed between two runs; exit 1 if anything got worse."""
    from gumcheck.cli.report import diff

    return diff(old, new, strict)


@commands.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--rerun", is_flag=True, help="Also compute the references again, and regrade.")
@click.option(
    "--trust",
    type=shared.FILE,
    multiple=True,
    help="Require a signature that leads to this certificate.",
)
@shared.workers
def verify(**options: Any) -> int:
    """Check a run's folder; exit 1 if anything was changed, added or removed."""
    from gumcheck.cli.verify import verify

    return verify(**options)


@commands.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--certificate", type=shared.FILE, required=True, help="Your .p12 or .pfx file.")
@click.option("--statement", default="", help="Your own words, which the signature will carry.")
def sign(**options: Any) -> int:
    """Add a PAdES signature to a run's PDF.

    The password is asked for, or taken from GUMCHECK_CERTIFICATE_PASSWORD.
    """
    from gumcheck.cli.verify import sign

    return sign(**options)


@commands.command()
@click.argument("name", type=click.Choice(["case", "protocol", "record"]))
def schema(name: str) -> None:
    """Print the JSON Schema of a format."""
    from gumcheck.resources import SCHEMAS

    say((SCHEMAS / f"{name}.json").read_text("utf-8").rstrip())


@commands.command("list")
@click.argument("cases", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@click.option("--requirements", is_flag=True, help="List what a laboratory's scope can name.")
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

    KIND is a kind of problem, such as model; map, for a workbook's cells; or lab, for --lab.
    """
    from gumcheck.cli.new import new

    new(**options)


def main() -> None:
    # Redirected output on Windows is in a code page that lacks Ω and σ.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    commands(prog_name="gumcheck")
