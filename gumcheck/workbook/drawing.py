"""The marked part of a workbook as grids of text, for a report."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import get_args

from openpyxl.utils import get_column_letter

from gumcheck.record.workbook import CellRole, Drawing, DrawnCell
from gumcheck.workbook.cells import Address, Value, as_text, shortened

_MOST_SHEETS, _MOST_ROWS, _MOST_COLUMNS, _LONGEST = 4, 36, 12, 40
_RANKED = get_args(CellRole)
_HEADINGS = 2  # rows above the first marked one


def drawings(
    value_of: Callable[[Address], Value],
    in_use: Collection[Address],
    roles: Mapping[Address, CellRole],
) -> Iterator[Drawing]:
    """Draw the rows and columns that matter most. ``roles`` has every cell worth showing."""

    def drawn(cell: Address) -> DrawnCell:
        text = shortened(" ".join(as_text(value_of(cell), 5).split()), _LONGEST)
        return DrawnCell(text=text, role=roles.get(cell, ""))

    ranked = sorted(roles, key=lambda cell: (_RANKED.index(roles[cell]), cell))
    for sheet in list(dict.fromkeys(cell.sheet for cell in ranked))[:_MOST_SHEETS]:
        cells = [cell for cell in ranked if cell.sheet == sheet]
        used = [cell for cell in in_use if cell.sheet == sheet]
        marked = [cell for cell in cells if roles[cell] not in ("typed", "")]
        filled = [cell for cell in cells if value_of(cell) is not None]
        top = min((cell.row for cell in marked), default=0)
        above = sorted({cell.row for cell in used if cell.row < top})[-_HEADINGS:]
        rows = _first([*(c.row for c in marked), *above, *(c.row for c in filled)], _MOST_ROWS)
        labels = [c.column for c in used if c.row in rows and isinstance(value_of(c), str)]
        heights = Counter(cell.column for cell in filled if cell.row in rows)
        inside = [column for column, _ in heights.most_common()]
        wanted = [*sorted(labels)[:1], *(cell.column for cell in marked), *inside, *labels]
        columns = _first(wanted, _MOST_COLUMNS)
        yield Drawing(
            sheet=sheet,
            columns=[get_column_letter(column) for column in columns],
            rows={str(row): [drawn(Address(sheet, row, c)) for c in columns] for row in rows},
            left_out=sum(not (c.row in rows and c.column in columns) for c in cells if roles[c]),
        )


def _first(lines: list[int], most: int) -> list[int]:
    return sorted(list(dict.fromkeys(lines))[:most])
