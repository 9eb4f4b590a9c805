"""Fresh problems for a workbook. Only what the map writes into it may change.

The problems take turns. The first two are at the ends of every stated range. Then each term in
turn dominates, and each in turn is zero. Beside that, the number of readings and each drop-down
list go through their own turns.
"""

import copy
import math
import statistics
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.dice import Dice, written
from gumcheck.kinds.common.variation import Varied
from gumcheck.loading.stated_inputs import Path
from gumcheck.tools.workbook.mapped_cells import MappedInput, at
from gumcheck.workbook.cells import cells_of

_WIDE = 100  # a range of more than two decades is covered evenly in the logarithm
_DOMINANT = 3.0  # how many times a dominant term raises an uncertainty
_FACTORS = [3 * 10**power for power in range(8)]
_BESIDE = 1e-3  # how near to a threshold its neighbours are

Spread = Callable[[Data], list[float]]  # a problem's uncertainties; none if it is invalid


@dataclass(frozen=True)
class Variations:
    """The variations of one block. At ``thresholds`` the sheet's formulas may change branch."""

    keys: Varied
    mapped: Sequence[MappedInput]
    thresholds: Collection[float]
    spread: Spread

    @cached_property
    def inputs(self) -> list[MappedInput]:
        """Each input once, though it may be typed in several places; relative ones last."""
        first: dict[Path, MappedInput] = {}
        for mapped in (mapped for mapped in self.mapped if not mapped.is_count):
            first.setdefault(mapped.path, mapped)
        return sorted(first.values(), key=lambda mapped: mapped.of is not None)

    @cached_property
    def terms(self) -> list[MappedInput]:
        def is_term(mapped: MappedInput) -> bool:
            is_width = self._key(mapped) in self.keys.sizes and len(cells_of(mapped.area)) == 1
            return (is_width or mapped.path[-1] in self.keys.repeats) and not mapped.options

        return list(filter(is_term, self.inputs))

    @property
    def turns(self) -> int:
        """How many problems it takes for every term to have both its turns."""
        return self._ends + 2 * len(self.terms) * (len(self.terms) > 1)

    @property
    def _ends(self) -> int:
        return 2 * any(mapped.range for mapped in self.inputs)

    def _key(self, mapped: MappedInput) -> str | int:
        """Return its key in the case. A member of a list of widths is a width."""
        is_width = isinstance(mapped.path[-1], int) and mapped.path[-2] in self.keys.sizes
        return mapped.path[-2 if is_width else -1]

    def __call__(self, data: Data, number: int, dice: Dice, strength: float) -> Data:
        result = copy.deepcopy(data)
        if strength > 0.1:
            self._resize(result, number, dice)
        moved = self.keys.vary(result, dice, strength)
        for mapped in (mapped for mapped in self.inputs if not mapped.options):
            value = mapped.value(moved)
            if mapped.range:
                target = self._within(mapped, number, dice) / mapped.per_unit(result)
                value = _centred(value, target, strength, whole=_is_count(mapped, data))
            elif value == mapped.value(data) and mapped not in self.terms:
                value = _moved_anyway(mapped, value, data, dice, strength)
            _put(result, mapped, value)
        self._take_turn(result, number - self._ends - 1, strength)
        for mapped in (mapped for mapped in self.inputs if mapped.options):
            option = mapped.options[number % len(mapped.options)]
            option.put_into(at(result, mapped.path[:-1]), mapped.path[-1])
        return result

    def _resize(self, data: Data, number: int, dice: Dice) -> None:
        """Change the length of series. Those that go together keep one length, so all need room."""
        by_path = {mapped.path: mapped for mapped in self.inputs}
        joint = data.get("joint", [])
        groups: list[list[Path]] = [[("inputs", x, "data") for x in names] for names in joint]
        groups += [[(key,) for key in self.keys.rows if key in data]]
        grouped = {path for group in groups for path in group}
        alone = (path for path in by_path if path not in grouped and path[-1] in self.keys.repeats)
        for group in [*filter(None, groups), *([path] for path in alone)]:
            ends = [by_path[path].readings if path in by_path else None for path in group]
            if all(ends):
                fewest, most = max(e[0] for e in ends if e), min(e[1] for e in ends if e)
                count = (most, fewest, dice.whole(fewest, most))[(number - 1) % 3]
                for path in group:
                    old = at(data, path)
                    _put(data, by_path[path], [old[row % len(old)] for row in range(count)])
                    if "dof" in (table := at(data, path[:-1])) and "sd" not in table:
                        table["dof"] = count - 1

    def _within(self, mapped: MappedInput, number: int, dice: Dice) -> float:
        low, high = mapped.range or (0.0, 0.0)
        if number <= 2:
            return (low, high)[number - 1]
        marks = sorted(mapped.shown_as * mark for mark in self.thresholds)
        near = [m * (1 + side * _BESIDE) for side in (1, 0, -1) for m in marks if low < m < high]
        if near and number % 2:
            return min(high, max(low, near[(number // 2 - 1) % len(near)]))
        if low > 0 and high > _WIDE * low:
            return min(high, max(low, dice.size(low, high)))
        digits = 4 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)))
        return dice.between(low, high, min(digits, 15))

    def _take_turn(self, data: Data, turn: int, strength: float) -> None:
        """Make a term dominant or zero. Then come as many plain problems, some small all over."""
        terms = self.terms
        if turn < 0 or not terms:
            return
        stage, term = (turn // len(terms)) % 4, terms[turn % len(terms)]
        if stage == 0 and len(terms) > 1:
            self._let_dominate(data, term, strength)
        elif stage == 1 and len(terms) > 1 and strength == 1:
            before = term.value(data)
            _put(data, term, _times(before, _least_factor(term, data)))
            if not any(self.spread(data)):
                _put(data, term, before)
        elif "cmc" in data:  # so that the floor is both met and cleared
            for mapped in (mapped for mapped in terms if not _is_bounded(mapped, data)):
                _put(data, mapped, _times(mapped.value(data), (0.05, 20)[turn % 2] ** strength))

    def _let_dominate(self, data: Data, term: MappedInput, strength: float) -> None:
        """Let a term grow. If it has a range, it goes to the top of that, and the others shrink."""
        others = [mapped for mapped in self.terms if mapped is not term]
        if term.range and _is_bounded(term, data):
            _put(data, term, term.range[1] / term.per_unit(data))
            for mapped in others:
                least = max(_least_factor(mapped, data), 1e-3**strength)
                _put(data, mapped, _times(mapped.value(data), least))
            return
        before = self.spread(data)
        values = (mapped.value(data) for mapped in others)
        sizes = [size for size in values if isinstance(size, float | int) and size]
        start = term.value(data) or statistics.median(sizes or [1.0]) / 1000
        for factor in _FACTORS:
            _put(data, term, _times(start, factor**strength))
            after = zip(before, self.spread(data), strict=False)
            if any(new > _DOMINANT**strength * old for old, new in after):
                return
        _put(data, term, start)  # it has no effect here


def _put(data: Data, mapped: MappedInput, value: Any) -> None:
    at(data, mapped.path[:-1])[mapped.path[-1]] = value


def _is_bounded(mapped: MappedInput, data: Data) -> bool:
    """Tell whether a range bounds it. A series' range is that of its mean, and not its spread."""
    return bool(mapped.range) and not isinstance(mapped.value(data), list)


def _least_factor(mapped: MappedInput, data: Data) -> float:
    if not (mapped.range and _is_bounded(mapped, data) and mapped.value(data)):
        return 0.0
    return max(0.0, mapped.range[0] / mapped.per_unit(data) / float(mapped.value(data)))


def _times(value: Any, factor: float) -> Any:
    """Scale a width, or the spread of a series about its mean."""
    if not isinstance(value, list):
        return written(value * factor, 12)
    values = np.array(value, float)
    centre = written(float(values.mean()), 8)
    return np.vectorize(lambda x: written(centre + (x - centre) * factor, 12))(values).tolist()


def _moved_anyway(mapped: MappedInput, value: Any, data: Data, dice: Dice, strength: float) -> Any:
    """Move a mapped number that a variation of the case would leave as it is."""
    key = mapped.path[-1]
    if key == "coverage":
        return dice.one_of((0.9, 0.95, 0.9545, 0.99)) if strength > 0.1 else value
    if key == "dof" or (key == "count" and _is_count(mapped, data)):
        return value if strength < 0.1 else dice.whole(2, 60)
    if key in ("k", "cmc") or mapped.path[0] == "cmc":
        return dice.around(value, 0.3 * value * strength)
    if key == "r":
        return written(value + (dice.between(-0.9, 0.9) - value) * strength, 3)
    return dice.around(value, 0.05 * strength) if key == "value" else value


def _is_count(mapped: MappedInput, data: Data) -> bool:
    key = str(mapped.path[-1])
    return isinstance(mapped.value(data), int) and key.endswith(("dof", "count", "size", "samples"))


def _centred(value: Any, target: float, strength: float, whole: bool) -> Any:
    """Move a value or a series to the target; below full strength, only part of the way."""
    shift = strength * (target - float(np.mean(value)))
    if isinstance(value, list):
        return np.vectorize(lambda x: written(x + shift, 12))(np.array(value, float)).tolist()
    moved = target if strength == 1 else value + shift
    return round(moved) if whole else written(moved, 12)
