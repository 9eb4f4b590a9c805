"""The budget and the intervals at the algorithm's output."""

import sys
from functools import lru_cache

from gumcheck.kinds.common import Expectation, Results, Traits, plots
from gumcheck.kinds.window.ends import EXACT_CONVOLUTION, ends, is_randomised
from gumcheck.kinds.window.statement import output_budget
from gumcheck.record.messages import message
from gumcheck.record.schema import Axis
from refimpl.montecarlo import Settings
from refimpl.rounding import numerical_tolerance
from refimpl.window import Budget, Simulation, Window, simulate
from refimpl.window.analytic import linearisation_bound, quantisation_bias, quantisation_sd_bias

EXPANDED = "expanded uncertainty"
_MOMENTS, _INTERVAL = "mean and standard deviation", "symmetric interval"
_COEFFICIENTS = {"k_a": "Type A propagation coefficient", "k_b": "Type B propagation coefficient"}
_COMPONENTS = {
    "u_quantisation_in": "Quantisation of one sample, standard deviation",
    "u_quantisation": "Quantisation at the output, standard deviation",
    "u_noise": "Noise at the output, standard deviation",
    "u_temperature": "Temperature error, standard deviation",
}
_LIMITS = {
    "limit_zero": "Largest zero-drift error",
    "limit_slope": "Largest slope-drift error",
    "limit_temperature": "Largest temperature error",
}


def add_output(
    results: Results,
    window: Window,
    budget: Budget,
    centre: float,
    unit: str,
    settings: Settings | None,
) -> None:
    """Add the output's results. The measurand's interval lies about ``centre``."""
    _add_analytic(results, budget, centre, unit)
    _test_assumptions(results, window, budget)
    results.budgets.append(output_budget(window, budget, centre, unit))
    if settings:
        simulation = _simulated(window, settings)
        _add_simulated(results, window, budget, simulation, centre, settings.trials)
        results.simulate_intervals("error.", "Error", unit, simulation.error)
        results.simulate_intervals("", "Measurand", unit, simulation.error.shifted(centre))
        results.figures += plots.distribution(
            message("window.distribution"),
            Axis(label="Error", unit=unit),
            simulation.error,
            (-budget.U_exact, budget.U_exact),
            budget.distribution.cdf,
        )
    results.allow_zeros(_summing(window), "ratio")


def _summing(window: Window) -> float:
    """Bound the rounding in the sum of the coefficients."""
    return len(window.coefficients) * sys.float_info.epsilon * sum(map(abs, window.coefficients))


@lru_cache(maxsize=4)
def _simulated(window: Window, settings: Settings) -> Simulation:
    """Simulate once for all cases with the same converter, signal and stream."""
    return simulate(window, settings)


def rounding(window: Window) -> float:
    """Bound the rounding of a simulated output: a sum of K terms, each after a few operations."""
    return (len(window.coefficients) + 8) * sys.float_info.epsilon * window.magnitude


def uneven_quantisation(window: Window, budget: Budget, name: str = "u") -> float:
    """Bound what uneven quantisation does to that deviation, by no more than would show in u."""
    if name == "u_quantisation_in" and budget.k_a:
        return uneven_quantisation(window, budget, "u_quantisation") / budget.k_a
    return min(quantisation_sd_bias(window, getattr(budget, name)), numerical_tolerance(budget.u))


def _second_order(window: Window, budget: Budget, limit: float) -> float:
    """Bound what eq. 26 neglects in an error within ±limit, by no more than would show in u.

    Beyond that the linear budget is inadequate, and a comparison should fail.
    """
    return min(linearisation_bound(window.converter, limit), numerical_tolerance(budget.u))


def _add_analytic(results: Results, budget: Budget, centre: float, unit: str) -> None:
    asked = Traits(feature="estimate", simulated_feature=_MOMENTS)
    results.add("estimate", "estimate", "Output estimate", unit, budget.estimate, **asked)
    for name, label in _COEFFICIENTS.items():
        k = getattr(budget, name)
        results.add(name, "ratio", label, "", k, feature="propagation coefficients")
    for name, label in _COMPONENTS.items():
        feature = "" if name == "u_quantisation_in" else "budget"
        results.add(name, "u-component", label, unit, getattr(budget, name), feature=feature)
    asked = Traits(feature="budget", simulated_feature=_MOMENTS)
    results.add("u", "u", "Total error, standard deviation", unit, budget.u, **asked)
    for name, label in _LIMITS.items():
        results.add(name, "limit", label, unit, getattr(budget, name), subject=("drift",))
    label = "Expanded uncertainty, Type A terms as one normal"
    results.add("U", "U", label, unit, budget.U, feature=EXPANDED, simulated_feature=_INTERVAL)
    results.add("U_exact", "U", "Expanded uncertainty, exact convolution", unit, budget.U_exact)
    for end, side, error in (("low", "lower", -budget.U_exact), ("high", "upper", budget.U_exact)):
        label = f"Uncertainty interval, {side} end"
        results.add(f"error.{end}", "interval-end", label, unit, error, simulated_feature=_INTERVAL)
    low, high = budget.measurand_interval(centre)
    results.add("low", "interval-end", "Measurand interval, lower end", unit, low)
    results.add("high", "interval-end", "Measurand interval, upper end", unit, high)


def _test_assumptions(results: Results, window: Window, budget: Budget) -> None:
    delta, not_normal = numerical_tolerance(budget.u), None
    if abs(budget.U - budget.U_exact) > delta:
        not_normal = message("window.not-normal", ratio=budget.U / budget.U_exact)
        results.notes.append(not_normal)
    results.assume(message("window.normal"), allowed_for=not_normal)
    fails = None if is_randomised(window, budget) else message("window.not-randomised")
    results.assume(message("window.randomised"), fails)
    curved = linearisation_bound(window.converter, budget.limit_temperature) > delta
    results.assume(message("window.linear"), message("window.not-linear") if curved else None)
    results.leave_untested(message("window.in-range-and-white"))


def _add_simulated(
    results: Results,
    window: Window,
    budget: Budget,
    simulation: Simulation,
    centre: float,
    trials: int,
) -> None:
    noise = rounding(window)
    curved = _second_order(window, budget, budget.limit_temperature)
    biased = curved + min(quantisation_bias(window), numerical_tolerance(budget.u))
    results.simulate("estimate", simulation.estimate, second_order=biased, rounding=noise)
    results.simulate("k_a", simulation.k_a)
    results.simulate("k_b", simulation.k_b, rounding=_summing(window))
    for name in (*_COMPONENTS, "u"):
        is_smooth = name in ("u_noise", "u_temperature")
        uneven = 0.0 if is_smooth else uneven_quantisation(window, budget, name)
        results.simulate(name, getattr(simulation, name), second_order=uneven, rounding=noise)
    for name in _LIMITS:
        bound = (
            0.0 if name == "limit_zero" else _second_order(window, budget, getattr(budget, name))
        )
        results.simulate(name, getattr(simulation, name), second_order=bound, rounding=noise)
    low, high, half = ends(window, budget, simulation.error, trials)
    smooth = Expectation(budget.U_exact, EXACT_CONVOLUTION)
    results.simulate("U", half.simulated, expected=half.expected or smooth, rounding=noise)
    results.simulate("U_exact", half.simulated, expected=half.expected, rounding=noise)
    placed = {
        "error.low": low,
        "error.high": high,
        "low": low.shifted(centre),
        "high": high.shifted(centre),
    }
    for name, (statistic, expected) in placed.items():
        bound = 0.0 if expected else curved
        results.simulate(name, statistic, expected=expected, second_order=bound, rounding=noise)
