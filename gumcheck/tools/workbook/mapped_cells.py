"""The cells of a problem's inputs and results, and what is written into them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.dice import Dice
from gumcheck.tools.stated_inputs import Path
from gumcheck.tools.workbook.drop_downs import WIDTHS, Option
from gumcheck.workbook.cells import Address, Area, Value, cells_of


def at(data: Data, path: Path) -> Any:
    return reduce(getitem, path, data)  # type: ignore[arg-type]


def scaled(value: float, factor: float) -> float:
    """In decimal, so that 0.1003 V is exactly the 100.3 mV that a person would type."""
    return float(Decimal(repr(value)) * Decimal(repr(factor)))


@dataclass(frozen=True)
class MappedInput:
    """A value times ``factor``, over the size of ``of`` if there is one, is what the cell shows.

    A cell that is formatted as a percentage shows ``shown_as`` times what it holds.
    """

    name: str
    path: Path
    area: Area
    unit: str
    factor: float
    of: Path | None
    range: list[float] | None
    shown_as: int = 1
    readings: Sequence[int] | None = None  # the fewest and the most
    is_count: bool = False
    less: Sequence[list[Address]] = ()
    references: Sequence[float] = ()  # as the file has them in ``less``
    options: Sequence[Option] = ()

    @property
    def addresses(self) -> list[Address]:
        return [*cells_of(self.area), *cells_of(list(self.less))]

    def value(self, data: Data) -> Any:
        """None if the problem has no such number, as a rectangular input has no k."""
        table, key = at(data, self.path[:-1]), self.path[-1]
        if isinstance(table, list) or key in table:
            return table[key]  # type: ignore[index]
        if key in WIDTHS:
            return next(table[name] for name in WIDTHS if name in table)
        return len(table["data"]) if self.is_count else 0.95 if key == "coverage" else None

    def per_unit(self, data: Data) -> float:
        return self.factor / abs(float(np.mean(at(data, self.of)))) if self.of else self.factor

    def cells(self, data: Data, turn: int, stored: Value) -> dict[Address, Value]:
        """A series fills its cells from the first, and the rest are emptied.

        Of several choices that mean the same, the first problem has the ``stored`` one, and the
        others take them in ``turn``.
        """
        addresses, table = cells_of(self.area), at(data, self.path[:-1])
        if fitting := [one.entry for one in self.options if one.fits(table, self.path[-1])]:
            own = self.options[turn % len(self.options)].entry
            return {
                addresses[0]: next(
                    e for e in (own if turn >= 0 else stored, *fitting) if e in fitting
                )
            }
        if (value := self.value(data)) is None:
            return {}
        values, factor = np.array(value, float), scaled(self.per_unit(data), 1 / self.shown_as)
        if values.ndim == 2 and values.shape != (len(self.area), len(self.area[0])):
            values = values.T
        numbers = [scaled(float(value), factor) for value in values.flat]
        found: dict[Address, Value] = dict.fromkeys(self.addresses)
        if self.less:
            references = self._references(numbers, turn)
            found |= zip(cells_of(list(self.less)), references, strict=False)
            pairs = zip(numbers, references, strict=True)
            numbers = [float(Decimal(repr(a)) + Decimal(repr(b))) for a, b in pairs]
        return found | dict(zip(addresses, numbers, strict=False))

    def _references(self, differences: list[float], turn: int) -> list[float]:
        """Near the file's own, and another in each row, so that a wrong row shows."""
        own, dice = self.references or [0.0], Dice(repr(differences))
        spread = 0 if turn < 0 else 3 * (max(differences) - min(differences))
        return [dice.around(own[row % len(own)], spread) for row in range(len(differences))]


@dataclass(frozen=True)
class MappedResult:
    """What the cell shows, times ``factor`` and the size of the result ``of``, is the result."""

    name: str
    address: Address
    unit: str
    factor: float
    of: str | None
    shown_as: int = 1


@dataclass(frozen=True)
class Block:
    """The cells of one calibration point."""

    inputs: list[MappedInput]
    results: list[MappedResult]

    @property
    def result_cells(self) -> list[Address]:
        return [one.address for one in self.results]
