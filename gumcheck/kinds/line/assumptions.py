"""What a line's statement assumes of its points, and of where it is read."""

import numpy as np

from gumcheck.kinds.common import Results, consistency, scatter
from gumcheck.kinds.common.readings import LOOSE_SLOPE
from gumcheck.kinds.line.results import Fitted
from gumcheck.kinds.line.schema import LineTable
from gumcheck.record.messages import message
from refimpl.line import Line

_REACH = 0.1  # of the points' span: how far beyond them the line is taken to hold
_MORE_MISSES, _CLEARLY = 1.25, 2.0  # than first order has, and by that many standard errors
_TOO_GOOD = 0.999


def test(results: Results, problem: LineTable, fitted: Fitted) -> None:
    _test_consistency(results, problem, fitted.line)
    _test_extrapolation(results, problem, fitted)
    if problem.inverse or problem.standard_addition:
        slope = fitted.quantities["b1"]
        share = slope.k * slope.u / abs(slope.estimate.value)
        finding = message("line.loose-slope", share=share) if share > LOOSE_SLOPE else None
        results.assume(message("line.slope-known"), finding)
    if fitted.line.best.frame.errors.x.any() or any(at.u for at in problem.forward):
        _test_linearity(results, problem, fitted)
    if problem.inverse or problem.forward:
        results.leave_untested(message("line.new-value-independent"))
    if problem.covariance_x is None and problem.covariance_y is None:
        results.leave_untested(message("line.points-independent"))


def _test_consistency(results: Results, problem: LineTable, line: Line) -> None:
    claim = message("line.consistent")
    if problem.has_unknown_scale:
        results.leave_untested(claim, message("line.unknown-scale"))
    elif not line.dof:
        results.leave_untested(claim, message("line.two-points"))
    else:
        failed = consistency.failed_test(results, problem.coverage)
        code = "line.inconsistent-enlarged" if line.scale > 1 else "line.inconsistent"
        results.assume(claim, failed and message(code, test=failed))
        if (results.by_name["p_value"].analytic or 0.0) > _TOO_GOOD:
            results.note("line.too-close")


def test_scatter(results: Results, problem: LineTable, line: Line) -> None:
    """Test that the weighted residuals look like noise, where no χ² test can be made."""
    if problem.has_unknown_scale:
        best = line.best
        x = (best.frame.x + best.shifts) / np.abs(best.frame.x).max()
        powers = best.frame.errors.whitened(best.slope, np.vander(x, 4, increasing=True))
        y = line.weighted_residuals + powers[:, 1] * (best.chi2**0.5 / np.ptp(powers[:, 1]))
        scatter.test_fit(results, powers[:, :2], y.tolist(), line.scale, powers[:, 2:])


def _test_extrapolation(results: Results, problem: LineTable, fitted: Fitted) -> None:
    quantities, low, high = fitted.quantities, min(problem.x), max(problem.x)
    places = [(quantities[f"y{i}"].label, at.x) for i, at in enumerate(problem.forward)]
    places += [(x.label, x.estimate.value) for x in quantities.values() if x.sort == "inverse"]
    margin = _REACH * (high - low)
    beyond = [label for label, x in places if not low - margin <= x <= high + margin]
    if places:
        finding = message("line.extrapolated", quantities=beyond) if beyond else None
        results.assume(message("line.interpolated"), finding)
    if problem.standard_addition:
        results.leave_untested(message("line.straight-to-zero"))


def _test_linearity(results: Results, problem: LineTable, fitted: Fitted) -> None:
    claim = message("line.first-order-holds")
    if not fitted.simulation:
        results.leave_untested(claim, message("line.not-simulated"))
        return
    missed = {}
    for name, refitted in fitted.simulation.quantities.items():
        real, first = refitted.missed
        if real.value - _MORE_MISSES * first.value > _CLEARLY * (real.standard_error or 0):
            missed[fitted.quantities[name].label] = real.value
    held = 1 - max(missed.values(), default=0)
    finding = message("line.nonlinear", quantities=[*missed], held=held, coverage=problem.coverage)
    results.assume(claim, finding if missed else None)
