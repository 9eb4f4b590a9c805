"""What a Type A statement assumes of its readings, tested on them.

``what`` is a message that names the values, as in "the observations".
"""

import math
import statistics
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import scipy

from gumcheck.kinds.common.results import Results
from gumcheck.record.messages import Message, message
from refimpl.arrays import Array
from refimpl.type_a.residuals import Residuals, residuals, rounding_bias, step_of

_LEVEL = 1e-3  # each test fails that share of readings that are as assumed
_USE_A_MODEL = message("scatter.add-resolution")
OBSERVATIONS = message("scatter.observations")
SHOWS_RESOLUTION = message("scatter.shows-resolution")


def unresolved(
    values: Sequence[Fraction], sd: float, U: float, what: Message, remedy: Message = _USE_A_MODEL
) -> Message | None:
    """Say why these readings cannot show their own uncertainty, if they cannot.

    Their step is the coarsest that fits them. An interval of half a step holds any rounding error.
    """
    if sd == 0:
        return message("scatter.all-equal", what=what, remedy=remedy)
    step = step_of(values)
    noise = math.sqrt(max(sd**2 - step**2 / 12, 0))
    if step / 2 > U and (sd < 0.55 * step or rounding_bias(step, noise) > U / 10):
        return message("scatter.coarse-steps", what=what, step=step, remedy=remedy)
    return None


def test_series(
    results: Results, values: Sequence[Fraction], what: Message, member: Message
) -> None:
    """Test values for drift, correlation and an outlier. ``member`` names one of them."""
    deviations = [float(value - values[0]) for value in values]
    if (fit := residuals(np.ones((len(values), 1)), deviations)) is None:
        return
    order = np.arange(len(values), dtype=float)[:, None]
    claim, failure = message("scatter.no-drift", what=what), message("scatter.drift", what=what)
    if not _fails(results, claim, fit.missing_terms(order), failure):
        _test_independence(results, fit, what)
    # Among two or three different values, one that is alone is the resolution's doing.
    if len(set(values)) > 3:
        _has_outlier(results, fit, what, member)


def test_pooled(
    results: Results, values: Sequence[float], sd: float, dof: float | None, name: str
) -> None:
    """Test that the readings do not scatter more than the pooled ``sd`` (JCGM 100 4.2.4)."""
    claim, own = message("scatter.pooled-holds", name=name), len(values) - 1
    if own < 1:
        results.leave_untested(claim, message("scatter.too-few" if values else "scatter.not-given"))
        return
    s = statistics.stdev(values)
    ratio = (s / sd) * (s / sd) if sd else math.inf if s else 0.0
    special = scipy.special
    chance = special.chdtrc(own, own * ratio) if dof is None else special.fdtrc(own, dof, ratio)
    failure = message("scatter.pooled-too-small", name=name, s=s, sd=sd)
    _fails(results, claim, float(chance), failure)


def test_fit(results: Results, columns: Array, y: Sequence[float], sd: float, more: Array) -> None:
    """Test a fit's residuals. ``more`` are the columns that it would most likely lack."""
    exact = message("scatter.exact-fit") if sd == 0 else None
    results.assume(message("scatter.y-shows-resolution"), exact)
    if (fit := residuals(columns, y)) is None:
        return
    claim, failure = message("scatter.every-term"), message("scatter.missing-term")
    if _fails(results, claim, fit.missing_terms(more), failure):
        return
    _test_independence(results, fit, message("scatter.residuals"))
    if _has_outlier(results, fit, message("scatter.points"), message("scatter.point")):
        return
    fitted = fit.basis @ (fit.basis.T @ np.array(y))
    sizes = [fit.unequal_scatter(values) for values in (fitted, np.abs(fitted))]
    is_testable = None not in sizes and np.ptp(fitted) >= 1e-6 * sd
    probability = 2 * min(filter(None, sizes), default=0.0) if is_testable else None
    _fails(results, message("scatter.constant"), probability, message("scatter.changing"))


def _test_independence(results: Results, fit: Residuals, what: Message) -> None:
    r, probability = fit.serial_correlation() or (0.0, None)
    failure = message("scatter.correlated", what=what, r=r)
    _fails(results, message("scatter.uncorrelated", what=what), probability, failure)


def _has_outlier(results: Results, fit: Residuals, what: Message, member: Message) -> bool:
    index, probability = fit.outlier() or (0, None)
    failure = message("scatter.outlier", member=member, number=index + 1)
    return _fails(results, message("scatter.no-outlier", what=what), probability, failure)


def _fails(results: Results, claim: Message, probability: float | None, failure: Message) -> bool:
    """Record an assumption with its test's probability, and return whether it fails."""
    if probability is None:
        results.leave_untested(claim, message("scatter.too-few"))
        return False
    results.assume(claim, failure if probability < _LEVEL else None)
    return probability < _LEVEL
