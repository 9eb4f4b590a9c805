"""Fresh problems for a workbook. Only what the map writes into it may change."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.dice import Dice, written
from gumcheck.kinds.common.variation import Varied
from gumcheck.tools.workbook.binding import BoundInput, at

_WIDE = 100  # a range of more than two decades is covered evenly in the logarithm


def vary_mapped(
    keys: Varied, inputs: Sequence[BoundInput], data: Data, number: int, dice: Dice, strength: float
) -> Data:
    """The first two variations are at the low and the high end of every stated range."""
    moved, result = keys.vary(data, dice, strength), copy.deepcopy(data)
    for one in sorted(inputs, key=lambda one: one.of is not None):
        value = at(moved, one.path)
        if one.range:
            target = _within(one.range, number, dice) / one.per_unit(result)
            value = _centred(value, target, strength, whole=_is_count(one, data))
        at(result, one.path[:-1])[one.path[-1]] = value
    return result


def _within(ends: Sequence[float], number: int, dice: Dice) -> float:
    low, high = ends
    if number <= len(ends):
        return ends[number - 1]
    if low > 0 and high > _WIDE * low:
        return min(high, max(low, dice.size(low, high)))
    digits = 4 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)))
    return dice.between(low, high, min(digits, 15))


def _is_count(one: BoundInput, data: Data) -> bool:
    key = str(one.path[-1])
    return isinstance(at(data, one.path), int) and key.endswith(("dof", "count", "size", "samples"))


def _centred(value: Any, target: float, strength: float, whole: bool) -> Any:
    """A series keeps its spread. Below full strength, it goes only part of the way."""
    shift = strength * (target - float(np.mean(value)))
    if isinstance(value, list):
        return np.vectorize(lambda one: written(one + shift, 12))(np.array(value, float)).tolist()
    moved = target if strength == 1 else value + shift
    return round(moved) if whole else written(moved, 12)
