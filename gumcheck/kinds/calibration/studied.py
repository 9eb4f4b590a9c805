"""The two stages of the paper's Monte Carlo study, and the matrices of its design."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from gumcheck.files.notation import subscript
from gumcheck.kinds.calibration.fitted import coefficient_unit
from gumcheck.kinds.common.plots import layer
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units, per, power
from gumcheck.record.schema import Axis, Figure
from refimpl.calibration import Fit
from refimpl.calibration.study import Study, coverage_factor, error_sd, study, three_term_sd
from refimpl.calibration.study_simulation import SimulatedStudy, simulate_study
from refimpl.montecarlo import Settings, Statistic

_PARTS = {
    "remainder": "refit less eq. 29, mean",
    "remainder_sd": "refit less eq. 29, standard deviation",
    "sd": "standard deviation of the refit",
    "sd_scaled": "standard deviation times eq. 13",
    "u_mean": "combined uncertainty, mean",
    "u_rms": "combined uncertainty, r.m.s.",
    "coverage": "coverage probability",
}
_CURVE_POINTS = 61


def add(results: Results, fit: Fit, units: Units, settings: Settings | None) -> None:
    found, powers = study(fit), fit.calibration.powers
    _add_matrices(results, fit, units["x"])
    for m, coefficient in zip(powers, found.coefficients, strict=True):
        for part, meaning in _PARTS.items():
            unit = "" if part == "coverage" else coefficient_unit(units, m)
            results.add(
                f"b{m}.{part}", f"b{subscript(m)}: {meaning}", unit, getattr(coefficient, part)
            )
    results.add("curve.coverage", "Curve: coverage probability", "", found.curve_coverage)
    label = "Largest departure of the three-term form"
    results.add("three_term_departure", label, "%", 100 * found.three_term_departure)
    if settings:
        simulation = simulate_study(fit, settings)
        _add_simulated(results, fit, found, simulation)
        results.figures.append(_figure(fit, simulation, units))
    if fit.calibration.is_bipolar:
        shaped = (f"b{m}.{part}" for m in powers for part in ("coverage", "remainder_sd"))
        results.leave_uncompared("curve.coverage", *shaped)
        results.notes.append(
            "The study's coverage and remainders are worked out for one polarity. Here they are "
            "approximate, and not compared."
        )


def _add_matrices(results: Results, fit: Fit, x_unit: str) -> None:
    """Mn and Dn of eq. 4; both are symmetric."""
    n, powers = len(fit.calibration.x), fit.calibration.powers
    for (i, m), (j, k) in combinations_with_replacement(enumerate(powers), 2):
        unit, index = power(x_unit, m + k), f"[{m}, {k}]"
        results.add(f"Mn.{m}.{k}", f"Mn{index}", unit, float(fit.design.gram[i][j] / n))
        results.add(f"Dn.{m}.{k}", f"Dn{index}", per("", unit), float(fit.design.inverse[i][j] * n))


def _add_simulated(results: Results, fit: Fit, found: Study, simulation: SimulatedStudy) -> None:
    for m, coefficient in zip(fit.calibration.powers, simulation.coefficients, strict=True):
        for part in _PARTS:
            rounding = 0.0 if part == "coverage" else coefficient.rounding
            results.simulate(f"b{m}.{part}", getattr(coefficient, part), rounding=rounding)
    results.simulate("curve.coverage", simulation.curve_coverage)
    point = fit.curve(fit.calibration.x[found.worst_point])
    if error_sd(point):
        departure = _departure(
            three_term_sd(point), error_sd(point), simulation.curve_sd[found.worst_point]
        )
        results.simulate("three_term_departure", departure.scaled(100))


def _departure(three_term: float, full: float, simulated: Statistic) -> Statistic:
    """Eq. 42 over the simulated spread, less one; positive in the direction of the analytic one."""
    ratio = replace(
        simulated.scaled(three_term / simulated.value**2), value=three_term / simulated.value
    )
    return ratio.shifted(-1).scaled(1 if three_term >= full else -1)


def _figure(fit: Fit, simulation: SimulatedStudy, units: Units) -> Figure:
    x, k = fit.calibration.x, coverage_factor(fit)
    grid = np.linspace(min(x), max(x), _CURVE_POINTS).tolist()
    curve = [fit.curve(value) for value in grid]
    return Figure(
        caption=f"Half-width of the calibration band: {k:.2f} standard deviations of the curve.",
        x=Axis(label="x", unit=units["x"]),
        y=Axis(label="Expanded uncertainty", unit=units["y"]),
        layers=[
            layer("line", "analytic", "Full form (eq. 41)", grid, [k * error_sd(p) for p in curve]),
            layer(
                "dashed",
                "second",
                "Three terms (eq. 42)",
                grid,
                [k * three_term_sd(p) for p in curve],
            ),
            layer(
                "points",
                "simulated",
                "Monte Carlo",
                x,
                [k * sd.value for sd in simulation.curve_sd],
            ),
        ],
    )
