"""Random numbers as a person would write them."""

import math
import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

from gumcheck.files.tables import Data

Option = TypeVar("Option")


class Dice:
    """A seeded generator. It uses ``random.random`` alone, which every Python keeps the same."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def between(self, low: float, high: float, digits: int = 5) -> float:
        return written(low + (high - low) * self._random(), digits)

    def size(self, low: float, high: float) -> float:
        """Draw a number that is uniform in its logarithm."""
        return written(low * math.exp(math.log(high / low) * self._random()), 4)

    def whole(self, low: int, high: int) -> int:
        return low + int((high - low + 1) * self._random())

    def one_of(self, options: Sequence[Option]) -> Option:
        return options[self.whole(0, len(options) - 1)]

    def shuffled(self, options: Iterable[Option]) -> list[Option]:
        return sorted(options, key=lambda _: self._random())

    def chance(self, probability: float = 0.5) -> bool:
        return self._random() < probability

    def coverage(self) -> Data:
        return {"coverage": self.one_of((0.9, 0.95, 0.95, 0.99))}

    def around(self, centre: float, spread: float) -> float:
        """Draw within ±spread, written to a thousandth of the spread."""
        if spread == 0:
            return centre
        value = centre + spread * (2 * self._random() - 1)
        return round(value, 3 - math.floor(math.log10(spread)))


def written(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
