"""A user's CSV or .xlsx file as grids of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gumcheck.files.encoding import code_pages, decode
from gumcheck.files.errors import InputError, bad_input

_DELIMITERS = "\t;,|"
_MOST_UNPACKED, _MOST_CELLS = 400_000_000, 20_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
_SAVE_AS = "save it as .xlsx, without a password"


@dataclass(frozen=True)
class Percent:
    """A number that is shown as a percentage: 0.05 for 5 %."""

    fraction: float


@dataclass(frozen=True)
class Unusable:
    """A date, a truth value, an error, or a formula with no stored value."""

    cause: str
    remedy: str
    is_error: bool = False


Cell = str | float | Percent | Unusable  # "" is empty, and text is stripped


@dataclass(frozen=True)
class Grid:
    """One sheet. Rows and columns count from 0 here, and from 1 and A in messages."""

    path: Path
    rows: list[list[Cell]]
    sheet: str = ""
    delimiter: str = ""
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    literals: dict[tuple[int, int], str] = field(default_factory=dict)  # as in the format 0" mV"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def texts(self) -> Iterator[str]:
        return (cell for row in self.rows for cell in row if isinstance(cell, str) and cell)

    def place(self, row: int, column: int) -> str:
        sheet = f"sheet '{self.sheet}', " if self.sheet else ""
        return f"{sheet}row {row + 1}, column {column_letters(column)}"

    def error(self, row: int, column: int, cause: str, remedy: str) -> InputError:
        return bad_input(self.path, self.place(row, column), cause, remedy)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def folded(text: Cell) -> str:
    """Reduce a heading to a form without letter case and spaces."""
    shown = f"{text:g}" if isinstance(text, float) else text if isinstance(text, str) else ""
    return "".join(shown.split()).casefold()


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_grids(path: Path, content: bytes, fits: Callable[[Grid], bool]) -> list[Grid]:
    """Read a workbook's sheets, or text in the first code page and delimiter that ``fits``.

    Nothing is guessed: the caller knows which headings to expect. If no reading has them, the
    likeliest is returned, so that the caller can say what it lacks.
    """
    if is_workbook(content):
        return _sheets(path, content)
    tried: list[Grid] = []
    for encoding in code_pages(content):
        text = decode(content, path, encoding)
        for delimiter in delimiters(text):
            if fits(grid := split(path, text, delimiter)):
                return [grid]
            tried = tried or [grid]
    return tried


def delimiters(text: str) -> list[str]:
    """List the delimiters that the text could have, likeliest first; "" is a single column."""
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    return [declared[1]] if declared else [d for d in _DELIMITERS if d in text] + [""]


def split(path: Path, text: str, delimiter: str) -> Grid:
    # A line that is one cell may still be quoted; the unit separator is in no such file.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter or "\x1f", skipinitialspace=True
    )
    try:
        rows: list[list[Cell]] = [[cell.strip().strip("\x1a") for cell in row] for row in reader]
    except csv.Error as error:
        remedy = "check the quotation marks there, and that the file is CSV"
        raise bad_input(path, f"row {reader.line_num}", str(error), remedy) from None
    return Grid(path, rows, delimiter=delimiter)


@contextmanager
def opening(path: Path, content: bytes) -> Iterator[bytes]:
    """Yield ``content`` as openpyxl can read it, and turn any failure into a complaint about it."""
    if content.startswith(_OLD_EXCEL):
        raise bad_input(path, "", "it is an .xls file, or has a password", _SAVE_AS)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                cause = f"it unpacks to over {_MOST_UNPACKED // 10**6} MB"
                raise bad_input(path, "", cause, "copy what is needed into a smaller workbook")
            if "_rels/.rels" in archive.namelist() and _STRICT.search(archive.read("_rels/.rels")):
                content = _transitional(archive)
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            yield content
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        cause = f"it cannot be read as an .xlsx workbook ({str(error)[:100]})"
        raise bad_input(path, "", cause, _SAVE_AS) from None


def _transitional(strict: zipfile.ZipFile) -> bytes:
    """Give a Strict Open XML workbook the usual namespaces."""
    content, usual = io.BytesIO(), rb"schemas.openxmlformats.org/\1/2006/"
    with zipfile.ZipFile(content, "w") as archive:
        for name in strict.namelist():
            archive.writestr(name, _STRICT.sub(usual, strict.read(name)))
    return content.getvalue()


def _sheets(path: Path, content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    with opening(path, content) as readable:
        values, written = (
            load_workbook(io.BytesIO(readable), read_only=True, data_only=only, keep_links=False)
            for only in (True, False)
        )
        pairs = zip(values.worksheets, written.worksheets, strict=True)
        return [_sheet(path, *pair) for pair in pairs]


def _sheet(path: Path, values: Any, written: Any) -> Grid:
    grid, count = Grid(path, [], values.title), 0
    for sheet in (values, written):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    for index, (row, as_written) in enumerate(zip(values.rows, written.rows, strict=True)):
        if (count := count + len(row) + 1) > _MOST_CELLS:
            cause = f"it has over {_MOST_CELLS // 10**6} million cells"
            raise bad_input(path, grid.sheet, cause, "copy what is needed into a smaller workbook")
        grid.rows.append([_cell(*pair) for pair in zip(row, as_written, strict=True)])
        for column, cell in enumerate(as_written):
            if cell.data_type == "f":
                grid.formulas[index, column] = str(cell.value)
            if isinstance(grid.rows[-1][column], float) and (text := _literal(cell.number_format)):
                grid.literals[index, column] = text
    return grid


def _cell(cell: Any, written: Any) -> Cell:
    value = cell.value
    if value is None:
        if written.data_type == "f" and cell.data_type == "n":
            remedy = "open the workbook in a spreadsheet program, and save it"
            return Unusable("its formula has never been calculated", remedy)
        return ""
    if cell.data_type == "e":
        return Unusable(f"it holds the error {value}", "correct the formula", is_error=True)
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return Unusable("it holds a truth value", "enter a number")
    if not isinstance(value, int | float):
        remedy = "format the cell as a number, and type it again"
        return Unusable(f"it holds a date or a time, {value}", remedy)
    return Percent(float(value)) if is_percentage(cell.number_format) else float(value)


def _literal(number_format: str | None) -> str:
    """Return the text that a format shows after a number, unless a comma scales that number."""
    positive = re.sub(r"_.|\*.|\[.*?\]", "", (number_format or "").split(";")[0])
    match = re.fullmatch(r'(?:"[^"]*"|\\.|[^"\\])*(?:[0#?]|General)([^,].*)', positive)
    return re.sub(r'["\\]', "", match[1]).strip() if match else ""


def is_percentage(number_format: str) -> bool:
    """Return whether a cell of this format shows a hundred times what it holds."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
