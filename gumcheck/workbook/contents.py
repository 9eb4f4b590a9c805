"""What an .xlsx file holds, read in one pass that keeps nothing of an empty cell but a % format."""

import io
import re
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from defusedxml import ElementTree as Defused  # type: ignore[import-untyped]
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601, to_excel
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.table import Table
from openpyxl.xml.constants import ARC_STYLE, SHEET_MAIN_NS

from gumcheck.files.errors import bad_input
from gumcheck.files.sheets.reading import is_percentage
from gumcheck.workbook.cells import Address, Corners, ErrorValue, Value
from gumcheck.workbook.references import SheetTable, copied

MOST_CELLS = 2_000_000
_CELL_TAG = re.compile(rb"<(?:\w+:)?c[\s/>]")
_ROW, _FORMULA, _VALUE, _MERGE, _VALIDATION = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "f", "v", "mergeCell", "dataValidation")
)


class Contents:
    """A file's cells and settings. Dates are the serial numbers that formulas see."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.stored: dict[Address, Value] = {}
        self.formulas: dict[Address, str] = {}
        self.arrays: dict[Address, CellRange] = {}  # by their first cells
        self.filled_from: dict[Address, Address] = {}  # where a shared formula is written out
        self.percentages: set[Address] = set()
        self.hidden_rows: set[tuple[str, int]] = set()
        self.ends: dict[str, tuple[int, int]] = {}  # each sheet's last row and column
        self.merged: list[Corners] = []
        self.validations: dict[str, list[Any]] = defaultdict(list)
        self.tables: dict[str, SheetTable] = {}
        self.has_pivots = False
        self._shared: dict[tuple[str, str | None], Address] = {}
        self._file: Any = ExcelReader(io.BytesIO(content), keep_links=False)
        self._file.read_manifest()
        self._file.read_workbook()
        parser: Any = self._file.parser
        parts = {
            sheet.name: link.target
            for sheet, link in parser.find_sheets()
            if link.target in self._file.valid_files and "chartsheet" not in link.Type
        }
        self._check_size(path, list(parts.values()))
        self._file.read_strings()
        self._percent_styles = self._read_percent_styles()
        for title, part in parts.items():
            self._read_sheet(title, part)
            self._read_attachments(title, get_rels_path(part))  # type: ignore[no-untyped-call]
        calculation = self._file.wb.calculation
        self.precision_as_displayed = bool(calculation) and calculation.fullPrecision is False
        scopes = {n: sheet.name for n, sheet in enumerate(parser.sheets)}
        self.names: list[tuple[str, str, str]] = [  # the sheet it is local to, name, formula
            (scopes.get(name.localSheetId, ""), name.name, name.value or "")
            for name in parser.defined_names.definedName
            if name.localSheetId in (None, *scopes) and not name.is_reserved
        ]

    def _check_size(self, path: Path, parts: list[str]) -> None:
        count = 0
        for part in parts:
            with self._file.archive.open(part) as stream:
                while chunk := stream.read(1 << 20):
                    if (count := count + len(_CELL_TAG.findall(chunk))) > MOST_CELLS:
                        cause = f"it has over {MOST_CELLS:,} cells, counting empty formatted ones"
                        remedy = "delete the unused rows and columns, or split the workbook"
                        raise bad_input(path, "", cause, remedy)

    def _read_percent_styles(self) -> set[str]:
        if ARC_STYLE not in self._file.valid_files:
            return set()
        styles = Defused.fromstring(self._file.archive.read(ARC_STYLE))
        formats = dict(BUILTIN_FORMATS)
        for custom in styles.iterfind("{*}numFmts/*"):
            formats[int(custom.get("numFmtId"))] = custom.get("formatCode", "")
        used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/*"))
        return {str(n) for n, number in enumerate(used) if is_percentage(formats.get(number, ""))}

    def _read_sheet(self, title: str, part: str) -> None:
        # The slow parser reads the start, where it refuses the entities of an XML bomb.
        next(Defused.iterparse(self._file.archive.open(part), ("start",)))
        row, self.ends[title] = 0, (1, 1)
        for _, element in iterparse(self._file.archive.open(part)):
            if element.tag == _ROW:
                row = int(float(element.get("r", row + 1)))
                self._read_row(title, row, element)
                element.clear()
            elif element.tag == _MERGE:
                left, top, right, bottom = CellRange(element.attrib["ref"]).bounds
                self.merged.append((Address(title, top, left), Address(title, bottom, right)))
            elif element.tag == _VALIDATION and element.get("type") == "list":
                self.validations[title].append(DataValidation.from_tree(element))  # type: ignore[arg-type]

    def _read_row(self, title: str, row: int, cells: Element) -> None:
        if cells.get("hidden") in ("1", "true"):
            self.hidden_rows.add((title, row))
        column = 0
        for cell in cells:
            letters = (place := cell.get("r", "")).rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if cell.get("s", "0") in self._percent_styles:
                self.percentages.add(Address(title, row, column))
            if len(cell):
                address = Address(title, int(place[len(letters) :] or row), column)
                if (value := self._value(cell)) is not None:
                    self.stored[address] = value
                if (formula := cell.find(_FORMULA)) is not None:
                    self._read_formula(address, formula)
        if column:
            height, width = self.ends[title]
            self.ends[title] = max(height, row), max(width, column)

    def _value(self, cell: Element) -> Value:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            runs = [*cell.iterfind("{*}is/{*}t"), *cell.iterfind("{*}is/{*}r/{*}t")]
            return "".join(run.text or "" for run in runs) if runs else None
        if not text:
            return None
        match kind:
            case "n":
                return float(text)
            case "s":
                return str(self._file.shared_strings[int(text)])
            case "b":
                return text in ("1", "true")
            case "e":
                return ErrorValue(text)
            case "d":
                return float(to_excel(from_ISO8601(text), self._file.wb.epoch))  # type: ignore[no-untyped-call]
        return text

    def _read_formula(self, address: Address, formula: Element) -> None:
        kind, text = formula.get("t"), f"={formula.text or ''}"
        if kind in ("array", "dataTable"):
            self.arrays[address] = CellRange(formula.get("ref", address.local))
        elif kind == "shared" and formula.text:
            self._shared[address.sheet, formula.get("si")] = address
        elif kind == "shared" and (first := self._shared.get((address.sheet, formula.get("si")))):
            text = copied(self.formulas[first], first, address)
            if text != "=#REF!":
                self.filled_from[address] = first
        self.formulas[address] = text

    def _read_attachments(self, title: str, part: str) -> None:
        archive = self._file.archive
        links: Any = get_dependents(archive, part) if part in self._file.valid_files else []
        for link in links:
            self.has_pivots |= link.Type.endswith("/pivotTable")
            if link.Type.endswith("/table"):
                table: Any = Table.from_tree(Defused.fromstring(archive.read(link.target)))
                cells = CellRange(table.ref)
                whole, totals = range(cells.min_row, cells.max_row + 1), table.totalsRowCount or 0
                rows = range(whole.start + (table.headerRowCount != 0), whole.stop - totals)
                names = [column.name for column in table.tableColumns]
                name = table.displayName.casefold()
                self.tables[name] = SheetTable(title, cells.min_col, names, rows, whole)
