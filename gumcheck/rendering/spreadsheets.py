"""An evaluation's budget as .xlsx and CSV. Numbers are the record's, to the last bit."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gumcheck.files.sheets.writing import CSV_STARTS, Row, csv_bytes, fill, xlsx_bytes
from gumcheck.record.schema import Case, DataTable, Record
from gumcheck.rendering.evaluation import outcome

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_HEADING_COLOUR = "17406D"
_MARGIN = 4  # characters of a column's width that the indent and wide letters take
_LINE_POINTS, _HIGHEST_ROW = 15, 409


def render_csv(record: Record) -> bytes:
    """Write one table for all the budgets. The statement and the warnings follow, as remarks."""
    case = record.cases[0]
    budgets = _with_role(case, "budget")
    *first, _, share = budgets[0].columns
    rows: list[Row] = [
        [CSV_STARTS["budget.csv"][0], *first, "Contribution", "Its unit", share, "Remark"]
    ]
    for table in budgets:
        rows += [[table.name, *row[:-1], table.unit, row[-1], ""] for row in table.rows]
    blank = [""] * (len(rows[0]) - 1)
    return csv_bytes(rows + [[*blank, f"{topic}: {text}"] for topic, text in _remarks(record)])


def render_xlsx(record: Record) -> bytes:
    """Write the workbook. Its sheets have fixed names, since a user's text may be unfit."""
    from openpyxl import Workbook

    case, book = record.cases[0], Workbook()
    budget = book.worksheets[0]
    budget.title = "Budget"
    rows: list[Row] = [[case.title], [f"Monte Carlo check: {outcome(case).word}"]]
    headings = [1]
    for table in _with_role(case, "budget"):
        headings += [len(rows) + 2, len(rows) + 3]
        rows += [[], [table.title], table.columns, *table.rows]
    widths = [34, *(max(18, len(str(name)) + 4) for name in rows[4][1:])]
    _write(budget, rows, headings, widths)
    _write(book.create_sheet("Statement"), list(_remarks(record)), [], [24, 110])
    _write(book.create_sheet("All results"), _all_results(case), [1], [32, 60, 22, 22, 22, 16, 22])
    return xlsx_bytes(book, replaceable=True)


def _with_role(case: Case, role: str) -> list[DataTable]:
    return [table for table in case.tables if table.role == role]


def _remarks(record: Record) -> Iterator[tuple[str, str]]:
    """Yield what must not be parted from the numbers."""
    case = record.cases[0]
    yield "Title", case.title
    for table in _with_role(case, "result"):
        for quantity, result, coverage, basis in table.rows:
            yield str(quantity), f"{result}. {coverage}. {basis}"
    check = outcome(case)
    yield "Monte Carlo check", f"{check.word}. {check.text}"
    yield from (("Warning", text) for text in case.warnings)
    yield from (("Note", text) for text in case.notes)
    for assumption in case.assumptions:
        yield (
            "Assumption",
            f"{assumption.claim}: {assumption.outcome}. {assumption.finding}".strip(),
        )
    yield "Case", f"{case.id}, from {case.file} with SHA-256 {case.sha256}"
    for name, digest in case.data_files.items():
        yield "Data", f"{name} with SHA-256 {digest}"
    version = record.environment.gumcheck
    yield "Evaluated", f"{record.created} by gumcheck {version}, seed {record.seed}"


def _all_results(case: Case) -> list[Row]:
    headings = ["Name", "Quantity", "Analytic", "Monte Carlo", "Standard error", "Unit"]
    rows: list[Row] = [[*headings, *["Corners"] * any(value.corners for value in case.results)]]
    for value in case.results:
        start = value.name, value.label, "∞" if value.infinite else value.analytic
        if value.corners:
            rows.append([*start, None, None, value.unit, value.monte_carlo])
        else:
            rows.append([*start, value.monte_carlo, value.standard_error, value.unit])
    return rows


def _write(sheet: "Worksheet", rows: list[Row], headings: list[int], widths: list[int]) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    fill(sheet, rows)
    level = Alignment(vertical="top")
    bold = Font(name="Calibri", size=11, bold=True, color=_HEADING_COLOUR)
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    for number, row in enumerate(rows, 1):
        lines = 1
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, float):
                cell.alignment = level
            elif value and len(row) > 1:
                cell.alignment = wrapped
            if isinstance(value, str) and len(row) > 1:
                lines = max(lines, len(textwrap.wrap(value, widths[column - 1] - _MARGIN)))
            if number in headings:
                cell.font = bold
        if lines > 1:  # not every program fits a row to its wrapped text on opening
            sheet.row_dimensions[number].height = min(_LINE_POINTS * lines, _HIGHEST_ROW)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
