"""Load the cases that a command names, and say what their reading assumed."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from gumcheck.cli.console import say_all
from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.selection import select


def load(paths: Sequence[Path]) -> list[Case]:
    cases = load_cases(paths)
    say_all((f"Note: {note}" for case in cases for note in case.text.notes), error=True)
    return cases


def with_fresh(names: Sequence[str], fresh: int, seed: int) -> list[Case]:
    """The cases, then variations of those that are named or, with none, new ones of each kind."""
    from gumcheck.fresh import generated, varied  # of no use to validate and evaluate

    cases = load(select(names))
    return [*cases, *(varied(cases, fresh, seed) if names else generated(fresh, seed))]


def default_seed(fresh: int) -> int:
    """Fresh problems get a new seed, since those of a known one could be remembered too."""
    return secrets.randbelow(10**9) if fresh else 1
