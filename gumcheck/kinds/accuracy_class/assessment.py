"""The uncertainties, the class and the Type B uncertainty that follows from it."""

import math

from gumcheck.kinds.accuracy_class import stated
from gumcheck.kinds.common.results import Results
from refimpl.accuracy_class import Assessment, Instrument, Simulation, Summary, simulate
from refimpl.accuracy_class.analytic import round_up
from refimpl.convolution import NormalError, RectangularError, convolve
from refimpl.exact import exact
from refimpl.montecarlo import Settings, Statistic

_SIMULATED = ("u_a_corrections", "u_a_repeats", "U_corrections", "U_repeats", "index", "u_b")


def add(
    results: Results,
    instrument: Instrument,
    found: Assessment,
    unit: str,
    settings: Settings | None,
    coverage: float,
) -> None:
    _add_analytic(results, found, unit)
    type_a = NormalError(math.hypot(found.corrections.u_a, found.repeats.u_a))
    type_b = [RectangularError(half_width) for half_width in instrument.type_b_half_widths]
    expanded = convolve([type_a, *type_b, *type_b]).half_width(coverage)
    results.add("U_components", "Sum of the components, expanded by convolution", unit, expanded)
    results.tables += stated.budget_tables(found, unit)
    if settings:
        simulation = simulate(instrument, found.limit, settings, coverage)
        _add_simulated(results, instrument, simulation)
        # Raw readings are resampled, which is not the normal distribution of the convolution.
        normal = all(isinstance(series, Summary) for series in instrument.series())
        half_width = simulation.error.half_width
        results.simulate("U_components", half_width if normal else half_width.without_error())
        results.simulate_intervals("error.", "Sum of the components", unit, simulation.error)


def _add_analytic(results: Results, found: Assessment, unit: str) -> None:
    for name, series in (("corrections", found.corrections), ("repeats", found.repeats)):
        results.add(f"u_a_{name}", f"Type A uncertainty of the {name}", unit, series.u_a)
        if series.dof is not None:
            results.add(
                f"dof_{name}", f"Degrees of freedom of the {name}", "", series.dof, exact=True
            )
        results.add(f"U_{name}", f"Expanded uncertainty of the {name} (k = 2)", unit, series.U)
    for i, u in enumerate(found.type_b):
        results.add(f"type_b{i}.u", f"Type B component {i + 1}", unit, u)
    results.add("index", "Index κ′", "%", found.index)
    results.add("class", "Accuracy class κ", "%", found.accuracy_class, exact=True)
    for rule, value in found.classes.items():
        label = f"Class, rounded up to {rule.replace('-', ' ')}"
        results.add(f"class_{rule.replace('-', '_')}", label, "%", value, exact=True)
    results.add("limit", "Class limit", unit, found.limit)
    results.add("u_b", "Type B uncertainty of the instrument", unit, found.u_b)


def _add_simulated(results: Results, instrument: Instrument, simulation: Simulation) -> None:
    for name in _SIMULATED:
        results.simulate(name, getattr(simulation, name))
    for i, u in enumerate(simulation.type_b):
        results.simulate(f"type_b{i}.u", u)
    # Shown, but not compared: near a boundary, sampling noise alone can change the class.
    rounded = round_up(exact(simulation.index.value) ** 2, instrument.rounding)
    results.simulate("class", Statistic(float(rounded), None))
