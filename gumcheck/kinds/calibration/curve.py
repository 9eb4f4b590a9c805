"""The coefficients and the curve, with their uncertainties."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from gumcheck.files.notation import subscript
from gumcheck.kinds.base import written
from gumcheck.kinds.common import Expectation, Results, Traits, Units, per, power
from gumcheck.kinds.common.plots import layer, thinned
from gumcheck.record.messages import message
from gumcheck.record.roles import Role
from gumcheck.record.schema import Axis, DataTable, Figure
from refimpl.calibration import Fit, Simulation, TrueCurve, Uncertainty, simulate
from refimpl.calibration.study import second_order_terms
from refimpl.least_squares import data_rounding
from refimpl.montecarlo import Settings

# By key: the role and the label.
_PARTS: dict[str, tuple[Role, str]] = {
    "estimate": ("estimate", "estimate"),
    "u_classical": ("u-component", "classical Type A uncertainty"),
    "u_a": ("u-component", "posterior Type A uncertainty"),
    "u_b": ("u-component", "Type B uncertainty"),
    "u": ("u", "combined uncertainty"),
}
REFITTED_PARTS = ("estimate", "u_classical", "u_b")  # a refit gives these with no posterior
_BAND_POINTS = 61


class Quantity(NamedTuple):
    """A coefficient, a point of the curve, or an x that is read back from it."""

    name: str
    label: str
    unit: str
    value: Uncertainty


def coefficient_unit(units: Units, m: int) -> str:
    return per(units["y"], power(units["x"], m))


def coefficient(fit: Fit, m: int, units: Units) -> Quantity:
    return Quantity(f"b{m}", f"b{subscript(m)}", coefficient_unit(units, m), fit.coefficient(m))


def curve_point(fit: Fit, index: int, x: float, units: Units) -> Quantity:
    label = f"Curve at {written(x)} {units['x']}".strip()
    return Quantity(f"curve{index}", label, units["y"], fit.curve(x))


def add_quantity(
    results: Results, fit: Fit, quantity: Quantity, rounding: float, feature: str = ""
) -> None:
    """Add an estimate and its uncertainties. ``rounding`` is that of the data.

    ``feature`` is what its least squares tests in a tool; a coefficient has features of its own.
    """
    name, label, unit, value = quantity
    features = {
        "estimate": feature or "coefficients",
        "u_classical": feature or "classical Type A",
        "u_a": "posterior Type A",
    }
    # No source says how a bipolar instrument errs, so no tool is held to our model of it.
    if not fit.calibration.is_bipolar:
        features |= dict.fromkeys(("u_b", "u"), "Type B and combined")
    about = results.about(name, label)
    for key, (role, meaning) in _PARTS.items():
        traits = Traits(rounding=rounding * value.sensitivity, feature=features.get(key, ""))
        if not feature and key in features and key in REFITTED_PARTS:
            traits["simulated_feature"] = "refit"
        if key == "u_classical" and value.u is None:  # then it has no other uncertainty
            role, traits["scale"] = "u", value.u_classical
        about.add(key, role, meaning, unit, getattr(value, key), **traits)


def add_curve(
    results: Results, fit: Fit, at: Sequence[float], units: Units, settings: Settings | None
) -> None:
    """Add the fit's scatter, its coefficients, and the curve at each of ``at``."""
    coefficients = [coefficient(fit, m, units) for m in fit.calibration.powers]
    points = [curve_point(fit, index, x, units) for index, x in enumerate(at)]
    y, quantities = fit.calibration.y, coefficients + points
    rounding = 0.0 if isinstance(y, TrueCurve) else data_rounding(y)
    _add_type_a(results, fit, units["y"], rounding)
    for quantity in coefficients:
        add_quantity(results, fit, quantity, rounding)
    for point in points:
        add_quantity(results, fit, point, rounding, "the curve")
        about, meaning = (
            results.about(point.name, point.label),
            "combined uncertainty, three-term form",
        )
        about.add("u_three_term", "u", meaning, point.unit, point.value.u_three_term)
    _add_covariances(results, fit, units)
    results.tables.append(_table(quantities))
    if not isinstance(y, TrueCurve):
        results.figures.append(_bands(fit, y, units))
    if settings:
        _add_simulated(results, fit, at, quantities, simulate(fit.calibration, settings, at))


def _add_type_a(results: Results, fit: Fit, unit: str, rounding: float) -> None:
    asked = Traits(rounding=rounding, feature="residuals")
    results.add(
        "residual_sd", "sd", "Residual standard deviation S", unit, fit.residual_sd, **asked
    )
    results.add("dof", "dof", "Degrees of freedom d", "", fit.dof, feature="residuals")
    excess = None if fit.underestimation is None else 100 * fit.underestimation
    label = "Excess of posterior over classical Type A"
    results.add("underestimation", "ratio", label, "%", excess)
    label = "Coverage factor of the classical Type A uncertainty"
    results.add("t_factor", "k", label, "", fit.t_factor)
    if fit.dof < 3:
        results.note("calibration.no-posterior-sd", dof=fit.dof)
    elif fit.dof < 5:
        results.note("calibration.no-fourth-moment", dof=fit.dof)


def _add_covariances(results: Results, fit: Fit, units: Units) -> None:
    for m, k in combinations_with_replacement(fit.calibration.powers, 2):
        pair, both = (f"b{m}", f"b{k}"), f"b{subscript(m)} and b{subscript(k)}"
        label, covariance = f"Type B covariance of {both}", fit.type_b_covariance(m, k)
        unit = per(power(units["y"], 2), power(units["x"], m + k))
        results.add(f"cov_b.b{m}.b{k}", "covariance", label, unit, covariance, subject=pair)
        if m < k:
            r = fit.type_a_correlation(m, k) if fit.residual_variance else None
            label = f"Type A correlation of {both}"
            asked = Traits(subject=pair, feature="classical Type A")
            results.add(f"r_a.b{m}.b{k}", "correlation", label, "", r, **asked)


def _add_simulated(
    results: Results,
    fit: Fit,
    at: Sequence[float],
    quantities: Sequence[Quantity],
    simulation: Simulation,
) -> None:
    results.simulate("residual_sd", simulation.residual_sd, rounding=simulation.rounding)
    results.simulate("dof", simulation.dof)
    results.simulate("t_factor", simulation.t_factor)
    if simulation.underestimation:
        results.simulate("underestimation", simulation.underestimation.scaled(100))
    powers = fit.calibration.powers
    shifts = [mean for mean, _ in second_order_terms(fit)]
    shifts += [sum(shift * x**m for shift, m in zip(shifts, powers, strict=True)) for x in at]
    spreads = simulation.coefficients + simulation.curve
    for (name, label, unit, value), spread, shift in zip(quantities, spreads, shifts, strict=True):
        mean = Expectation(value.estimate + shift, "the mean to second order") if shift else None
        for key in _PARTS:
            twin, expected = getattr(spread, key), mean if key == "estimate" else None
            results.simulate(f"{name}.{key}", twin, expected=expected, rounding=spread.rounding)
        results.simulate_intervals(f"{name}.", label, unit, spread.intervals, (name,))
    for (m, k), statistic in simulation.type_a_correlation.items():
        results.simulate(f"r_a.b{m}.b{k}", statistic)
    for (m, k), statistic in simulation.type_b_covariance.items():
        a, b = spreads[powers.index(m)], spreads[powers.index(k)]
        rounding = a.rounding * b.u_b.value + b.rounding * a.u_b.value
        results.simulate(f"cov_b.b{m}.b{k}", statistic, rounding=rounding)


def _table(quantities: Sequence[Quantity]) -> DataTable:
    columns = ["Quantity", "Type A, classical", "Type A, posterior", "Type B", "Combined", "Unit"]
    rows: list[list[str | float | None]] = [
        [label, value.u_classical, value.u_a, value.u_b, value.u, unit]
        for _, label, unit, value in quantities
    ]
    return DataTable(title="Standard uncertainties", columns=columns, unit_column=5, rows=rows)


def _bands(fit: Fit, y: Sequence[float], units: Units) -> Figure:
    x = fit.calibration.x
    grid = np.linspace(min(x), max(x), _BAND_POINTS).tolist()
    curve = [fit.curve(value) for value in grid]
    layers = []
    if fit.dof >= 3:
        combined = [2 * (point.u or 0) for point in curve]
        layers.append(layer("band", "limit", "± 2u, combined", grid, combined))
    classical = [2 * point.u_classical for point in curve]
    layers.append(layer("band", "analytic", "± 2u, classical Type A", grid, classical))
    label, chosen = thinned("Residuals", len(x))
    residuals = [fit.residual(x[i], y[i]) for i in chosen]
    return Figure(
        caption_code=message("calibration.residuals"),
        x=Axis(label="x", unit=units["x"]),
        y=Axis(label="y − fitted curve", unit=units["y"]),
        layers=[*layers, layer("points", "second", label, (x[i] for i in chosen), residuals)],
    )
