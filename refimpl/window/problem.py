"""The algorithm, the signal in its window, and the converter in front of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from refimpl.errors import require, require_non_negative, require_probability


@dataclass(frozen=True)
class Converter:
    """An A/D converter (eq. 43), in the signal's unit and K. A ``quantum`` of zero is neglected.

    Both drifts follow one temperature, constant in a window and uniform within
    ±``temperature_half_range`` from one window to the next.
    """

    quantum: float = 0.0
    noise: float = 0.0
    zero_drift: float = 0.0  # signal units per kelvin
    gain_drift: float = 0.0  # relative change of the quantum per kelvin
    temperature_half_range: float = 0.0

    def __post_init__(self) -> None:
        span = self.temperature_half_range
        require_non_negative(quantum=self.quantum, noise=self.noise, temperature_half_range=span)
        cause = "the quantum would shrink to zero within the temperature range"
        remedy = "give the drift as a fraction per kelvin: 10 ppm/K is 1e-5"
        require(abs(self.gain_drift) * span < 1, "gain_drift", cause, remedy)


@dataclass(frozen=True)
class Samples:
    """The true value of each sample, in the signal's unit."""

    values: Sequence[float]


@dataclass(frozen=True)
class Sine:
    """A sine in the signal's unit, with ``periods`` in a window and a new phase for each window."""

    mean: float
    amplitude: float
    periods: float = 1.0


@dataclass(frozen=True)
class UniformLevel:
    """A level in the signal's unit, held through a window and drawn anew between the limits."""

    low: float
    high: float

    def __post_init__(self) -> None:
        require(self.low <= self.high, "high", "it is below 'low'", "exchange the two limits")


Signal = Samples | Sine | UniformLevel


@dataclass(frozen=True)
class Window:
    """The algorithm z = Σ a·x (eq. 4) on a converter's samples; ``coefficients`` have no unit."""

    coefficients: Sequence[float]
    signal: Signal
    converter: Converter
    coverage: float = 0.95

    def __post_init__(self) -> None:
        require_probability(self.coverage)
        size = len(self.coefficients)
        require(any(self.coefficients), "coefficients", "all are zero", "give the algorithm's")
        if isinstance(self.signal, Samples):
            cause = f"{len(self.signal.values)} samples for {size} coefficients"
            require(len(self.signal.values) == size, "samples", cause, "give one for each")

    def raised_by(self, offset: float) -> "Window":
        """Return the same problem with a constant added to the signal."""
        signal: Signal
        match self.signal:
            case Samples(values):
                signal = Samples([value + offset for value in values])
            case Sine(mean, amplitude, periods):
                signal = Sine(mean + offset, amplitude, periods)
            case UniformLevel(low, high):
                signal = UniformLevel(low + offset, high + offset)
        return Window(self.coefficients, signal, self.converter, self.coverage)

    @property
    def signal_varies(self) -> bool:
        """Whether the true samples differ from one window to the next."""
        match self.signal:
            case Sine(_, amplitude):
                return amplitude != 0
            case UniformLevel(low, high):
                return low != high
        return False

    @property
    def magnitude(self) -> float:
        """Σ|a| times the largest |x|: the size of the numbers that the algorithm adds up."""
        match self.signal:
            case Samples(values):
                peak = max(map(abs, values))
            case Sine(mean, amplitude):
                peak = abs(mean) + abs(amplitude)
            case UniformLevel(low, high):
                peak = max(abs(low), abs(high))
        return peak * math.fsum(map(abs, self.coefficients))
