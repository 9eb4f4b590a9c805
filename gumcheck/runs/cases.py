"""Load the cases that a run names, and say what their reading assumed."""

from collections.abc import Mapping, Sequence
from typing import Any

from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.python_data import case_of_python
from gumcheck.loading.selection import select, select_one
from gumcheck.progress import Watcher
from gumcheck.rendering.wording import sentence


def load(given: Sequence[str | Mapping[str, Any]], watcher: Watcher) -> list[Case]:
    """By name, and then those that are given as data. None at all means every bundled case."""
    names = [one for one in given if isinstance(one, str)]
    cases = load_cases(select(names)) if names or not given else []
    for number, data in enumerate((one for one in given if not isinstance(one, str)), 1):
        case = case_of_python(data, f"case-{number}")
        if any(other.file.id == case.file.id for other in cases):
            raise case.text.error(["id"], "another case has it too", "give each an id of its own")
        cases.append(case)
    watcher.note(f"Note: {sentence(note)}" for case in cases for note in case.notes)
    return cases


def load_one(given: str | Mapping[str, Any], watcher: Watcher) -> Case:
    """A name that means several cases is refused before any of them is read."""
    return load([str(select_one(given)) if isinstance(given, str) else given], watcher)[0]
