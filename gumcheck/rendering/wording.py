"""Make the sentence of a message, from the catalogue in templates/wording."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from gumcheck.files.notation import listed, measure, percent, plural, probability
from gumcheck.files.resources import TEMPLATES, catalogue
from gumcheck.kinds.base import written
from gumcheck.kinds.common.statements import amount, factor_text
from gumcheck.record.messages import Message

if TYPE_CHECKING:
    from jinja2 import Environment, Template

_FILTERS = {
    "amount": amount,  # an uncertainty and its unit, to its meaningful digits
    "capital": lambda text: text[:1].upper() + text[1:],
    "factor": factor_text,  # a coverage factor
    "g": lambda number, digits=6: f"{float(number):.{digits}g}",
    "listed": listed,
    "measure": lambda number, *unit_and_digits: measure(float(number), *unit_and_digits),
    "percent": percent,
    "plural": plural,
    "probability": probability,  # from its rounded digits
    "written": written,  # with every digit that was given
}


def sentence(message: Message | str | None) -> str:
    """Put a message into words. A text stays as it is, and None gives no text."""
    if isinstance(message, Message):
        return say(message.code, **message.parameters)
    return message or ""


def say(code: str, /, **parameters: object) -> str:
    """Fill in a code's entry. Parameters are only ever data: none is read as a template."""
    values = {key: _in_words(value) for key, value in parameters.items()}
    return _template(code).render(values).strip()


def file_text(template: str, /, **parameters: object) -> str:
    """Fill in a text template, whose lines and spaces are kept."""
    source = (TEMPLATES / template).read_text("utf-8")
    return _environment().overlay(trim_blocks=True).from_string(source).render(parameters)


def of_kind(kind: str, key: str, **parameters: object) -> str:
    """Return a kind's own entry, such as its ``method``, if it has one."""
    return say(f"{kind}.{key}", **parameters) if key in catalogue(kind) else ""


def entries(code: str) -> dict[str, str]:
    """Return a file of the catalogue, or one table in it, such as ``pages.status``."""
    topic, _, table = code.partition(".")
    return catalogue(topic)[table] if table else catalogue(topic)


def section_of(note: Message) -> str:
    """Name the section of a document in which a note stands; "summary" is page one."""
    later = catalogue("pages")["later-notes"]
    return next((section for section in later if note.code in later[section]), "summary")


def _in_words(value: Any) -> Any:
    if isinstance(value, dict):
        return say(value["code"], **value["parameters"])
    return list(map(_in_words, value)) if isinstance(value, list) else value


@cache
def _template(code: str) -> "Template":
    table, _, key = code.rpartition(".")
    paragraphs = re.split(r"\n\s*\n", entries(table)[key])
    source = "\n".join(re.sub(r"[ \t\n]+", " ", text).strip(" ") for text in paragraphs)
    return _environment().from_string(source)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(undefined=StrictUndefined)  # plain text: the pages escape it
    environment.filters.update(_FILTERS)
    environment.globals["say"] = say
    return environment
