"""What a comparison's reference value and scores assume of the results."""

import math
from collections import Counter
from itertools import compress

from gumcheck.kinds.common import Results, consistency
from gumcheck.kinds.comparison.participants import Scoring
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from gumcheck.record.messages import message
from refimpl.exact import exact
from refimpl.model.budget import coverage_factor
from refimpl.type_a.residuals import step_of

_FEWEST_ROBUST = 12


def test(results: Results, problem: ComparisonTable, scoring: Scoring) -> None:
    if problem.estimator in ROBUST:
        count = sum(problem.included)
        finding = message("comparison.too-few", count=count, fewest=_FEWEST_ROBUST)
        results.assume(message("comparison.enough"), finding if count < _FEWEST_ROBUST else None)
        results.leave_untested(message("comparison.normal"))
    elif problem.estimator:
        claim = message("comparison.consistent")
        failed = consistency.failed_test(results, problem.coverage)
        if problem.estimator == "weighted":
            results.assume(claim, failed and message("comparison.inconsistent", test=failed))
        else:
            results.assume(
                claim, allowed_for=failed and message("comparison.tau-added", test=failed)
            )
    if problem.is_tied:
        _test_rounding(results, problem, scoring)
    if scoring.needs_z_prime:
        results.assume(message("comparison.z-holds"), allowed_for=message("comparison.z-prime"))
    results.leave_untested(message("comparison.independent", assigned=bool(problem.assigned)))


def _test_rounding(results: Results, problem: ComparisonTable, scoring: Scoring) -> None:
    """Test that U holds the rounding of a tied median, which more results do not average out.

    The step is the coarsest that fits zero and the values that recur, so that one result with more
    digits does not hide it. If only one value recurs, it must fit them all.
    """
    counts = Counter(compress(problem.values, problem.included))
    recurring = [value for value, count in counts.items() if count > 1]
    step = step_of([exact(value) for value in (0, *(recurring if recurring[1:] else counts))])
    holds = 0 < step / 2 <= coverage_factor(math.inf, problem.coverage) * scoring.u
    finding = None if holds else message("comparison.coarse-results")
    results.assume(message("comparison.rounding-held"), finding)
