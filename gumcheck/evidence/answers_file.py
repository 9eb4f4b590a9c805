"""The answers to an audit's questions, format 1: NAME.answers.toml, beside the workbook."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from gumcheck.files.messages import validated
from gumcheck.files.tables import Table, invalid
from gumcheck.files.text import TomlText, read_toml
from gumcheck.record.audit import Answer


class _Entry(Table):
    answer: Literal["intended", "mistake"] | None = None
    reason: str = ""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.require_keys("answer", because='it is "intended" or "mistake"')
        if self.answer == "intended" and not self.reason.strip():
            raise invalid("reason", "no reason is given", "say why it is intended, for the report")
        return self


@dataclass(frozen=True)
class AnswersFile:
    """The answers by their questions' keys. ``text`` is None if the workbook has no such file."""

    name: str
    answers: dict[str, Answer]
    text: TomlText | None = None


def read_answers(workbook: Path) -> AnswersFile:
    """Read the file beside a workbook."""
    path = workbook.with_suffix(".answers.toml")
    if not path.exists():
        return AnswersFile(path.name, {})
    text = read_toml(path)
    text.require_format()
    tables = dict(text.data)
    if tables.pop("format", None) != 1:
        raise text.error(["format"], "it is missing, or is not 1", "begin the file with format = 1")
    answers = {}
    for key, table in tables.items():
        if not isinstance(table, dict):
            remedy = "put it below the line in [brackets] that the audit gives for its question"
            raise text.error([key], "it belongs to no question", remedy)
        answers[key] = Answer(**validated(_Entry, table, text, [key]).model_dump())
    return AnswersFile(path.name, answers, text)
