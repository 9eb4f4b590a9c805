"""What a line's statement assumes of its points, and of where it is read."""

from dataclasses import replace

import numpy as np
import scipy

from gumcheck.kinds.common import Results, consistency, scatter
from gumcheck.kinds.common.readings import LOOSE_SLOPE
from gumcheck.kinds.line.results import Fitted
from gumcheck.kinds.line.schema import LineTable
from gumcheck.record.messages import message
from refimpl.arrays import Array
from refimpl.errors import ProblemError
from refimpl.line import Line, fit
from refimpl.type_a.residuals import residuals

_REACH = 0.1  # of the points' span: how far beyond them the line is taken to hold
_MORE_MISSES, _CLEARLY = 1.25, 2.0  # than first order has, and by that many standard errors
_TOO_GOOD = 0.999
_LEVEL = 1e-3  # of the test of the weights, as of the other tests of residuals


def test(results: Results, problem: LineTable, fitted: Fitted) -> None:
    _test_consistency(results, problem, fitted.line)
    _test_extrapolation(results, problem, fitted)
    _test_new_readings(results, problem, fitted)
    if problem.fixed_intercept is not None and problem.has_unknown_scale:
        _test_intercept(results, problem, fitted.line)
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


def _test_new_readings(results: Results, problem: LineTable, fitted: Fitted) -> None:
    """Withhold green where the case leaves open how a new reading is weighted."""
    if problem.rescales_stated_u and fitted.line.scale != 1:
        labels = (q.label for q in fitted.quantities.values() if q.sort in ("inverse", "forward"))
        readings = zip(labels, problem.new_readings.values(), strict=True)
        if left_open := [label for label, (u, rescaled) in readings if u and rescaled is None]:
            results.warn("line.rescaled-or-not", quantities=left_open, scale=fitted.line.scale)
    if weights := problem.relative_weights:
        read = {f"x{i}": float(reading.mean) for i, reading in enumerate(problem.inverse)}
        read |= {f"y{i}": at.x for i, at in enumerate(problem.forward)}
        beyond = []
        for name, given in read.items():
            quantity = fitted.quantities[name]
            is_result = quantity.is_x == (problem.weighted_axis == "x")
            value = quantity.estimate.value if is_result else given
            if quantity.scatters and not weights.holds_at(value):
                beyond.append(quantity.label)
        if beyond:
            results.warn("line.no-weight", quantities=beyond)


def _test_intercept(results: Results, problem: LineTable, line: Line) -> None:
    """Test the fixed intercept against a free one, by an F test at the level ``coverage``."""
    claim = message("line.intercept-holds")
    try:
        free = fit(replace(problem.points(), intercept=None))
    except ProblemError:
        free = None
    if free is None or not free.dof:
        results.leave_untested(claim, message("scatter.too-few"))
        return
    critical = scipy.special.fdtri(1, free.dof, problem.coverage)
    differs = (line.best.chi2 - free.best.chi2) * free.dof > critical * free.best.chi2
    finding = message("line.other-intercept", y=free.intercept.value, level=problem.coverage)
    results.assume(claim, finding if differs else None)


def test_scatter(results: Results, problem: LineTable, line: Line) -> None:
    """Test that the weighted residuals look like noise, where no χ² test can be made."""
    if problem.has_unknown_scale:
        best = line.best
        x = (best.frame.x + best.shifts) / np.abs(best.frame.x).max()
        powers = best.frame.errors.whitened(best.slope, np.vander(x, 4, increasing=True))
        y = line.weighted_residuals + powers[:, 1] * (best.chi2**0.5 / np.abs(powers[:, 1]).max())
        own = [1] if best.frame.is_pinned else [0, 1]
        scatter.test_fit(results, powers[:, own], y.tolist(), line.scale, np.delete(powers, own, 1))
        if problem.weights:
            _test_weights(results, line, powers[:, own])


def _test_weights(results: Results, line: Line, columns: Array) -> None:
    """Test that the weighted residuals do not grow or shrink with the weight."""
    claim, left = message("line.weights-hold"), residuals(columns, line.weighted_residuals.tolist())
    probability = left.unequal_scatter(np.log(line.best.frame.errors.y)) if left else None
    if probability is None:
        results.leave_untested(claim, message("scatter.too-few"))
    else:
        results.assume(claim, message("line.other-weights") if probability < _LEVEL else None)


def _test_extrapolation(results: Results, problem: LineTable, fitted: Fitted) -> None:
    quantities, (low, high) = fitted.quantities, problem.span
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
