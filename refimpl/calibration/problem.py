"""The points, the polynomial to fit, and the instruments that measured them."""

from collections.abc import Sequence
from dataclasses import dataclass

from refimpl.errors import require, require_non_negative, require_probability


@dataclass(frozen=True)
class Instrument:
    """A maximum permissible error ±(c·reading + d·range), with c and d as fractions (eq. 31)."""

    of_reading: float = 0.0
    of_range: float = 0.0
    range: float = 1.0

    def __post_init__(self) -> None:
        require_non_negative(of_reading=self.of_reading, of_range=self.of_range)
        require(self.range > 0, "range", "it is not positive", "give the end of the range")


@dataclass(frozen=True)
class TrueCurve:
    """In place of measured y: known coefficients, lowest power first, and the noise on y."""

    coefficients: Sequence[float]
    noise: float

    def __post_init__(self) -> None:
        require_non_negative(noise=self.noise)


@dataclass(frozen=True)
class Calibration:
    """y = Σ bₘ·xᵐ (eq. 5). The instruments' errors are the same at every point (eq. 23)."""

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
