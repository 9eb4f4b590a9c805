"""Another problem of the same structure: every measured value and every uncertainty moves.

What defines the method stays: formulas, counts, coverage, degrees of freedom, correlations, the
design's x and the ranges. A zero uncertainty stays zero.
"""

import statistics
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.dice import Dice, written
from refimpl.exact import exact

_SIZE_CHANGE, _LOCATION_CHANGE, _CURVE_CHANGE = 0.4, 0.05, 0.02
_WIDTHS = ("u", "U", "half_width", "scale", "resolution", "sd")


@dataclass(frozen=True)
class Varied:
    """The keys of a kind that move, at any depth of its table, by what they hold."""

    sizes: Collection[str] = ()
    locations: Collection[str] = ()
    repeats: Collection[str] = ()
    curves: Collection[str] = ()
    rows: Collection[str] = ()  # series that have one length, which may change

    def vary(self, table: Data, dice: Dice, strength: float) -> Data:
        """Move sizes by up to 40 %, and values by 5 % plus their width; times ``strength``."""
        varied = {key: self._entry(key, table, dice, strength) for key in table}
        if is_number(table.get("low")) and is_number(table.get("high")):
            half = (table["high"] - table["low"]) / 2
            centre = _location(table["low"] + half, half, dice, strength)
            half = _size(half, dice, strength)
            varied |= {"low": written(centre - half, 15), "high": written(centre + half, 15)}
            for key in (key for key in ("value", "mode") if is_number(table.get(key))):
                varied[key] = _between(table, table[key], varied)
        return varied

    def _entry(self, key: str, table: Data, dice: Dice, strength: float) -> Any:
        if isinstance(value := table[key], dict):
            return self.vary(value, dice, strength)
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [self.vary(member, dice, strength) for member in value]
        if key in (*self.repeats, *self.curves) and isinstance(value, list):
            return _series(value, _CURVE_CHANGE if key in self.curves else 1.0, dice, strength)
        if key in self.sizes and isinstance(value, list):
            return [_size(member, dice, strength) for member in value]
        if key in self.sizes and is_number(value):
            return _size(value, dice, strength)
        if key in self.locations and is_number(value):
            widths = (table[name] for name in _WIDTHS if name in table)
            return _location(value, abs(next(widths, 0.0)), dice, strength)
        return value


def _between(old: Data, point: float, new: Data) -> float:
    """Move a point so that it keeps its place between the limits: at an end, midway or outside."""
    low, high, start, end = (exact(table[key]) for table in (old, new) for key in ("low", "high"))
    if low == high:
        return float(start + exact(point) - low)
    moved = float(start + (end - start) * (exact(point) - low) / (high - low))
    return moved if 2 * exact(point) == low + high else written(moved, 15)


def _size(value: float, dice: Dice, strength: float) -> float:
    return dice.around(value, abs(value) * _SIZE_CHANGE * strength)


def _location(value: float, width: float, dice: Dice, strength: float) -> float:
    return dice.around(value, (abs(value) * _LOCATION_CHANGE + width) * strength)


def _series(values: list[Any], share: float, dice: Dice, strength: float) -> list[Any]:
    """Move repeats by their own spread, and points along a curve by 2 % of theirs."""
    if values and isinstance(values[0], list):
        return [_series(row, share, dice, strength) for row in values]
    spread = statistics.pstdev(values) or abs(values[0]) * _LOCATION_CHANGE if values else 0.0
    return [dice.around(value, spread * share * strength) for value in values]
