"""Load the cases that a run names, and say what the user must know of their reading."""

from collections.abc import Mapping, Sequence
from typing import Any

from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.python_data import case_of_python
from gumcheck.loading.selection import select, select_one
from gumcheck.progress import Watcher
from gumcheck.rendering.wording import section_of, sentence


def load(given: Sequence[str | Mapping[str, Any]], watcher: Watcher) -> list[Case]:
    """Load cases by name, and then those given as data. None at all means every bundled case."""
    names = [item for item in given if isinstance(item, str)]
    cases = load_cases(select(names)) if names or not given else []
    for number, data in enumerate((item for item in given if not isinstance(item, str)), 1):
        case = case_of_python(data, f"case-{number}")
        if any(other.file.id == case.file.id for other in cases):
            raise case.text.error(["id"], "another case has it too", "give each an id of its own")
        cases.append(case)
    notes = (note for case in cases for note in case.notes if section_of(note) == "summary")
    watcher.note(f"Note: {sentence(note)}" for note in notes)
    return cases


def load_one(given: str | Mapping[str, Any], watcher: Watcher) -> Case:
    """Load one case. A name that means several is refused before any of them is read."""
    return load([str(select_one(given)) if isinstance(given, str) else given], watcher)[0]
