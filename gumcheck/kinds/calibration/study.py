"""The two stages of the paper's Monte Carlo study, and the matrices of its design."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from gumcheck.files.notation import subscript
from gumcheck.kinds.calibration.curve import coefficient_unit
from gumcheck.kinds.common import Results, Units, per, power
from gumcheck.kinds.common.plots import layer
from gumcheck.record.messages import message
from gumcheck.record.roles import Role
from gumcheck.record.schema import Axis, Figure
from refimpl.calibration import Fit
from refimpl.calibration.study import Study, coverage_factor, error_sd, study, three_term_sd
from refimpl.calibration.study_simulation import SimulatedStudy, simulate_study
from refimpl.montecarlo import Settings, Statistic

# By key: the role and the label.
_PARTS: dict[str, tuple[Role, str]] = {
    "remainder": ("error", "refit less eq. 29, mean"),
    "remainder_sd": ("sd", "refit less eq. 29, standard deviation"),
    "sd": ("sd", "standard deviation of the refit"),
    "sd_scaled": ("sd", "standard deviation times eq. 13"),
    "u_mean": ("u", "combined uncertainty, mean"),
    "u_rms": ("u", "combined uncertainty, r.m.s."),
    "coverage": ("probability", "coverage probability"),
}
_CURVE_POINTS = 61


def add_study(results: Results, fit: Fit, units: Units, settings: Settings | None) -> None:
    analytic, powers = study(fit), fit.calibration.powers
    _add_matrices(results, fit, units["x"])
    for m, coefficient in zip(powers, analytic.coefficients, strict=True):
        b = results.about(f"b{m}", f"b{subscript(m)}")
        for key, (role, meaning) in _PARTS.items():
            unit = "" if role == "probability" else coefficient_unit(units, m)
            b.add(key, role, meaning, unit, getattr(coefficient, key))
    curve = results.about("curve", "Curve")
    curve.add("coverage", "probability", "coverage probability", "", analytic.curve_coverage)
    label = "Largest departure of the three-term form"
    results.add("three_term_departure", "ratio", label, "%", 100 * analytic.three_term_departure)
    if settings:
        simulation = simulate_study(fit, settings)
        _add_simulated(results, fit, analytic, simulation)
        results.figures.append(_figure(fit, simulation, units))
    if fit.calibration.is_bipolar:
        shaped = (f"b{m}.{part}" for m in powers for part in ("coverage", "remainder_sd"))
        results.leave_uncompared("curve.coverage", *shaped)
        results.note("calibration.study-is-approximate")


def _add_matrices(results: Results, fit: Fit, x_unit: str) -> None:
    """Add Mn and Dn of eq. 4; both are symmetric."""
    n, powers = len(fit.calibration.x), fit.calibration.powers
    for (i, m), (j, k) in combinations_with_replacement(enumerate(powers), 2):
        unit, index = power(x_unit, m + k), f"[{m}, {k}]"
        moment, inverse = float(fit.design.gram[i][j] / n), float(fit.design.inverse[i][j] * n)
        results.add(f"Mn.{m}.{k}", "matrix-element", f"Mn{index}", unit, moment)
        results.add(f"Dn.{m}.{k}", "matrix-element", f"Dn{index}", per("", unit), inverse)


def _add_simulated(results: Results, fit: Fit, analytic: Study, simulation: SimulatedStudy) -> None:
    for m, coefficient in zip(fit.calibration.powers, simulation.coefficients, strict=True):
        for key, (role, _) in _PARTS.items():
            rounding = 0.0 if role == "probability" else coefficient.rounding
            results.simulate(f"b{m}.{key}", getattr(coefficient, key), rounding=rounding)
    results.simulate("curve.coverage", simulation.curve_coverage)
    point = fit.curve(fit.calibration.x[analytic.worst_point])
    if error_sd(point):
        sd = simulation.curve_sd[analytic.worst_point]
        error = _relative_error(three_term_sd(point), error_sd(point), sd)
        results.simulate("three_term_departure", error.scaled(100))


def _relative_error(three_term: float, full: float, sd: Statistic) -> Statistic:
    """Return eq. 42 over the simulated ``sd``, less 1; positive in the analytic direction."""
    ratio = replace(sd.scaled(three_term / sd.value**2), value=three_term / sd.value)
    return ratio.shifted(-1).scaled(1 if three_term >= full else -1)


def _figure(fit: Fit, simulation: SimulatedStudy, units: Units) -> Figure:
    x, k = fit.calibration.x, coverage_factor(fit)
    grid = np.linspace(min(x), max(x), _CURVE_POINTS).tolist()
    curve = [fit.curve(value) for value in grid]
    three_term = [k * three_term_sd(point) for point in curve]
    simulated = [k * sd.value for sd in simulation.curve_sd]
    return Figure(
        caption_code=message("calibration.band", k=k),
        x=Axis(label="x", unit=units["x"]),
        y=Axis(label="Expanded uncertainty", unit=units["y"]),
        layers=[
            layer("line", "analytic", "Full form (eq. 41)", grid, [k * error_sd(p) for p in curve]),
            layer("dashed", "second", "Three terms (eq. 42)", grid, three_term),
            layer("points", "simulated", "Monte Carlo", x, simulated),
        ],
    )
