"""A drop-down list that stands for an input's distribution, or a number such as the coverage."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from gumcheck.files import tables
from gumcheck.files.tables import Data
from gumcheck.loading import vocabulary
from gumcheck.tools.workbook.cell_map import Choice
from gumcheck.workbook.cells import Value, as_text, is_number
from refimpl import ProblemError

WIDTHS = ("half_width", "U", "u")  # one cell holds whichever the distribution has


@dataclass(frozen=True)
class Option:
    """What goes into the cell, and what that means in the case."""

    entry: Value
    meaning: Choice | float

    def fits(self, table: Data, key: str | int) -> bool:
        if not isinstance(self.meaning, Choice):
            return bool(table.get(str(key), 0.95) == self.meaning)
        k = table.get("k", 1)
        return self.meaning.distribution == table["distribution"] and self.meaning.k in (None, k)

    def put_into(self, table: Data, key: str | int) -> None:
        """Make this choice in a problem. The width keeps its number, as it does in the sheet."""
        if not isinstance(self.meaning, Choice):
            table[str(key)] = self.meaning
            return
        width = next(table.pop(name) for name in WIDTHS if name in table)
        k, table["distribution"] = self.meaning.k or table.get("k", 2), self.meaning.distribution
        table.pop("k", None)
        table |= (
            {"U": width, "k": k} if table["distribution"] == "normal" else {"half_width": width}
        )


def options_of(
    stated: Mapping[str, Any] | None, listed: Sequence[Value], factor: float | None, has_k: bool
) -> list[Option]:
    """Read the options from the map, or the list's own words. A distribution has no ``factor``."""
    entries = {as_text(entry).casefold(): entry for entry in listed}
    if stated is None:
        stated = {as_text(entry): entry for entry in listed}
    elif factor is not None:
        factor = 1.0  # a stated meaning is in the case's own unit
    options = []
    for text, meaning in stated.items():
        entry = entries.get(
            text.casefold(), float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else text
        )
        meant = _distribution(text, meaning, has_k) if factor is None else _number(meaning, factor)
        options.append(Option(entry, meant))
    return options


def _number(meaning: Any, factor: float) -> float:
    if is_number(meaning) and tables.is_number(meaning):
        return float(f"{meaning / factor:.14g}")
    if not (match := re.fullmatch(r"\D*(\d+(?:[.,]\d+)?) ?(%?)\D*", str(meaning))):
        remedy = 'say what each choice means: choices = { "…" = 0.95 }'
        raise ProblemError("", f"the choice '{meaning}' names no one number", remedy)
    return float(match[1].replace(",", ".") + "e-2" * bool(match[2]))


def _distribution(text: str, meaning: Any, has_k: bool) -> Choice:
    remedy = f'state it: choices = {{ "{text}" = {{ distribution = "normal", k = 2 }}, … }}'
    if not isinstance(meaning, dict):
        meaning = {
            "distribution": vocabulary.distribution(meaning),
            "k": vocabulary.stated_k(meaning),
        }
    try:
        choice = Choice.model_validate(meaning)
    except ValidationError:
        cause = f"the choice '{text}' is not normal, rectangular, triangular or arcsine"
        raise ProblemError("", cause, remedy) from None
    if choice.distribution != "normal":
        return Choice(distribution=choice.distribution)
    if choice.k is None and not has_k:
        raise ProblemError(
            "", f"the choice '{text}' does not say what its width is divided by", remedy
        )
    return choice
