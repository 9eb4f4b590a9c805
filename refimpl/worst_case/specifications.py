"""The two kinds of accuracy specification, and the conversions between them (eq. 4 to 10).

Either kind may describe a measuring device or a material measure, on one range.
"""

from dataclasses import dataclass

from refimpl.errors import require, require_non_negative


@dataclass(frozen=True)
class SeparateErrors:
    """Limits (eq. 5) on offset and linearity, in the reading's unit, and on gain, as a fraction.

    Offset and gain are the same in every reading; the linearity error may differ between them.
    """

    offset: float = 0.0
    gain: float = 0.0
    linearity: float = 0.0
    linearity_of_reading: float = 0.0  # B_L of eq. 9

    def __post_init__(self) -> None:
        require_non_negative(**vars(self))

    def linearity_at(self, value: float) -> float:
        """Return the limit of the part of the error that readings do not share (eq. 9)."""
        return self.linearity + self.linearity_of_reading * abs(value)

    def limit_at(self, value: float) -> float:
        """Return the largest error of one reading (eq. 5, 10)."""
        return self.offset + self.gain * abs(value) + self.linearity_at(value)

    def as_total(self) -> "TotalError":
        """Convert to the total error that gives the same limit for one reading (eq. 6, 7)."""
        return TotalError(self.offset + self.linearity, self.gain + self.linearity_of_reading)


@dataclass(frozen=True)
class TotalError:
    """A limit a + b·|X| on the whole, unshared error (eq. 4): a in X's unit, b as a fraction."""

    a: float = 0.0
    b: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(**vars(self))

    def as_separate(
        self, full_scale: float, linearity: tuple[float, float] | None = None
    ) -> SeparateErrors:
        """Bound the offset, gain and linearity that the total error implies (eq. 8, 10).

        ``linearity`` is (A_L, B_L) of eq. 9, where the maker states it. Without it the linearity
        bound is twice the total error (eq. 8), and the conversion gains nothing.
        """
        require(full_scale > 0, "full_scale", "it is not positive", "give the end of the range")
        gain = self.b + 2 * self.a / full_scale
        if linearity is None:
            return SeparateErrors(self.a, gain, 2 * self.a, 2 * self.b)
        return SeparateErrors(self.a, gain, linearity[0] * full_scale, linearity[1])


Specification = SeparateErrors | TotalError
