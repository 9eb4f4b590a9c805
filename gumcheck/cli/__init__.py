"""The command line. Each command imports what it needs when it runs, so --help is quick."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from gumcheck import __version__
from gumcheck.cli import cases, records, runs
from gumcheck.cli.console import say
from gumcheck.files.errors import LESS_MEMORY, InputError

BAD_INPUT, INTERRUPTED = 2, 130


class _Commands(click.Group):
    """Turns a command's return value, a complaint or an interrupt into the exit code."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            ctx.exit(int(super().invoke(ctx) or 0))
        except InputError as error:
            for complaint in error.complaints:
                say(f"Error: {complaint}", error=True)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            say(f"Error: the memory ran out\n  Remedy: {LESS_MEMORY}", error=True)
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


for _module in (runs, records, cases):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            commands.add_command(_command)


def main() -> None:
    # What is imported lives to the end. Searching it for cycles takes a fifth of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Redirected output on Windows is in a code page that lacks Ω and σ.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # click would expand "gum-*" on Windows to the files of that name, and so hide the ids.
    home = sys.platform == "win32"
    words = [os.path.expanduser(word) if home else word for word in sys.argv[1:]]  # noqa: PTH111
    commands(words, prog_name="gumcheck", windows_expand_args=False)
