"""The unit that each row gives its reading. It must be the same all the way down."""

from gumcheck.files.sheets.reading import Cell, Grid, Percent
from gumcheck.files.sheets.spaces import EVERY, WIDE
from gumcheck.files.sheets.suffixes import (
    base,
    is_known,
    is_number,
    number_and_unit,
    stated_unit,
    symbol,
)
from gumcheck.loading.data.heading_units import unit_in_heading


def unit_of_rows(grid: Grid, rows: list[int], column: int, stated: str) -> tuple[str, bool]:
    """Return the unit or "", and whether it follows the readings. ``stated`` heads the column."""
    units = {row: _suffix(grid.cell(row, column)) for row in rows}
    is_suffix = any(units.values())
    if not is_suffix:
        units = _column_of_units(grid, rows, column)
    if not units:
        return "", False
    first = stated if is_known(stated) else units[rows[0]]
    for row, unit in units.items():
        own = unit or stated
        if symbol(own) != symbol(first) or (first != stated and _is_ac(own) != _is_ac(first)):
            was, now = (f"'{text}'" if text else "none" for text in (first, unit))
            remedy = "give every reading in one unit, or leave rows out with 'skip' in the case"
            raise grid.error(row, column, f"the unit changes from {was} to {now}", remedy)
    return first, is_suffix or grid.delimiter in (EVERY, WIDE)


def check_event(grid: Grid, row: int, column: int, unit: str) -> None:
    """Refuse a row that is skipped as an event if it announces another unit."""
    cell = grid.cell(row, column)
    in_heading, is_sure = unit_in_heading(cell)
    new = in_heading if is_sure else stated_unit(cell) or ""
    if is_known(new) and is_known(unit) and symbol(new) != symbol(unit):
        remedy = f"end the series with last_row = {row}; or, if it does not, add {row + 1} to skip"
        raise grid.error(row, column, f"the unit changes from '{unit}' to '{new}'", remedy)


def _column_of_units(grid: Grid, rows: list[int], column: int) -> dict[int, str]:
    """Find a column of units: between the readings and the next number, or just before them."""
    cells, places = grid.rows[rows[0]], []
    for at in range(column + 1, len(cells)):
        if is_number(cells[at]):
            break
        places.append(at)
    if column and not any(map(is_number, cells[1:column])):
        places.append(column - 1)
    for at in places:
        units = {row: str(grid.cell(row, at)) for row in rows}
        texts = set(units.values())
        known = set(filter(is_known, texts))
        are_letters = max(map(len, texts)) == 1  # grades such as A and F, or names of channels
        if are_letters and len(texts) > 1 and not texts <= set("CFK"):
            continue
        if known == texts and (at == column + 1 or not are_letters):
            return units
        if len(set(map(symbol, known))) > len(set(map(base, known))):  # mV and V, and blanks
            return units
    return {}


def _is_ac(unit: str) -> bool:
    """Tell whether a unit is of an alternating quantity: VDC and V are alike, but VAC is not."""
    return unit.upper().endswith("AC")


def _suffix(cell: Cell) -> str:
    if isinstance(cell, Percent):
        return "%"
    return (number_and_unit(cell) or ("", ""))[1] if isinstance(cell, str) else ""
