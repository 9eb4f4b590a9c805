"""What recalculates a workbook: formualizer in this process, or LibreOffice."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

import formualizer

from gumcheck.files.encoding import read_bytes
from gumcheck.files.errors import InputError, bad_input
from gumcheck.record.protocol import Mishap
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values
from gumcheck.workbook.functions import FUNCTIONS
from gumcheck.workbook.libreoffice import LibreOffice, Progress, find_program, no_progress

_ENGINES = ("formualizer", "libreoffice")
_MOST_BYTES = 100_000_000
_CONVERTED = (".xls", ".ods")
_CODES = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?"}


class Engine(Protocol):
    name: str

    def calculate(
        self, book: Book, inputs: Sequence[Values], progress: Progress = no_progress
    ) -> list[Values | Mishap]:
        """Give the value of every formula and probe, for each set of inputs in turn."""


def open_book(path: Path, timeout: float) -> tuple[Book, bytes]:
    """Return the book, and the file's own content. LibreOffice converts what is no .xlsx."""
    content = read_bytes(path, _MOST_BYTES)
    if (suffix := path.suffix.lower()) not in _CONVERTED:
        return Book(path, content), content
    [converted] = LibreOffice(find_program(), timeout).as_xlsx([content], suffix)
    if isinstance(converted, Mishap):
        raise bad_input(path, "", converted.message.rstrip(". "), "save it as .xlsx")
    return Book(path, converted), content


def choose_engines(name: str | None, path: Path, timeout: float) -> tuple[Engine, Engine | None]:
    """Return the engine that calculates, and the other if it is installed."""
    if name not in (None, *_ENGINES):
        raise bad_input("--engine", "", f"there is no '{name}'", f"use {' or '.join(_ENGINES)}")
    if name == "libreoffice" or (name is None and path.suffix.lower() in _CONVERTED):
        return LibreOffice(find_program(), timeout), Formualizer(timeout)
    try:
        return Formualizer(timeout), LibreOffice(find_program(), timeout)
    except InputError:
        return Formualizer(timeout), None


@dataclass
class Formualizer:
    """The engine in this process. It gets no macro and no link, and could use neither."""

    timeout: float
    name: str = f"formualizer {version('formualizer')}"

    def calculate(
        self, book: Book, inputs: Sequence[Values], progress: Progress = no_progress
    ) -> list[Values | Mishap]:
        content, copies = book.copy_with({}), list[Values | Mishap]()
        try:
            sheets, filled = self.loaded(content), set[Address]()
            for values in inputs:
                if not filled <= values.keys():  # nothing may be left over from another problem
                    sheets = self.loaded(content)
                copies.append(calculated(sheets, book, values))
                filled = set(values)
                progress(len(copies))
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            copies += [Mishap("error", f"{self.name} could not calculate: {error}")] * len(inputs)
        return copies[: len(inputs)]

    def loaded(self, content: bytes) -> formualizer.Workbook:
        return _set_up(formualizer.Workbook.from_bytes(content, config=_config(self.timeout)))


def new_workbook(timeout: float = 120.0) -> formualizer.Workbook:
    """Return an empty workbook of the engine, set up as one that is loaded from a file."""
    return _set_up(formualizer.Workbook(config=_config(timeout)))


def _config(timeout: float) -> formualizer.WorkbookConfig:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel, settings.max_eval_time_ms = False, int(1000 * timeout)
    return formualizer.WorkbookConfig(eval_config=settings)


def _set_up(sheets: formualizer.Workbook) -> formualizer.Workbook:
    sheets.set_temporal_egress("serial")
    for name, (function, least, most) in FUNCTIONS.items():
        for spelling in (name, f"_xlfn.{name}"):
            sheets.register_function(
                spelling, function, min_args=least, max_args=most, allow_override_builtin=True
            )
    return sheets


def calculated(sheets: formualizer.Workbook, book: Book, values: Values) -> Values:
    for address, value in values.items():
        sheets.set_value(address.sheet, address.row, address.column, value)
    sheets.evaluate_all()
    return {
        c: engine_value(sheets.get_value(c.sheet, c.row, c.column)) for c in book.calculated_cells
    }


def engine_value(value: Any) -> Value:
    """Convert what formualizer gives for a cell."""
    if isinstance(value, dict):
        return ErrorValue(_CODES.get(value["kind"], f"#{value['kind'].upper()}!"))
    return value if value is None or isinstance(value, bool | str) else float(value)
