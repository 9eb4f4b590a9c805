"""The same problem in other words: in another unit, and in another order."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from gumcheck.files.tables import Data, is_number
from gumcheck.kinds.common.dice import Dice
from refimpl.exact import exact

_MOST_DECADES = 12


@dataclass(frozen=True)
class Restated:
    """How a kind is restated. ``scaled`` are the keys, at any depth, that share a unit.

    ``rows`` are the lists that go together member by member, and whose order means nothing.
    """

    scaled: Collection[str] = ()
    rows: Collection[str] = ()

    def __call__(self, table: Data, dice: Dice, strength: float) -> Data:
        table = scaled_keys(table, self.scaled, decades(dice, strength))
        if keys := [key for key in table if key in self.rows and isinstance(table[key], list)]:
            order = dice.shuffled(range(len(table[keys[-1]])))
            table |= {key: [table[key][index] for index in order] for key in keys}
        return dict(reordered(table, dice))


def decades(dice: Dice, strength: float) -> int:
    """Draw a power of ten, up or down. A weak draw gives 0."""
    return dice.one_of((1, -1)) * int(dice.whole(3, _MOST_DECADES) * strength)


def scaled(value: Any, power: int) -> Any:
    """Multiply a number, or its lists, by a power of ten. The digits stay as they were written."""
    if isinstance(value, list):
        return [scaled(member, power) for member in value]
    return float(exact(value) * exact(10) ** power) if is_number(value) and power else value


def scaled_keys(table: Any, keys: Collection[str], power: int, parent: str = "") -> Any:
    """Scale those keys at any depth. One may be named with its table, as ``meter.range``."""
    if isinstance(table, list):
        return [scaled_keys(member, keys, power, parent) for member in table]
    if not isinstance(table, dict):
        return table
    return {
        key: scaled(value, power)
        if key in keys or f"{parent}.{key}" in keys
        else scaled_keys(value, keys, power, key)
        for key, value in table.items()
    }


def reordered(table: Any, dice: Dice) -> Any:
    """Shuffle the keys of every table."""
    if not isinstance(table, dict):
        return table
    return {key: reordered(table[key], dice) for key in dice.shuffled(table)}
