"""Load the cases that a command names, and say what their reading assumed."""

from collections.abc import Sequence
from pathlib import Path

from gumcheck.cli.console import say_all
from gumcheck.loading.cases import Case, load_cases


def load(paths: Sequence[Path]) -> list[Case]:
    cases = load_cases(paths)
    say_all((f"Note: {note}" for case in cases for note in case.text.notes), error=True)
    return cases
