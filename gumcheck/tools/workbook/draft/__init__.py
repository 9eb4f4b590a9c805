"""A case and a map, drafted from a workbook: ``gumcheck new map --from``."""

from pathlib import Path

from gumcheck.tools.workbook.draft.budget_table import budget_tables
from gumcheck.tools.workbook.draft.listing import listing
from gumcheck.tools.workbook.draft.writing import Draft, drafted
from gumcheck.workbook.labels import LabelledBook


def draft_of(path: Path) -> Draft:
    """Draft them from its largest budget table or, with none, list its cells."""
    sheet = LabelledBook(path)
    tables = sorted(budget_tables(sheet), key=lambda table: -len(table.rows))
    return drafted(sheet, tables[0], tables[1:]) if tables else Draft("", listing(sheet))
