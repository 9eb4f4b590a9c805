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
from gumcheck.loading.stated_inputs import Path
from gumcheck.tools.workbook.drop_downs import WIDTHS, Option
from gumcheck.workbook.cells import Address, Area, Value, cells_of, scaled


def at(data: Data, path: Path) -> Any:
    return reduce(getitem, path, data)  # type: ignore[arg-type]


@dataclass(frozen=True)
class MappedInput:
    """An input's cells. They show its value times ``factor``, over the size of any ``of``.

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
        """Return its number in a problem, or None, as for the k of a rectangular input."""
        table, key = at(data, self.path[:-1]), self.path[-1]
        if isinstance(table, list) or key in table:
            return table[key]  # type: ignore[index]
        if key in WIDTHS:
            return next(table[name] for name in WIDTHS if name in table)
        return len(table["data"]) if self.is_count else 0.95 if key == "coverage" else None

    def per_unit(self, data: Data) -> float:
        return self.factor / abs(float(np.mean(at(data, self.of)))) if self.of else self.factor

    def cells(self, data: Data, variation: int | None, stored: Value) -> dict[Address, Value]:
        """Return what is typed in. A series fills its cells from the first, and empties the rest.

        Of several choices that mean the same, the case itself has the ``stored`` one, and its
        variations take them in turn.
        """
        addresses, table = cells_of(self.area), at(data, self.path[:-1])
        if fitting := [o.entry for o in self.options if o.fits(table, self.path[-1])]:
            own = stored if variation is None else self.options[variation % len(self.options)].entry
            return {addresses[0]: own if own in fitting else fitting[0]}
        if (value := self.value(data)) is None:
            return {}
        values, factor = np.array(value, float), scaled(self.per_unit(data), 1 / self.shown_as)
        if values.ndim == 2 and values.shape != (len(self.area), len(self.area[0])):
            values = values.T
        numbers = [scaled(float(value), factor) for value in values.flat]
        typed: dict[Address, Value] = dict.fromkeys(self.addresses)
        if self.less:
            references = self._references(numbers, variation)
            typed |= zip(cells_of(list(self.less)), references, strict=False)
            pairs = zip(numbers, references, strict=True)
            numbers = [float(Decimal(repr(a)) + Decimal(repr(b))) for a, b in pairs]
        return typed | dict(zip(addresses, numbers, strict=False))

    def _references(self, differences: list[float], variation: int | None) -> list[float]:
        """Draw values near the file's own, another in each row, so that a wrong row shows."""
        own, dice = self.references or [0.0], Dice(repr(differences))
        spread = 0 if variation is None else 3 * (max(differences) - min(differences))
        return [dice.around(own[row % len(own)], spread) for row in range(len(differences))]


@dataclass(frozen=True)
class MappedResult:
    """A result's cell. It shows the result, over ``factor`` and the size of any ``of``."""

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
    def input_cells(self) -> list[Address]:
        return [cell for mapped in self.inputs for cell in mapped.addresses]

    @property
    def result_cells(self) -> dict[str, Address]:
        return {result.name: result.address for result in self.results}
