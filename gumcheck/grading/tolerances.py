"""Every tolerance, as a sum of named terms. None is set for a particular case."""

import math
import sys
from statistics import NormalDist

from gumcheck.kinds.common.results import Simulated
from gumcheck.record.schema import Basis

Terms = dict[Basis, float]

# Half of the promised 1 in 1000. The other half is kept for standard errors that are themselves
# estimates, and for statistics that are not quite normal.
FALSE_ALARM = 5e-4
# A source's simulation was run once and is never repeated. Its multiple is fixed, so that the
# status of a printed value does not depend on which other cases are in the run.
SOURCE_MULTIPLE = 3.0
_ULPS = 16


def multiple(comparisons: int) -> float:
    """Return the z for which so many two-sided normal tests together fail at most FALSE_ALARM."""
    return -NormalDist().inv_cdf(FALSE_ALARM / (2 * max(comparisons, 1)))


def arithmetic(*values: float) -> float:
    """Bound the double-precision rounding in numbers of this size."""
    return _ULPS * sys.float_info.epsilon * max(map(abs, values))


def for_simulation(simulated: Simulated, z: float) -> Terms:
    """Return the terms for our own simulation against the analytic result."""
    statistic = simulated.statistic
    return {
        "sampling": z * (error := statistic.standard_error or 0.0),
        "reference": z * _added_by_reference(simulated, error),
        "lattice": statistic.step / 2,
        "extreme": statistic.shortfall,
        "few-events": statistic.few_events,
        "second-order": simulated.second_order,
        "arithmetic": simulated.rounding,
    }


def for_source_simulation(
    simulated: Simulated, trials: int, source_trials: int, last_digit: float
) -> Terms:
    """Return what a source's own simulation adds to half a unit of its last digit.

    Its standard error is ours, rescaled to its number of trials. Where the output lies on a
    lattice of exactly the printed digits, stepping and printing are one rounding, not two.
    """
    statistic = simulated.statistic
    error = (statistic.typical_error or 0.0) * math.sqrt(trials / source_trials)
    on_printed_digits = math.isclose(statistic.step, last_digit, rel_tol=1e-6) and (
        abs(math.remainder(statistic.value, last_digit)) < 1e-6 * last_digit
    )
    return {
        "source-sampling": SOURCE_MULTIPLE * error,
        "reference": SOURCE_MULTIPLE * _added_by_reference(simulated, error),
        "lattice": 0.0 if on_printed_digits else statistic.step / 2,
        "second-order": simulated.second_order,
    }


def _added_by_reference(simulated: Simulated, error: float) -> float:
    """Return how much a standard error grows when the reference's own is added in quadrature."""
    return math.hypot(error, simulated.expected.error if simulated.expected else 0.0) - error
