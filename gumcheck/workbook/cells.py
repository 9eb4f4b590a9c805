"""Cells by their address, and what a cell can hold."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, TypeGuard

from openpyxl.utils import get_column_letter


class Address(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def local(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    @property
    def absolute(self) -> str:
        return f"${get_column_letter(self.column)}${self.row}"

    def moved(self, rows: int = 0, columns: int = 0) -> "Address":
        return Address(self.sheet, self.row + rows, self.column + columns)

    def __str__(self) -> str:
        return f"{self.sheet if self.sheet.isidentifier() else quoted(self.sheet)}!{self.local}"


@dataclass(frozen=True)
class ErrorValue:
    """An error in a cell, such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


Corners = tuple[Address, Address]  # top left and bottom right
Area = list[list[Address]]  # row by row
Value = float | str | bool | ErrorValue | None
Values = Mapping[Address, Value]


def is_number(value: Value) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def scaled(value: float, factor: float) -> float:
    """Multiply in decimal, so that 0.1003 V is exactly the 100.3 mV that a person would type."""
    return float(Decimal(repr(value)) * Decimal(repr(factor)))


def as_text(value: Value, digits: int = 15) -> str:
    return f"{value:.{digits}g}" if is_number(value) else "" if value is None else str(value)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def area_between(first: Address, last: Address) -> Area:
    rows, columns = range(first.row, last.row + 1), range(first.column, last.column + 1)
    return [[Address(first.sheet, row, column) for column in columns] for row in rows]


def cells_of(area: Area) -> list[Address]:
    return [address for row in area for address in row]


def area_text(area: Area) -> str:
    first, last = area[0][0], area[-1][-1]
    return str(first) if first == last else f"{first}:{last.local}"


@lru_cache(maxsize=1 << 14)
def absolute_text(first: Address, last: Address) -> str:
    """Write a reference that means the same on any sheet."""
    return f"{quoted(first.sheet)}!{first.absolute}" + f":{last.absolute}" * (last != first)


def rectangles(addresses: Iterable[Address]) -> list[Area]:
    """Cover these cells, and no others, with a few rectangles."""
    remaining, areas = set(addresses), []
    for first in sorted(remaining):
        if first in remaining:
            column = [first]
            while (below := column[-1].moved(rows=1)) in remaining:
                column.append(below)
            area = [[address] for address in column]
            while remaining.issuperset(beside := [row[-1].moved(columns=1) for row in area]):
                area = [[*row, address] for row, address in zip(area, beside, strict=True)]
            remaining.difference_update(cells_of(area))
            areas.append(area)
    return areas
