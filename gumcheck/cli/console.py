"""Text on the terminal: results on standard output, progress on standard error."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from gumcheck.progress import Advance, Watcher

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\udc80-\udcff]")


def say(text: str, error: bool = False) -> None:
    """Print text. A control character, or a name's byte that is not UTF-8, is shown by its code."""
    click.echo(_CONTROL.sub(lambda match: f"\\x{ord(match[0]) % 256:02x}", text), err=error)


def say_all(lines: Iterable[str], error: bool = False) -> None:
    for line in lines:
        say(line, error)


def streams_are_joined() -> bool:
    """Tell whether standard output and standard error go to one terminal, file or pipe."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        return False


class _Console(Watcher):
    def tell(self, lines: Iterable[str]) -> None:
        say_all(lines)

    def note(self, lines: Iterable[str]) -> None:
        say_all(lines, error=True)

    warn = note

    @contextmanager
    def progress(self, total: int) -> Iterator[Advance]:
        """Show a bar on a terminal; in a log, a line for each item."""
        if not sys.stderr.isatty():
            yield _logging(total)
            return
        from rich import console, progress

        name_column = progress.TextColumn("{task.description}", markup=False)
        columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
        stderr = console.Console(stderr=True)
        with progress.Progress(*columns, name_column, console=stderr, transient=True) as bar:
            task = bar.add_task("", total=total)
            yield lambda i, name, done: bar.update(task, completed=i + done, description=name)


CONSOLE = _Console()


def _logging(total: int) -> Advance:
    seen: set[int] = set()

    def advance(index: int, name: str, _: float) -> None:
        if index not in seen:
            seen.add(index)
            say(f"[{index + 1}/{total}] {name}", error=True)

    return advance
