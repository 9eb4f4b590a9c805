"""What a comparison's reference value and scores assume of the results."""

from gumcheck.kinds.common import Results, consistency
from gumcheck.kinds.comparison.participants import Scoring
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from gumcheck.record.messages import message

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
    if scoring.needs_z_prime:
        results.assume(message("comparison.z-holds"), allowed_for=message("comparison.z-prime"))
    results.leave_untested(message("comparison.independent", assigned=bool(problem.assigned)))
