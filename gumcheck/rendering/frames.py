"""Every check of a run, and the comparison of several tools, as .xlsx and CSV."""

from collections.abc import Sequence

import pandas as pd

from gumcheck.files.sheets.writing import Row, csv_bytes, fill, xlsx_bytes
from gumcheck.record.schema import Record
from gumcheck.rendering import summary, tool_checks

_WIDEST = 50


def comparison(records: Sequence[Record]) -> pd.DataFrame:
    """Tabulate the counts of checks, with a row for each tool and feature."""
    features = tool_checks.features(records)
    rows = [
        {"tool": tool.name, "version": tool.version, "verdict": record.verdict}
        | {"kind": feature.kind, "method": feature.method, "feature": feature.name}
        | {"outcome": tally.outcome, "passed": tally.counts["pass"], "failed": tally.counts["fail"]}
        | {"unanswered": tally.unanswered, "unsupported": tally.counts["unsupported"]}
        for index, record in enumerate(records)
        if (tool := record.qualification and record.qualification.tool)
        for feature in features
        for tally in [feature.tallies[index]]
    ]
    return pd.DataFrame(rows)


def as_csv(frame: pd.DataFrame) -> bytes:
    return csv_bytes(_rows(frame))


def as_xlsx(frame: pd.DataFrame, title: str, records: Sequence[Record]) -> bytes:
    """Write the table, and a sheet that says of which runs it is."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.worksheets[0].title = title
    about: list[Row] = [["Run", "Created", "Verdict", "Summary"]]
    about += [[r.id, r.created, summary.verdict_words(r), summary.headline(r)] for r in records]
    for sheet, rows in ((book[title], _rows(frame)), (book.create_sheet("Run"), about)):
        fill(sheet, rows)
        for number, column in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(cell) if isinstance(cell, str) else 12 for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 4, _WIDEST)
            sheet.cell(1, number).font = Font(name="Calibri", size=11, bold=True)
    book[title].freeze_panes, book[title].auto_filter.ref = "A2", book[title].dimensions
    return xlsx_bytes(book, replaceable=True)


def _rows(frame: pd.DataFrame) -> list[Row]:
    cells = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *cells.to_numpy().tolist()]
