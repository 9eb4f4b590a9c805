"""Weights of 1/x, 1/x², 1/y and 1/y²: a scatter that grows with x or y, by an unknown factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from refimpl.errors import require


@dataclass(frozen=True)
class Weights:
    """Weights of 1/|value|^``power``, where ``values`` are the points' x or their y.

    They are scaled to a mean of 1, so that the scatter at unit weight has the unit of y.
    """

    values: Sequence[float]
    power: int

    def __post_init__(self) -> None:
        remedy = "leave that point out, or give each point's uncertainty in place of weights"
        for number, value in enumerate(self.values, start=1):
            require(value, "", f"point {number} is at 0, so its weight would be infinite", remedy)
        cause = "the points lie on both sides of 0, where these weights would have no scatter"
        require(all(map(self.holds_at, self.values)), "", cause, remedy)

    def holds_at(self, value: float) -> bool:
        """Say whether a value lies on the points' side of zero."""
        return value * self.values[0] > 0

    def variance(self, value: float) -> float:
        """Return the reciprocal of the weight of one reading at this value."""
        return abs(value) ** self.power * self._mean_weight

    @cached_property
    def _mean_weight(self) -> float:
        return sum(abs(value) ** -self.power for value in self.values) / len(self.values)
