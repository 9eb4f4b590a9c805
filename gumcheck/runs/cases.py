"""Load the cases that a run names, and say what their reading assumed."""

from collections.abc import Sequence

from gumcheck.files.watcher import Watcher
from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.selection import select


def load(names: Sequence[str], watcher: Watcher) -> list[Case]:
    """No name at all means every bundled case."""
    cases = load_cases(select(names))
    watcher.note(f"Note: {note}" for case in cases for note in case.text.notes)
    return cases
