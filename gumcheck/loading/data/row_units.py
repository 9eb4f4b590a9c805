"""The unit that each row gives its reading. It must be the same all the way down."""

from gumcheck.files.sheets.reading import Cell, Grid, Percent, folded
from gumcheck.files.sheets.spaces import EVERY, WIDE
from gumcheck.files.sheets.suffixes import (
    base,
    is_number,
    number_and_unit,
    stated_unit,
    symbol,
)
from gumcheck.kinds.common.quantities.unit import FRACTIONS
from gumcheck.loading.data.coverage import is_uncertainty
from gumcheck.loading.data.heading_units import is_unit, unit_in_heading
from gumcheck.loading.data.labels import MOST_COLUMNS, is_index


def unit_of_rows(
    grid: Grid, rows: list[int], column: int, header: int, stated: str
) -> tuple[str, bool]:
    """Return the unit or "", and whether it follows the readings. ``stated`` heads the column."""
    units = {row: _suffix(grid, row, column) for row in rows}
    is_suffix = any(units.values())
    if not is_suffix:
        units = _column_of_units(grid, rows, column, header)
    if not units:
        return "", False
    first = stated if is_unit(stated) else units[rows[0]]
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
    if is_unit(new) and is_unit(unit) and symbol(new) != symbol(unit):
        remedy = f"end the series with last_row = {row}; or, if it does not, add {row + 1} to skip"
        raise grid.error(row, column, f"the unit changes from '{unit}' to '{new}'", remedy)


def distant_units(grid: Grid, rows: list[int], column: int, header: int) -> int | None:
    """Find the table's only column of units, which may be meant for this column too."""
    if header < 0 or _is_plain_number(grid.cell(header, column)):
        return None
    if len(rows) > 1 and is_index([grid.cell(row, column) for row in rows]):
        return None
    places = [
        at
        for at, heading in enumerate(grid.rows[header][:MOST_COLUMNS])
        if heading and not is_number(grid.cell(rows[0], at)) and _units_at(grid, rows, at, header)
    ]
    return places[0] if len(places) == 1 else None


def _column_of_units(grid: Grid, rows: list[int], column: int, header: int) -> dict[int, str]:
    """Find a column of units: between the readings and the next number, or just before them.

    A value and its uncertainty share one, unless the heading has a unit of its own.
    """
    cells = grid.rows[rows[0]]
    headings = [grid.cell(header, at) if header >= 0 else "" for at in range(len(cells))]
    shares = not unit_in_heading(headings[column])[1]
    is_of_value = is_uncertainty(headings[column]) and any(map(is_number, cells[:column]))
    if _is_plain_number(headings[column]) or (
        is_of_value and unit_in_heading(headings[column])[0] in FRACTIONS
    ):
        return {}
    places = []
    for at in range(column + 1, len(cells)):
        if not is_number(cells[at]):
            places.append(at)
        elif not (shares and _qualifies_a_value(headings[at])):
            break
    if column and not any(map(is_number, cells[1:column])):
        places.append(column - 1)
    for at in places:
        if units := _units_at(grid, rows, at, header, is_next=at == column + 1):
            return units
    return {}


def _units_at(
    grid: Grid, rows: list[int], at: int, header: int, is_next: bool = False
) -> dict[int, str]:
    """Return the cells of a column by row, if they are units."""
    units = {row: str(grid.cell(row, at)) for row in rows}
    texts = set(units.values())
    known = set(filter(is_unit, texts))
    is_headed = header >= 0 and folded(grid.cell(header, at)) in ("unit", "units")
    if is_headed and len(known) == 1 and texts - known <= {""}:  # it may be written only once
        return dict.fromkeys(rows, known.pop())
    are_letters = max(map(len, texts)) == 1  # grades such as A and F, or names of channels
    if are_letters and len(texts) > 1 and not texts <= set("CFK"):
        return {}
    if (known == texts and (is_next or not are_letters)) or (is_headed and known):
        return units
    has_multiples = len(set(map(symbol, known))) > len(set(map(base, known)))  # mV, V and blanks
    return units if has_multiples else {}


def _qualifies_a_value(heading: Cell) -> bool:
    """Tell whether a column holds uncertainties or their k, and has no absolute unit of its own."""
    has_no_unit = unit_in_heading(heading)[0] in ("", *FRACTIONS)
    return _is_plain_number(heading) or (is_uncertainty(heading) and has_no_unit)


def _is_plain_number(heading: Cell) -> bool:
    return heading in ("k", "dof")


def _is_ac(unit: str) -> bool:
    """Tell whether a unit is of an alternating quantity: VDC and V are alike, but VAC is not."""
    return unit.upper().endswith("AC")


def _suffix(grid: Grid, row: int, column: int) -> str:
    cell = grid.cell(row, column)
    if (literal := grid.literals.get((row, column))) and is_unit(literal):
        return literal
    if isinstance(cell, Percent):
        return "%"
    return (number_and_unit(cell) or ("", ""))[1] if isinstance(cell, str) else ""
