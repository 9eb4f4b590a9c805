"""A laboratory's workbook: its cells by address or name, and copies of it with other inputs."""

import io
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell import MergedCell
from openpyxl.utils import range_boundaries
from openpyxl.workbook.child import avoid_duplicate_name
from openpyxl.worksheet.formula import ArrayFormula

from gumcheck.files.errors import nearest
from gumcheck.files.sheets.reading import opening
from gumcheck.workbook.cells import (
    Address,
    Area,
    ErrorValue,
    Value,
    Values,
    area_between,
    cells_of,
)
from gumcheck.workbook.contents import Contents
from gumcheck.workbook.range_index import RangeIndex
from gumcheck.workbook.references import (
    Line,
    Reference,
    operands,
    plain,
    reaches_outside,
    sheet_by_sheet,
    split_reference,
)

_PROBE_SHEET = "gumcheck probes"  # a sheet that is added to each copy
_MOST_MAPPED = 1_000_000
_CELL = r"\$?[A-Za-z]{1,3}\$?[1-9][0-9]{0,6}"
_SHEET = r"(?:(?:'(?P<quoted>.+)'|(?P<sheet>[^!]+))!)?"
_AREA = re.compile(rf"{_SHEET}(?P<cells>{_CELL}(?::{_CELL})?)")
_NameKey = tuple[str, str]  # the sheet that a name is local to, and the name, both casefolded


class AddressError(Exception):
    """Text that names no cells of the workbook."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


class Book:
    """The ``content`` of an .xlsx file. It is read once, and the file is never written."""

    def __init__(self, path: Path, content: bytes) -> None:
        with opening(path, content) as readable:
            self._file = file = Contents(path, readable)
            self.formulas = file.formulas  # as they were written
            self.arrays: set[Address] = set()
            for first, cells in file.arrays.items():
                # Of an array formula, all cells but the first hold nothing but a stored value.
                covered = cells_of(_area(first.sheet, cells.coord))
                self.formulas |= dict.fromkeys(covered, self.formulas[first])
                self.arrays.update(covered)
        self.path, self._content = path, readable
        self.stored, self.filled_from = file.stored, file.filled_from
        self.hidden_rows, self.has_pivots = file.hidden_rows, file.has_pivots
        self.precision_as_displayed = file.precision_as_displayed
        self.sheet_titles = list(file.ends)
        self._titles = {title.casefold(): title for title in file.ends}
        self._names: dict[_NameKey, str] = {}
        self._outside_names: dict[_NameKey, str] = {}
        for scope, name, formula in file.names:
            key = scope.casefold(), name.casefold()
            self._names[key] = plain(f"={formula}", Address("", 0, 0), file.tables)[1:]
            if reaches_outside(self._names[key]):
                self._names[key], self._outside_names[key] = "#N/A", name
        self.probes: dict[str, Address] = {}
        self._probe_sheet: str = avoid_duplicate_name(self.sheet_titles, _PROBE_SHEET)
        self._replaced: dict[Address, str] = {}  # the formulas that copies have instead

    @cached_property
    def outside(self) -> list[str]:
        """The names and cells that reach outside the workbook. A name counts only if it is used."""
        written = [cell for cell in self.formulas if cell not in self.filled_from]
        names = sorted({name for cell in written for name in self.outside_names(cell)})
        return names + [str(cell) for cell in self.formulas if reaches_outside(self.plain(cell))]

    @property
    def calculated_cells(self) -> list[Address]:
        return [*self.formulas, *self.probes.values()]

    def area(self, text: str, home: str = "") -> Area:
        """Resolve an address, a range, a name or a table's column, on the sheet ``home``."""
        text, titles = text.strip().removeprefix("="), self.sheet_titles
        text = plain(f"={text}", Address("", 0, 0), self._file.tables)[1:]
        if (named := self.named(text, home, anywhere=True)) is not None:
            if not _AREA.fullmatch(named):
                cause = f"the name '{text}' stands for {named}, which is no block of cells"
                raise AddressError(cause, "give the cell's address")
            text = named
        if not (match := _AREA.fullmatch(text)):
            names = [name for _, name, _ in self._file.names]
            remedy = nearest(text, names, "give an address such as Budget!C7, or a defined name")
            raise AddressError(f"the workbook has no cell or name '{text}'", remedy)
        title = _title(match) or home
        if not title and len(titles) > 1:
            raise AddressError(f"'{text}' names no sheet", f"write {titles[0]}!{text}")
        return _area(self.title(title or titles[0]), match["cells"])

    def title(self, text: str) -> str:
        title = self._titles.get(text.casefold(), self._titles.get(text.strip().casefold()))
        if title is None:
            remedy = nearest(text, self.sheet_titles)
            raise AddressError(f"the workbook has no sheet '{text}'", remedy)
        return title

    def reference(self, text: str, home: str) -> Reference | None:
        """Resolve a reference in a formula. A whole row or column ends where the sheet does."""
        sheet, lines = split_reference(text) or ("", [])
        if not (lines and (title := self._titles.get((sheet or home).casefold()))):
            return None
        height, width = self._file.ends[title]
        rows = tuple(line for line in lines if not line.is_column)
        columns = tuple(line for line in lines if line.is_column)
        rows = rows or (Line(1, False, True), Line(height, False, True))
        return Reference(title, rows, columns or (Line(1, True, True), Line(width, True, True)))

    def named(self, text: str, home: str, anywhere: bool = False) -> str | None:
        """Look up a defined name. With ``anywhere``, it may be local to any one sheet."""
        return self._names[key] if (key := self._name_key(text, home, anywhere)) else None

    def outside_names(self, address: Address) -> set[str]:
        """Collect the names that reach outside and that a formula uses, even through others."""
        if not self._outside_names:
            return set()
        formula, used = self.formulas.get(address, ""), set[_NameKey]()
        waiting = [formula.replace('"', " ") if "INDIRECT" in formula.upper() else formula]
        while waiting:
            for operand in operands(waiting.pop()):
                if (key := self._name_key(operand, address.sheet)) and key not in used:
                    used.add(key)
                    waiting.append(self._names[key])
        return {self._outside_names[key] for key in used if key in self._outside_names}

    def choices(self, address: Address) -> list[Value]:
        """List the entries of the cell's drop-down list, if it has one that can be read."""
        for rule in self._file.validations[address.sheet]:
            if rule.formula1 and address.local in rule.sqref:
                if rule.formula1.startswith('"'):
                    return [_entry(text.strip()) for text in rule.formula1.strip('"').split(",")]
                try:
                    listed = map(self.stored.get, cells_of(self.area(rule.formula1, address.sheet)))
                except AddressError:
                    return []
                return list(dict.fromkeys(value for value in listed if value not in (None, "")))
        return []

    def is_hidden_by_merging(self, address: Address) -> bool:
        return any(first != address for first in self._merged.users(address, set()))

    def shown_in(self, address: Address) -> Address:
        """Return the cell whose value shows there: the first of a merged range, or itself."""
        return next(iter(self._merged.users(address, set())), address)

    def is_empty(self, address: Address) -> bool:
        return address not in self.stored and address not in self.formulas

    def is_percentage(self, address: Address) -> bool:
        return address in self._file.percentages

    def plain(self, address: Address) -> str:
        """Return a formula with its tables, and its references across sheets, written out."""
        formula = plain(self.formulas[address], address, self._file.tables)
        return sheet_by_sheet(formula, self.sheet_titles)

    def as_calculated(self, address: Address) -> str:
        """Return a formula as the engines get it."""
        return "=NA()" if reaches_outside(formula := self.plain(address)) else formula

    def switch_off(self, address: Address) -> None:
        self._replaced[address] = "=NA()"

    def probe(self, formula: str) -> Address:
        """Return a cell of ours in which every copy calculates this formula."""
        if formula not in self.probes:
            self.probes[formula] = Address(self._probe_sheet, len(self.probes) + 1, 1)
            self._replaced[self.probes[formula]] = f"={formula}"
        return self.probes[formula]

    def copy_with(self, values: Values) -> bytes:
        """Save a copy with these values. It stores no formula's, which could pass for a result."""
        with opening(self.path, self._content):
            for address, formula in self._replaced.items():
                _cell(self._copy, address).value = formula
        cells = {_cell(self._copy, address): value for address, value in values.items()}
        before, content = [(cell, cell._value, cell.data_type) for cell in cells], io.BytesIO()
        for cell, value in cells.items():
            _type_in(cell, value)
        with opening(self.path, self._content):
            self._copy.save(content)
        for cell, value, data_type in before:
            cell._value, cell.data_type = value, data_type
        return content.getvalue()

    @cached_property
    def _merged(self) -> RangeIndex:
        return RangeIndex({(first, last): [first] for first, last in self._file.merged})

    @cached_property
    def _copy(self) -> Any:
        """The whole workbook in openpyxl, without its links. This is slow to load."""
        with opening(self.path, self._content):
            copy: Any = load_workbook(io.BytesIO(self._content), keep_links=False)
        for scope, owner in [("", copy), *((s.title.casefold(), s) for s in copy.worksheets)]:
            for name in owner.defined_names.values():
                name.value = self._names.get((scope, name.name.casefold()), "#N/A")
        for sheet in copy.worksheets:
            sheet._images, sheet._charts = [], []  # openpyxl can save a picture only once
            sheet.tables.clear()  # no formula names one any more
            if not self.precision_as_displayed:  # or else an empty cell's format counts
                sheet._cells = {at: c for at, c in sheet._cells.items() if c.value is not None}
            for at in [at for at, cell in sheet._cells.items() if isinstance(cell, MergedCell)]:
                del sheet._cells[at]
        for address, value in self.stored.items():
            # openpyxl drops what a merge hides, and turns a serial number into a date.
            if (cell := _cell(copy, address)).value is None or cell.data_type == "d":
                _type_in(cell, value)
                cell.number_format = "General"
        for address in self.formulas:
            cell, formula = _cell(copy, address), self.as_calculated(address)
            if address not in self.arrays or formula == "=NA()":
                cell.value = formula
            elif array := self._file.arrays.get(address):
                cell.value = ArrayFormula(array.coord, formula)
            else:
                cell.value = None
        copy.create_sheet(self._probe_sheet)
        return copy

    def _name_key(self, text: str, home: str, anywhere: bool = False) -> _NameKey | None:
        sheet, _, bare = text.casefold().rpartition("!")
        scopes = [sheet.strip("'") or home.casefold(), ""]
        if anywhere and len(others := [s for s, name in self._names if name == bare]) == 1:
            scopes += others
        return next(((scope, bare) for scope in scopes if (scope, bare) in self._names), None)


def _cell(copy: Any, address: Address) -> Any:
    return copy[address.sheet].cell(address.row, address.column)


def _type_in(cell: Any, value: Value) -> None:
    cell.value = value.code if isinstance(value, ErrorValue) else value
    cell.data_type = "s" if isinstance(value, str) else cell.data_type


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
