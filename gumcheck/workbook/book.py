"""A laboratory's workbook: its cells by address or name, and copies of it with other inputs."""

import io
import re
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell import MergedCell
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

from gumcheck.files.errors import nearest
from gumcheck.files.sheets.reading import is_percentage, opening
from gumcheck.workbook.cells import Address, Area, ErrorValue, Value, Values, area_between, cells_of
from gumcheck.workbook.references import SheetTable, plain, reaches_outside

_PROBE_SHEET = "gumcheck probes"  # a sheet that is added to each copy
_MOST_MAPPED = 1_000_000
_CELL = r"\$?[A-Za-z]{1,3}\$?[1-9][0-9]{0,6}"
_SHEET = r"(?:(?:'(?P<quoted>.+)'|(?P<sheet>[^!]+))!)?"
_AREA = re.compile(rf"{_SHEET}(?P<cells>{_CELL}(?::{_CELL})?)")
_LINES = re.compile(rf"{_SHEET}(?P<cells>\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d+:\$?\d+)")


class AddressError(Exception):
    """Text that names no cells of the workbook."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


class Book:
    """The ``content`` of an .xlsx file. It is read once, and the file is never written."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path, self._content = path, content
        self.formulas: dict[Address, str] = {}  # as they were written
        self.arrays: set[Address] = set()
        self.outside: list[str] = []  # the cells and names that reach outside the workbook
        with opening(path, content):
            self._book: Any = load_workbook(io.BytesIO(content), keep_links=False)
            self.stored = stored_values_in(content)
            self._sheets = {sheet.title.casefold(): sheet for sheet in self._book.worksheets}
            self._ends = {s.title: (s.max_row, s.max_column) for s in self._book.worksheets}
            self._tables = dict(self._read_tables())
            self._names = dict(self._read_names())
            for sheet in self._book.worksheets:
                self._prepare(sheet)
        self.has_pivots = any(getattr(sheet, "_pivots", None) for sheet in self._book.worksheets)
        self.sheet_titles = list(self._ends)
        self.precision_as_displayed = self._book.calculation.fullPrecision is False
        self.hidden_rows = {
            (sheet.title, row)
            for sheet in self._book.worksheets
            for row, dimension in sheet.row_dimensions.items()
            if dimension.hidden
        }
        self._probe_sheet = self._book.create_sheet(_PROBE_SHEET)
        self.probes: dict[str, Address] = {}

    @property
    def calculated_cells(self) -> list[Address]:
        return [*self.formulas, *self.probes.values()]

    def area(self, text: str, home: str = "") -> Area:
        """Resolve an address, a range, a name or a table's column, on the sheet ``home``."""
        text, titles = text.strip().removeprefix("="), list(self._ends)
        text = plain(f"={text}", Address("", 0, 0), self._tables)[1:]
        if (named := self.named(text, home, anywhere=True)) is not None:
            if not _AREA.fullmatch(named):
                cause = f"the name '{text}' stands for {named}, which is no block of cells"
                raise AddressError(cause, "give the cell's address")
            text = named
        if not (match := _AREA.fullmatch(text)):
            names = [name.name for name in self._names.values()]
            remedy = nearest(text, names, "give an address such as Budget!C7, or a defined name")
            raise AddressError(f"the workbook has no cell or name '{text}'", remedy)
        title = _title(match) or home
        if not title and len(titles) > 1:
            raise AddressError(f"'{text}' names no sheet", f"write {titles[0]}!{text}")
        return _area(self.title(title or titles[0]), match["cells"])

    def title(self, text: str) -> str:
        sheet = self._sheets.get(text.casefold(), self._sheets.get(text.strip().casefold()))
        if sheet is None:
            remedy = nearest(text, list(self._ends))
            raise AddressError(f"the workbook has no sheet '{text}'", remedy)
        return str(sheet.title)

    def corners(self, text: str, home: str) -> tuple[Address, Address] | None:
        """Resolve a reference in a formula. A whole row or column ends where the sheet does."""
        match = _AREA.fullmatch(text) or _LINES.fullmatch(text)
        if not match or (sheet := self._sheets.get((_title(match) or home).casefold())) is None:
            return None
        left, top, right, bottom = range_boundaries(match["cells"].upper())
        height, width = self._ends[sheet.title]
        rows, columns = sorted((top or 1, bottom or height)), sorted((left or 1, right or width))
        return Address(sheet.title, rows[0], columns[0]), Address(sheet.title, rows[1], columns[1])

    def named(self, text: str, home: str, anywhere: bool = False) -> str | None:
        """Look up a defined name. With ``anywhere``, it may be local to any one sheet."""
        sheet, _, bare = text.casefold().rpartition("!")
        scopes = [sheet.strip("'") or home.casefold(), ""]
        if anywhere and len(others := [s for s, name in self._names if name == bare]) == 1:
            scopes += others
        names = (self._names.get((scope, bare)) for scope in scopes)
        return next((str(name.value) for name in names if name), None)

    def choices(self, address: Address) -> list[Value]:
        """List the entries of the cell's drop-down list, if it has one that can be read."""
        for rule in self._book[address.sheet].data_validations.dataValidation:
            if rule.type == "list" and rule.formula1 and address.local in rule.sqref:
                if rule.formula1.startswith('"'):
                    return [_entry(text.strip()) for text in rule.formula1.strip('"').split(",")]
                try:
                    listed = map(self.stored.get, cells_of(self.area(rule.formula1, address.sheet)))
                except AddressError:
                    return []
                return list(dict.fromkeys(value for value in listed if value not in (None, "")))
        return []

    def is_hidden_by_merging(self, address: Address) -> bool:
        return isinstance(self._cell(address), MergedCell)

    def is_empty(self, address: Address) -> bool:
        return address not in self.stored and address not in self.formulas

    def is_percentage(self, address: Address) -> bool:
        return is_percentage(self._cell(address).number_format)

    def as_calculated(self, address: Address) -> str:
        """Return a formula as the engines get it."""
        formula = plain(self.formulas[address], address, self._tables)
        return "=NA()" if reaches_outside(formula) else formula

    def switch_off(self, address: Address) -> None:
        self._cell(address).value = "=NA()"

    def probe(self, formula: str) -> Address:
        """Return a cell of ours in which every copy calculates this formula."""
        if formula not in self.probes:
            self.probes[formula] = address = Address(
                self._probe_sheet.title, len(self.probes) + 1, 1
            )
            self._cell(address).value = f"={formula}"
        return self.probes[formula]

    def copy_with(self, values: Values) -> bytes:
        """Save a copy with these values. It stores no formula's, which could pass for a result."""
        cells = {self._cell(address): value for address, value in values.items()}
        before, content = [(cell, cell._value, cell.data_type) for cell in cells], io.BytesIO()
        for cell, value in cells.items():
            cell.value = value
            cell.data_type = "s" if isinstance(value, str) else cell.data_type
        with opening(self.path, self._content):
            self._book.save(content)
        for cell, value, data_type in before:
            cell._value, cell.data_type = value, data_type
        return content.getvalue()

    def _cell(self, address: Address) -> Any:
        return self._book[address.sheet].cell(address.row, address.column)

    def _prepare(self, sheet: Any) -> None:
        sheet._images, sheet._charts = [], []  # openpyxl can save a picture only once
        sheet.tables.clear()  # no formula names one any more
        for cell in [cell for cell in sheet._cells.values() if cell.data_type == "f"]:
            address, formula = Address(sheet.title, cell.row, cell.column), cell.value
            if address in self.arrays:
                continue
            text = formula if isinstance(formula, str) else getattr(formula, "text", "") or ""
            # Of an array formula, all cells but the first hold nothing but a stored value.
            covered = cells_of(_area(sheet.title, getattr(formula, "ref", address.local)))
            self.formulas |= dict.fromkeys(covered, text)
            self.arrays.update(() if isinstance(formula, str) else covered)
            for spilled in covered[1:]:
                self._cell(spilled).value = None
            if reaches_outside(text := plain(text, address, self._tables)):
                self.outside.append(str(address))
                self.switch_off(address)
            elif isinstance(formula, str):
                cell.value = text
            else:
                formula.text = text

    def _read_tables(self) -> Iterator[tuple[str, SheetTable]]:
        for sheet in self._book.worksheets:
            for table in sheet.tables.values():
                left, top, _, bottom = (int(edge or 0) for edge in range_boundaries(table.ref))
                whole, totals = range(top, bottom + 1), table.totalsRowCount or 0
                rows = range(top + (table.headerRowCount != 0), whole.stop - totals)
                names = [column.name for column in table.tableColumns]
                name = table.displayName.casefold()
                yield name, SheetTable(sheet.title, left, names, rows, whole)

    def _read_names(self) -> Iterator[tuple[tuple[str, str], Any]]:
        """Yield the defined names, by the sheet that each is local to and its name."""
        for scope, owner in [("", self._book), *self._sheets.items()]:
            for name in owner.defined_names.values():
                name.value = plain(f"={name.value or ''}", Address("", 0, 0), self._tables)[1:]
                if reaches_outside(name.value):
                    self.outside.append(name.name)
                    name.value = "#N/A"
                yield (scope, name.name.casefold()), name


def stored_values_in(content: bytes) -> dict[Address, Value]:
    """Read what each cell that is not empty held when the file was saved."""
    return {
        Address(sheet.title, cell.row, cell.column): _value(cell)
        for sheet in load_workbook(io.BytesIO(content), data_only=True, keep_links=False).worksheets
        for cell in sheet._cells.values()
        if cell.value is not None
    }


def _value(cell: Any) -> Value:
    if isinstance(value := cell.value, date | time | timedelta):
        return float(to_excel(value))  # type: ignore[no-untyped-call]
    if cell.data_type == "e":
        return ErrorValue(value)
    return value if isinstance(value, bool | str) else float(value)


def _entry(text: str) -> Value:
    """Return what a cell holds once this has been chosen from its list."""
    if not re.fullmatch(r"-?\d+(\.\d+)?%?", text):
        return text
    return float(text.removesuffix("%") + "e-2" * text.endswith("%"))


def _title(match: re.Match[str]) -> str:
    return (match["quoted"] or "").replace("''", "'") or match["sheet"] or ""


def _area(sheet: str, cells: str) -> Area:
    left, top, right, bottom = (int(edge or 0) for edge in range_boundaries(cells.upper()))
    size = (right - left + 1) * (bottom - top + 1)
    if right < left or bottom < top or right > 16_384 or size > _MOST_MAPPED:
        remedy = "name it from top left to bottom right, with a million cells at most"
        raise AddressError(f"{cells} is no usable block of cells", remedy)
    return area_between(Address(sheet, top, left), Address(sheet, bottom, right))
