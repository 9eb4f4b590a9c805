"""Rows into CSV and .xlsx. No text that is written can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

Row = Sequence[str | float | None]

# A laboratory may well have a budget.xlsx of its own. Ours are known by the start of the CSV, and
# by the workbook's "last saved by", which any spreadsheet program replaces.
CSV_STARTS = {
    "budget.csv": ("Budget of", "Input", "Estimate"),
    "checks.csv": ("case", "kind", "quantity", "label", "unit", "method", "feature", "status"),
    "comparison.csv": ("tool", "version", "verdict", "kind", "method", "feature", "outcome"),
}
AUDIT_CSV_START = ("cell", "severity", "step", "code", "text", "label", "formula", "effect")
XLSX_SAVED_BY = "gumcheck evaluate"
LONGEST_TEXT = 32_767  # what a cell holds
# Also after any character at which a spreadsheet in another locale would start a new cell.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def csv_bytes(rows: Iterable[Row]) -> bytes:
    """Encode rows with the byte-order mark that Excel needs, and a ' before would-be formulas."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig", errors="replace")


def fill(sheet: "Worksheet", rows: Iterable[Row]) -> None:
    """Write rows from the top. openpyxl alone would store '=…' as a formula."""
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str) and value:
                cell = sheet.cell(number, column, _NOT_XML.sub("\ufffd", value)[:LONGEST_TEXT])
                cell.data_type = "s"
                if _FORMULA_START.match(value):
                    cell.quotePrefix = True  # so that it stays text when the cell is edited
            elif isinstance(value, float):
                # openpyxl would write 16 digits, and a double can need 17.
                sheet.cell(number, column, repr(value)).data_type = "n"
            elif value not in (None, ""):
                sheet.cell(number, column, value)


def xlsx_bytes(book: "Workbook", replaceable: bool = False) -> bytes:
    """Save a workbook. Runs may overwrite a ``replaceable`` one until another program saves it."""
    book.properties.lastModifiedBy = XLSX_SAVED_BY if replaceable else None
    book.properties.creator = "gumcheck"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
