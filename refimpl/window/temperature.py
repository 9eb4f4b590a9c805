"""The distribution of the temperature error, eq. 31, when the output level itself varies."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import j0

from refimpl.arrays import Array

Shape = Literal["rectangular", "arcsine"]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True)
class TemperatureError:
    """The error (centre + swing·s)·v, with v uniform in ±1 and s of the given shape in ±1.

    With no swing it is rectangular (Example 3); with a rectangular s it is the product of two
    rectangular variables (Experiment 1).
    """

    centre: float
    swing: float
    shape: Shape

    @property
    def reach(self) -> float:
        return abs(self.centre) + abs(self.swing)

    @property
    def sd(self) -> float:
        """The standard deviation: eq. 33, with the level's own variance added."""
        divisor = math.sqrt(3 if self.shape == "rectangular" else 2)
        return math.hypot(self.centre, self.swing / divisor) / math.sqrt(3)

    def characteristic(self, t: Array) -> Array:
        """Average over v, which gives (1/t)∫ψ from 0 to t, ψ(w) = E[cos(w(centre + swing·s))].

        Each step of the grid spans at most half a period of ψ, which Gauss's rule takes exactly
        to double precision.
        """
        if self.swing == 0:
            return np.sinc(self.centre * t / np.pi)
        w = t[:, None] + t[0] * (_NODES - 1) / 2
        level = j0(self.swing * w) if self.shape == "arcsine" else np.sinc(self.swing * w / np.pi)
        panels = (np.cos(self.centre * w) * level) @ _WEIGHTS * t[0] / 2
        return np.asarray(np.cumsum(panels) / t)
