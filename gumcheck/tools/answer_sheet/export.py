"""An empty answer sheet as .xlsx, CSV or JSON."""

import json

from gumcheck.files.sheets.writing import Row, csv_bytes, fill, xlsx_bytes
from gumcheck.record.schema import METHODS
from gumcheck.tools.answer_sheet import layout
from gumcheck.tools.answer_sheet.key import Key

FORMATS = ("xlsx", "csv", "json")
_WIDTHS = {"A": 26, "B": 12, "C": 34, "D": 52, "E": 9, "F": 24, "G": 16}
_MOST_PRINTED_COLUMNS = 16  # that can still be read when they are fitted to a page
_ANSWER = layout.COLUMNS.index("answer") + 1


def written(tasks: layout.Tasks, key: Key, form: str) -> bytes:
    if form == "json":
        return json.dumps(layout.as_json(tasks, key), indent=1, ensure_ascii=False).encode()
    rows = list(layout.rows(tasks, key))
    return csv_bytes(rows) if form == "csv" else _workbook(rows)


def _workbook(rows: list[Row]) -> bytes:
    """Write .xlsx. Answer cells are shaded, and take text, so that no program rounds them."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    book = Workbook()
    table = book.worksheets[0]
    table.title = "Answers"
    fill(table, rows)
    edge, left = Side(style="thin", color="B9C2CC"), Alignment(horizontal="left")
    box, bold = Border(edge, edge, edge, edge), Font(name="Calibri", size=11, bold=True)
    to_fill, heading = (PatternFill("solid", fgColor=colour) for colour in ("FFF7D6", "DCE6F1"))
    for number, row in enumerate(rows, 1):
        if len(row) < 3:
            continue
        if row is layout.COLUMNS or row[2] == "kind":
            for column in range(1, len(layout.COLUMNS) + 1):
                table.cell(number, column).font = bold
                table.cell(number, column).fill = heading
        if row[1] in METHODS or row[0] == layout.SOFTWARE:
            cell = table.cell(number, _ANSWER)
            cell.fill, cell.border, cell.number_format = to_fill, box, "@"
        elif row[0] == layout.KEY:
            table.cell(number, _ANSWER + 1).alignment = Alignment(horizontal="fill")
        elif len(row) == _ANSWER + 1:
            table.cell(number, _ANSWER + 1).alignment = left
    table["A1"].font = Font(name="Calibri", size=14, bold=True)
    table.freeze_panes = f"A{rows.index(layout.COLUMNS) + 2}"
    table.sheet_format.defaultColWidth = _WIDTHS["G"]
    for letter, width in _WIDTHS.items():
        table.column_dimensions[letter].width = width
    printed = [row for row in rows if not row or row[0] != layout.KEY]
    if (widest := max(map(len, printed))) <= _MOST_PRINTED_COLUMNS:
        table.print_area = f"A1:{get_column_letter(widest + 1)}{len(printed)}"
        table.page_setup.orientation, table.page_setup.fitToHeight = "landscape", 0
        table.page_margins.left = table.page_margins.right = 0.3
        table.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    return xlsx_bytes(book)
