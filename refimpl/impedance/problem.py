"""The sampling scheme, and the signal in one channel."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require, require_non_negative


@dataclass(frozen=True)
class Channel:
    """A signal amplitude·sin(ωt + phase), sampled by a clock of its own; the phase is in radians.

    ``noise`` is the standard deviation of a sample, in the amplitude's unit, and ``jitter`` that of
    one interval, in s. ``correlation`` is between the noise on a sample and the error of the
    interval that ends there: it fills the cross block of eq. 22.
    """

    amplitude: float
    phase: float = 0.0
    noise: float = 0.0
    jitter: float = 0.0
    correlation: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(noise=self.noise, jitter=self.jitter)
        cause = f"{self.correlation:g} is not a correlation coefficient"
        require(abs(self.correlation) <= 1, "correlation", cause, "give a number from -1 to 1")


@dataclass(frozen=True)
class Sampling:
    """A DFT at ``frequency`` in Hz of ``samples`` taken at n·``interval`` in s, from n = 1.

    With the ``actual`` basis the DFT's sine and cosine are taken at the jittered instants, as in
    eq. 31 to 40. With the ``nominal`` basis the instrument does not know its jitter.
    """

    frequency: float
    samples: int
    interval: float
    basis: Literal["nominal", "actual"] = "nominal"

    def __post_init__(self) -> None:
        for name in ("frequency", "samples", "interval"):
            require(getattr(self, name) > 0, name, "it is not positive", "give a positive number")

    @property
    def omega(self) -> float:
        """The angular frequency."""
        return 2 * math.pi * self.frequency

    @property
    def angles(self) -> Array:
        """ωt at the nominal instants."""
        return self.omega * self.interval * np.arange(1.0, self.samples + 1)
