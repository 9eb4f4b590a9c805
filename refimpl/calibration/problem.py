"""The points, the polynomial to fit, and the instruments that measured them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from refimpl.errors import require, require_non_negative, require_probability

Polarity = Literal["positive", "negative", "bipolar"]
_STRAY = 0.05  # of the largest reading: noise about zero does not make a range bipolar


@dataclass(frozen=True)
class Instrument:
    """An error limit ±(c·reading + d·range), eq. 31: c and d are fractions, ``range`` a reading."""

    of_reading: float = 0.0
    of_range: float = 0.0
    range: float = 1.0

    def __post_init__(self) -> None:
        require_non_negative(of_reading=self.of_reading, of_range=self.of_range)
        require(self.range > 0, "range", "it is not positive", "give the end of the range")


@dataclass(frozen=True)
class TrueCurve:
    """A known curve in place of measured y: coefficients, lowest power first, and σ in y's unit."""

    coefficients: Sequence[float]
    noise: float

    def __post_init__(self) -> None:
        require_non_negative(noise=self.noise)


@dataclass(frozen=True)
class Calibration:
    """Points in any units for y = Σ bₘ·xᵐ (eq. 5). All share the instruments' errors (eq. 23)."""

    x: Sequence[float]
    y: Sequence[float] | TrueCurve
    degree: int
    intercept: bool = True
    x_instrument: Instrument = Instrument()
    y_instrument: Instrument = Instrument()
    coverage: float = 0.95

    def __post_init__(self) -> None:
        require_probability(self.coverage)
        n, size = len(self.x), len(self.powers)
        require(size > 0, "degree", "there is no coefficient to fit", "raise the degree")
        cause = f"{n} points leave no degree of freedom for {size} coefficients"
        require(n > size, "x", cause, "add points, or lower the degree")
        if isinstance(self.y, TrueCurve):
            cause = f"{len(self.y.coefficients)} are given, and the polynomial has {size}"
            require(len(self.y.coefficients) == size, "coefficients", cause, "give one a power")
        else:
            cause = f"{len(self.y)} values of y for {n} of x"
            require(len(self.y) == n, "y", cause, "give one for each x")

    @property
    def powers(self) -> range:
        """The powers of x in the polynomial."""
        return range(0 if self.intercept else 1, self.degree + 1)

    @cached_property
    def readings(self) -> Sequence[float]:
        """The values of y: as measured, or those of the true curve."""
        if not isinstance(self.y, TrueCurve):
            return self.y
        terms = list(zip(self.y.coefficients, self.powers, strict=True))
        return [sum(b * x**m for b, m in terms) for x in self.x]

    @cached_property
    def instruments(self) -> tuple[tuple[Instrument, Polarity], ...]:
        """The instruments of x and of y, each with the side of zero on which it was read."""
        used = ((self.x_instrument, self.x), (self.y_instrument, self.readings))
        return tuple(
            (meter, _polarity(read) if meter.of_range else "positive") for meter, read in used
        )

    @property
    def is_bipolar(self) -> bool:
        return any(polarity == "bipolar" for _, polarity in self.instruments)


def _polarity(readings: Sequence[float]) -> Polarity:
    low, high = min(readings), max(readings)
    if low >= -_STRAY * high:
        return "positive"
    return "negative" if high <= -_STRAY * low else "bipolar"
