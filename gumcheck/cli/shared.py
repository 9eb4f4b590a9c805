"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from gumcheck.files.errors import nearest
from gumcheck.files.resources import FORMATS

_SEEDS = click.IntRange(0, 2**63 - 1)
FILE = click.Path(dir_okay=False, path_type=Path)

Command = TypeVar("Command", bound=Callable[..., Any])


def _formats(_: click.Context, __: click.Parameter, text: str | None) -> frozenset[str] | None:
    if text is None:
        return None
    chosen = frozenset(word.strip().lower() for word in text.split(","))
    for word in sorted(chosen - set(FORMATS)):
        raise click.BadParameter(f"'{word}' is not a format; {nearest(word, FORMATS)}")
    return chosen


def output(out_help: str) -> Callable[[Command], Command]:
    out = click.option("--out", type=click.Path(file_okay=False, path_type=Path), help=out_help)
    formats = click.option(
        "--format",
        "formats",
        metavar="LIST",
        callback=_formats,
        help="Any of html,pdf,junit,xlsx,csv; json writes the record alone.",
    )
    return lambda command: out(formats(command))


seed = click.option(
    "--seed",
    type=_SEEDS,
    metavar="N",
    default=1,
    help="Seed of the simulations.  [default: 1]",
)
fresh = click.option(
    "--fresh",
    type=click.IntRange(0, 10_000),
    metavar="N",
    default=0,
    help="Add N new problems of each kind or, with CASES, N variations of each.",
)
fresh_seed = click.option(
    "--seed", type=_SEEDS, metavar="N", help="[default: 1, or a new one with --fresh]"
)
trials = click.option(
    "--trials",
    type=click.IntRange(10**5, 10**9),
    help="Trials for every case.  [default: 1000000, or the case's own]",
)
digits = click.option(
    "--digits",
    type=click.IntRange(1, 15),
    help="Require this many significant digits of the uncertainty.  [default: tight agreement]",
)
workers = click.option(
    "--workers",
    type=click.IntRange(1, 256),
    help="Threads; the results do not depend on it.  [default: all cores]",
)
lab = click.option(
    "--lab", type=FILE, help="The laboratory's file; without it, the report is a draft."
)
strict = click.option(
    "--strict",
    is_flag=True,
    help="Against an earlier run, exit 1 also for a new check that goes wrong, an unmet scope "
    "or a failed standing.",
)
brief = click.option("--brief", is_flag=True, help="Make the report's summary alone.")
