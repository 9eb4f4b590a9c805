"""The ends of the error's interval, as simulated and as they should come out."""

import math
from dataclasses import replace
from typing import NamedTuple

from gumcheck.kinds.common import Expectation
from refimpl.montecarlo import Intervals, Statistic
from refimpl.rounding import numerical_tolerance
from refimpl.window import Budget, Window
from refimpl.window.analytic import quantisation_bias
from refimpl.window.lattice import Lattice, enumerated, lattice_step

EXACT_CONVOLUTION = "exact convolution of the rectangular quantisation errors"
_ENUMERATED = "exact, by enumerating the converter's codes"
_STANDARD_ERRORS = 5.5  # of a probability: the values of the lattice that a quantile may land on


class End(NamedTuple):
    """A simulated end. Without ``expected``, it should come out as the budget's own figure."""

    simulated: Statistic
    expected: Expectation | None

    def shifted(self, by: float) -> "End":
        expected = self.expected and replace(self.expected, value=self.expected.value + by)
        return End(self.simulated.shifted(by), expected)


def is_randomised(window: Window, budget: Budget) -> bool:
    """Tell whether noise, or a single sample's signal, spreads the quantisation error evenly."""
    varies = len(window.coefficients) == 1 and window.signal_varies
    return varies or quantisation_bias(window) <= numerical_tolerance(budget.u)


def lattice_of(window: Window, budget: Budget) -> Lattice | None:
    """Enumerate the errors, except where the budget fails, which the simulation is to show."""
    return enumerated(window, budget) if is_randomised(window, budget) else None


def ends(window: Window, budget: Budget, error: Intervals, trials: int) -> tuple[End, End, End]:
    """Return the lower end, the upper end and the half-width."""
    if (lattice := lattice_of(window, budget)) is None:
        step = lattice_step(window)
        low, high, half = (
            End(_with_step(end, step), None) for end in (error.low, error.high, error.half_width)
        )
        return low, high, half
    tail = (1 - window.coverage) / 2
    doubt = _STANDARD_ERRORS * math.sqrt(tail * (1 - tail) / trials)
    places = [lattice.quantile(p) for p in (tail, 1 - tail)]
    steps = [
        2 * (lattice.blur + max(abs(lattice.quantile(p + d) - place) for d in (-doubt, doubt)))
        for p, place in zip((tail, 1 - tail), places, strict=True)
    ]
    half_width = Expectation((places[1] - places[0]) / 2, _ENUMERATED)
    return (
        End(_with_step(error.low, steps[0]), Expectation(places[0], _ENUMERATED)),
        End(_with_step(error.high, steps[1]), Expectation(places[1], _ENUMERATED)),
        End(_with_step(error.half_width, sum(steps) / 2), half_width),
    )


def _with_step(statistic: Statistic, step: float) -> Statistic:
    return replace(statistic, step=max(statistic.step, step))
