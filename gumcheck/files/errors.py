"""The error for anything that the user must correct: it ends a command with exit code 2."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches

LESS_MEMORY = "ask for fewer trials or workers, or use a machine with more memory"


@dataclass(frozen=True)
class Complaint:
    """File, place, cause and remedy."""

    file: str
    place: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        what = ": ".join(part for part in (self.file, self.place, self.cause) if part)
        return f"{what}\n  Remedy: {self.remedy}"


class InputError(Exception):
    """One or more complaints about the input."""

    def __init__(self, *complaints: Complaint) -> None:
        super().__init__(*complaints)
        self.complaints = complaints

    def __str__(self) -> str:
        return "\n".join(map(str, self.complaints))


def bad_input(file: object, place: str, cause: str, remedy: str) -> InputError:
    """Make an error with a single complaint."""
    return InputError(Complaint(str(file), place, cause, remedy))


def nearest(word: str, choices: Sequence[str], otherwise: str = "") -> str:
    """Suggest the choice most like an unknown word, or else list the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f"did you mean '{by_folded[close[0]]}'?"
    return otherwise or f"use one of: {', '.join(choices)}"


def nearest_key(word: str, keys: Sequence[str]) -> str:
    """Suggest a key for an unknown one, but only where that is a slip of the fingers.

    A word more or less may be another magnitude: a range is no half-range, nor is U a u.
    """
    letters, words = _letters(word), re.split(r"[\W_]", word)
    alike = [
        key
        for key in keys
        if abs(len(_letters(key)) - len(letters)) <= 1
        and SequenceMatcher(None, letters, _letters(key)).ratio() >= 0.8
        and all(part in words for part in key.split("_") if len(part) <= 2)
    ]
    return f"did you mean '{alike[0]}'?" if len(alike) == 1 else f"use one of: {', '.join(keys)}"


def _letters(word: str) -> str:
    return re.sub(r"[\W_]", "", word.casefold())
