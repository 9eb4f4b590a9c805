"""The commands on stored records and their folders."""

import sys
from pathlib import Path
from typing import Any

import click

from gumcheck.cli import shared
from gumcheck.cli.console import CONSOLE


@click.command()
@click.argument("records", nargs=-1, required=True, type=click.Path(path_type=Path))
@shared.output("Folder for the report.  [default: the record's]")
@shared.brief
def report(**options: Any) -> int:
    """Render a stored record again, or compare several tools in one table.

    Each of RECORDS is a record.json, or the folder that holds one.
    """
    from gumcheck.runs.report import report

    return not report(CONSOLE, **options)


@click.command()
@click.argument("old", type=click.Path(path_type=Path))
@click.argument("new", type=click.Path(path_type=Path))
@shared.strict
def diff(old: Path, new: Path, strict: bool) -> int:
    """Show what changed between two runs; exit 1 if anything got worse."""
    from gumcheck.runs.report import diff

    return not diff(CONSOLE, old, new, strict)


@click.command()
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
    from gumcheck.runs.verify import verify

    return not verify(CONSOLE, **options)


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--certificate", type=shared.FILE, required=True, help="Your .p12 or .pfx file.")
@click.option("--statement", default="", help="Your own words, which the signature will carry.")
def sign(**options: Any) -> int:
    """Add a PAdES signature to a run's PDF.

    The password is asked for, or taken from GUMCHECK_CERTIFICATE_PASSWORD.
    """
    from gumcheck.runs.verify import sign

    def ask() -> str:
        return str(click.prompt("Password", hide_input=True))

    return not sign(CONSOLE, **options, ask_password=ask if sys.stdin.isatty() else None)
