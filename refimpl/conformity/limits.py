"""A tolerance interval or an acceptance interval, in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction

from refimpl.errors import require
from refimpl.exact import exact

Number = float | Fraction


@dataclass(frozen=True)
class Limits:
    """An interval in the measurand's unit, ends included. An absent limit leaves a side open."""

    lower: Number | None = None
    upper: Number | None = None

    def __post_init__(self) -> None:
        require(self.sides, "", "there is no limit", "give 'lower', 'upper' or both")
        in_order = len(self.sides) < 2 or self.half_width > 0
        require(in_order, "upper", "the upper limit is not above the lower", "check both")

    @property
    def sides(self) -> dict[int, Fraction]:
        """The limits that there are: the lower under -1, and the upper under 1."""
        given = {-1: self.lower, 1: self.upper}
        return {side: exact(limit) for side, limit in given.items() if limit is not None}

    @property
    def half_width(self) -> Fraction:
        return (self.sides[1] - self.sides[-1]) / 2

    @property
    def middle(self) -> Fraction:
        return (self.sides[1] + self.sides[-1]) / 2

    def holds(self, value: Number) -> bool:
        return all(side * (limit - exact(value)) >= 0 for side, limit in self.sides.items())

    def about(self, origin: Number) -> tuple[float, float]:
        """Return both limits less the origin, with no digit lost to its size."""
        offsets = {side: float(limit - exact(origin)) for side, limit in self.sides.items()}
        return offsets.get(-1, -math.inf), offsets.get(1, math.inf)
