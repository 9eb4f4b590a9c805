"""The uncertainties, the class and the Type B uncertainty that follows from it."""

import math

from gumcheck.kinds.accuracy_class.statement import series_budgets
from gumcheck.kinds.base import OVERRANGE
from gumcheck.kinds.common import Results, Traits, fixed_k
from gumcheck.record.messages import message
from refimpl.accuracy_class import Assessment, Instrument, Passes, Simulation, Summary, simulate
from refimpl.accuracy_class.analytic import COVERAGE_FACTOR, round_up
from refimpl.convolution import NormalError, RectangularError, convolve
from refimpl.exact import exact
from refimpl.montecarlo import Settings, Statistic

_SIMULATED = ("u_a_corrections", "u_a_repeats", "U_corrections", "U_repeats", "index", "u_b")


def add_assessment(
    results: Results,
    instrument: Instrument,
    assessment: Assessment,
    unit: str,
    settings: Settings | None,
    coverage: float,
) -> None:
    _test_assumptions(results, instrument, assessment, unit)
    _add_analytic(results, assessment, unit)
    type_a = NormalError(math.hypot(assessment.corrections.u_a, assessment.repeats.u_a))
    type_b = [RectangularError(half_width) for half_width in instrument.type_b_half_widths]
    expanded = convolve([type_a, *type_b, *type_b]).half_width(coverage)
    label = "Sum of the components, expanded by convolution"
    results.add("U_components", "U", label, unit, expanded)
    results.budgets += series_budgets(assessment, unit)
    if settings:
        simulation = simulate(instrument, assessment.limit, settings, coverage)
        _add_simulated(results, instrument, simulation)
        # Raw readings are resampled, which is not the normal distribution of the convolution.
        normal = all(isinstance(series, Summary) for series in instrument.series())
        half_width = simulation.error.half_width
        results.simulate("U_components", half_width if normal else half_width.without_error())
        results.simulate_intervals("error.", "Sum of the components", unit, simulation.error)


def test_resolution(results: Results, assessment: Assessment, term: int | None) -> None:
    """Test that something varies, or that the case names the Type B ``term`` of the resolution."""
    claim = message("accuracy-class.has-resolution")
    if term and assessment.type_b[term - 1]:
        results.assume(claim, allowed_for=message("accuracy-class.resolution-held", term=term))
    else:
        varies = assessment.corrections.u_a or assessment.repeats.u_a
        results.assume(claim, None if varies else message("accuracy-class.no-resolution"))


def test_fixed_k(results: Results, assessment: Assessment) -> None:
    """Test what the method's k covers, by the Welch–Satterthwaite formula over both series."""
    both = assessment.corrections, assessment.repeats
    u = math.hypot(*(series.U for series in both)) / COVERAGE_FACTOR
    shares = sum((series.u_a / u) ** 4 / series.dof for series in both if series.u_a and series.dof)
    if shares:
        coverage = fixed_k.coverage_of(COVERAGE_FACTOR, 1 / shares)
        name = message("accuracy-class.the-index")
        fixed_k.test(results, name, COVERAGE_FACTOR, coverage, is_free=False)


def _test_assumptions(
    results: Results, instrument: Instrument, assessment: Assessment, unit: str
) -> None:
    """Test what the class assumes, beyond that the corrections lie within its limit."""
    if not isinstance(repeats := instrument.repeats, Summary):
        spread, limit = max(repeats) - min(repeats), assessment.limit
        fails = message("accuracy-class.repeats-exceed", spread=spread, limit=limit, unit=unit)
        exceeded = spread > 2 * limit * (1 + 1e-9)
        results.assume(message("accuracy-class.repeats-within"), fails if exceeded else None)
    if isinstance(passes := instrument.corrections, Passes):
        readings = [y for row in (*passes.up, *passes.down) for y in row]
        spread, span = max(readings) - min(readings), instrument.span
        fails = message("accuracy-class.span-exceeded", spread=spread, span=span, unit=unit)
        exceeded = spread > OVERRANGE * span
        results.assume(message("accuracy-class.within-span"), fails if exceeded else None)
    results.leave_untested(message("accuracy-class.exact-standards"))


def _add_analytic(results: Results, assessment: Assessment, unit: str) -> None:
    asked = Traits(feature="components", simulated_feature="components")
    for name, series in (("corrections", assessment.corrections), ("repeats", assessment.repeats)):
        label = f"Type A uncertainty of the {name}"
        results.add(f"u_a_{name}", "u-component", label, unit, series.u_a, **asked)
        if series.dof is not None:
            results.add(f"dof_{name}", "dof", f"Degrees of freedom of the {name}", "", series.dof)
        label = f"Expanded uncertainty of the {name} (k = 2)"
        results.add(f"U_{name}", "U", label, unit, series.U, **asked)
    for i, u in enumerate(assessment.type_b):
        name = f"type_b{i}"
        results.add(f"{name}.u", "u", f"Type B component {i + 1}", unit, u, subject=(name,))
    asked = Traits(feature="class", simulated_feature="components")
    results.add("index", "ratio", "Index κ′", "%", assessment.index, **asked)
    asked = Traits(feature="class", exact=True)
    results.add("class", "ratio", "Accuracy class κ", "%", assessment.accuracy_class, **asked)
    for rule, value in assessment.classes.items():
        label = f"Class, rounded up to {rule.replace('-', ' ')}"
        results.add(f"class_{rule.replace('-', '_')}", "ratio", label, "%", value, exact=True)
    results.add("limit", "limit", "Class limit", unit, assessment.limit)
    label = "Type B uncertainty of the instrument"
    results.add("u_b", "u", label, unit, assessment.u_b, feature="class")


def _add_simulated(results: Results, instrument: Instrument, simulation: Simulation) -> None:
    for name in _SIMULATED:
        results.simulate(name, getattr(simulation, name))
    for i, u in enumerate(simulation.type_b):
        results.simulate(f"type_b{i}.u", u)
    # Shown, but not compared: near a boundary, sampling noise alone can change the class.
    rounded = round_up(exact(simulation.index.value) ** 2, instrument.rounding)
    results.simulate("class", Statistic(float(rounded), None))
