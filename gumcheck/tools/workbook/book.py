"""A laboratory's workbook: its cells by address or name, and copies of it with other inputs."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell import MergedCell
from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.utils import get_column_letter, range_boundaries

from gumcheck.files.encoding import read_bytes
from gumcheck.files.errors import nearest
from gumcheck.files.sheets.reading import opening
from refimpl import ProblemError

PROOF = "gumcheck proof"  # a sheet added to each copy, to show that it was recalculated
_MOST_BYTES, _MOST_MAPPED = 100_000_000, 1_000_000
_CELL = r"\$?[A-Za-z]{1,3}\$?[1-9][0-9]{0,6}"
_AREA = re.compile(rf"(?:(?:'(?P<quoted>.+)'|(?P<sheet>[^!]+))!)?(?P<cells>{_CELL}(?::{_CELL})?)")
# Another workbook, a web request, or DDE. Text in quotes is taken out first.
_OUTSIDE = re.compile(r"\[\d+\]|\.(xl\w{1,2}|ods)'?[\]#!]|\b(WEBSERVICE|DDE|RTD)\s*\(|\|.*!", re.I)


@dataclass(frozen=True)
class Address:
    sheet: str
    row: int
    column: int

    @property
    def local(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    def __str__(self) -> str:
        sheet = self.sheet if self.sheet.isidentifier() else f"'{self.sheet}'"
        return f"{sheet}!{self.local}"


Area = list[list[Address]]  # row by row


def cells_of(area: Area) -> list[Address]:
    return [address for row in area for address in row]


def area_text(area: Area) -> str:
    first, last = area[0][0], area[-1][-1]
    return str(first) if first == last else f"{first}:{last.local}"


class Book:
    """Read once, with formulas in place of their stored values. The file is never written."""

    def __init__(self, path: Path) -> None:
        self.path, self.content = path, read_bytes(path, _MOST_BYTES)
        self.formulas: dict[Address, str] = {}
        self.outside: list[str] = []  # the cells and names that reach outside the workbook
        with opening(path, self.content):
            self._book: Any = load_workbook(io.BytesIO(self.content), keep_links=False)
            for sheet in self._book.worksheets:
                self._prepare(sheet)
            for _, name in self._names():
                if _reaches_outside(name.value or ""):
                    self.outside.append(name.name)
                    name.value = "#N/A"
        self.has_pivots = any(getattr(sheet, "_pivots", None) for sheet in self._book.worksheets)
        self._proof = self._book.create_sheet(PROOF)

    def area(self, text: str, home: str = "") -> Area:
        """The cells of an address, a range or a defined name. ``home`` is the default sheet."""
        text, titles = text.strip().removeprefix("="), self._book.sheetnames[:-1]
        if (named := self._named(text, home)) is not None:
            if not _AREA.fullmatch(named):
                cause = f"the name '{text}' stands for {named}, which is no block of cells"
                raise ProblemError("", cause, "give the cell's address")
            text = named
        if not (match := _AREA.fullmatch(text)):
            names = [name.name for _, name in self._names()]
            remedy = nearest(text, names, "give an address such as Budget!C7, or a defined name")
            raise ProblemError("", f"the workbook has no cell or name '{text}'", remedy)
        title = (match["quoted"] or "").replace("''", "'") or match["sheet"] or home
        if not title and len(titles) > 1:
            raise ProblemError("", f"'{text}' names no sheet", f"write {titles[0]}!{text}")
        sheets = {sheet.title.casefold(): sheet.title for sheet in self._book.worksheets[:-1]}
        if (sheet := sheets.get((title or titles[0]).strip().casefold())) is None:
            raise ProblemError("", f"the workbook has no sheet '{title}'", nearest(title, titles))
        return _block(sheet, match["cells"])

    def is_hidden_by_merging(self, address: Address) -> bool:
        return isinstance(self._cell(address), MergedCell)

    def is_empty(self, address: Address) -> bool:
        return self._cell(address).value is None and address not in self.formulas

    def precedents(self, address: Address) -> Iterator[Address]:
        """The cells that a formula names directly, as far as they can be told."""
        try:
            tokens = Tokenizer(self.formulas.get(address, "")).items
        except TokenizerError:
            return
        for token in tokens:
            if token.subtype == token.RANGE:
                try:
                    yield from cells_of(self.area(token.value, address.sheet))
                except ProblemError:
                    continue

    def copy_with(self, values: Mapping[Address, float | None], number: int) -> bytes:
        """The copy stores no formula's value, so none can be mistaken for a result."""
        for address, value in values.items():
            self._cell(address).value = value
        self._proof["A1"], self._proof["A2"] = number, "=A1+0.5"
        content = io.BytesIO()
        with opening(self.path, self.content):
            self._book.save(content)
        return content.getvalue()

    @property
    def proof(self) -> Address:
        return Address(self._proof.title, 2, 1)

    def _cell(self, address: Address) -> Any:
        return self._book[address.sheet].cell(address.row, address.column)

    def _prepare(self, sheet: Any) -> None:
        sheet._images, sheet._charts = [], []  # openpyxl can save a picture only once
        for cell in [cell for cell in sheet._cells.values() if cell.data_type == "f"]:
            address, formula = Address(sheet.title, cell.row, cell.column), cell.value
            text = formula if isinstance(formula, str) else getattr(formula, "text", "") or ""
            self.formulas[address] = text
            # Of an array formula, all cells but the first hold nothing but a stored value.
            covered = _block(sheet.title, getattr(formula, "ref", address.local))
            for spilled in cells_of(covered)[1:]:
                self.formulas[spilled], self._cell(spilled).value = text, None
            if _reaches_outside(text):
                self.outside.append(str(address))
                cell.value = "=NA()"

    def _names(self) -> Iterator[tuple[str, Any]]:
        """Each defined name, with the sheet that it is local to."""
        yield from (("", name) for name in self._book.defined_names.values())
        for sheet in self._book.worksheets:
            yield from ((sheet.title, name) for name in sheet.defined_names.values())

    def _named(self, text: str, home: str) -> str | None:
        sheet, _, word = text.casefold().rpartition("!")
        found = {s.casefold(): n for s, n in self._names() if n.name.casefold() == word}
        scopes = [sheet.strip("'") or home.casefold(), ""] + list(found) * (len(found) == 1)
        return next((str(found[scope].value) for scope in scopes if scope in found), None)


def _reaches_outside(formula: str) -> bool:
    return bool(_OUTSIDE.search(re.sub(r'"[^"]*"', "", formula)))


def _block(sheet: str, cells: str) -> Area:
    left, top, right, bottom = (int(edge or 0) for edge in range_boundaries(cells.upper()))
    size = (right - left + 1) * (bottom - top + 1)
    if right < left or bottom < top or right > 16_384 or size > _MOST_MAPPED:
        remedy = "name it from top left to bottom right, with a million cells at most"
        raise ProblemError("", f"{cells} is no usable block of cells", remedy)
    return [[Address(sheet, r, c) for c in range(left, right + 1)] for r in range(top, bottom + 1)]
