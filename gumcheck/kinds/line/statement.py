"""A line's statement, budgets and plots."""

import math
from collections.abc import Iterator

import numpy as np

from gumcheck.files.notation import measure
from gumcheck.kinds.common import Results, Units, budget, expanded, per, plots
from gumcheck.kinds.line.results import Fitted, Quantity
from gumcheck.kinds.line.schema import LineTable
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, Figure
from gumcheck.record.statements import Dof, Term, Total
from refimpl.line import Line

_BAND_POINTS = 41
_FORMS = {"normal-matrix": message("line.normal-matrix"), "propagated": message("line.propagated")}


def add(results: Results, problem: LineTable, fitted: Fitted, units: Units) -> None:
    """State the predictions, and then the coefficients. The CMC holds for the values of y."""
    line = fitted.line
    for quantity in fitted.quantities.values():
        label, value, unit = quantity.label, quantity.estimate.value, quantity.unit
        u, k, is_slope = quantity.u, quantity.k, quantity is fitted.quantities["b1"]
        terms = _terms(line, quantity, units, line.dof if problem.has_unknown_scale else math.inf)
        total = Total(value, u, unit, k, k * u, quantity.dof)
        results.budgets.append(budget(label, terms, total, title="common.budget-for"))
        basis = [message("line.basis", u=u, unit=unit, dof=quantity.dof)]
        if quantity.scatters and (problem.weights or problem.rescales_stated_u):
            basis.append(message("line.reading-like-points"))
        basis += _basis_of_fit(problem, line, units) if is_slope else []
        certificate = problem.certificate(None if quantity.is_x or is_slope else problem.cmc)
        meaning = expanded(k, problem.coverage)
        results.statements.append(certificate.statement(label, value, k * u, unit, meaning, *basis))
    results.figures += _figures(problem, fitted, units)


def _basis_of_fit(problem: LineTable, line: Line, units: Units) -> Iterator[Message]:
    if problem.fixed_intercept is not None:
        yield message("line.fixed-intercept", y=measure(problem.fixed_intercept, units["y"], 9))
    if problem.weights:
        yield message("line.weighted", weights=problem.weights.replace("^2", "²"))
    if problem.states_no_u:
        yield message("line.from-scatter")
    elif line.scale == 1:
        yield message("line.as-stated")
    else:
        yield message("line.rescaled", scale=line.scale)
    if line.best.frame.errors.x.any():
        yield _FORMS[problem.fit_covariance]


def _terms(line: Line, quantity: Quantity, units: Units, dof: float) -> list[Term]:
    """Split the line into its slope, and its height where the two are uncorrelated."""
    by_height, by_slope = quantity.estimate.by_line
    if line.best.frame.is_pinned:
        by_height = 0.0
    (of_height, shared), (_, of_slope) = line.matrix
    centre = -shared / of_slope if of_slope else 0.0
    u_height, u_slope = math.sqrt(max(of_height + centre * shared, 0.0)), math.sqrt(of_slope)
    b, (of_x, of_y) = line.slope.value, quantity.estimate.own
    by_y = 1 / b if quantity.is_x else 1.0
    of_reading: Dof = dof if quantity.scatters and math.isfinite(dof) else ""
    rows: list[tuple[str, float, str, float, Dof]] = [
        ("Line at the points' centre", u_height, units["y"], by_height, dof),
        ("Slope", u_slope, per(units["y"], units["x"]), by_slope - by_height * centre, dof),
        ("New x", of_x / abs(b or 1), units["x"], b * bool(of_x), ""),
        ("New y", of_y / abs(by_y), units["y"], by_y * bool(of_y), of_reading),
    ]
    return [
        Term(source, "normal", u, unit, c, abs(c) * u, own_dof, "")
        for source, u, unit, c, own_dof in rows
        if c
    ]


def _figures(problem: LineTable, fitted: Fitted, units: Units) -> list[Figure]:
    line, k = fitted.line, fitted.quantities["b1"].k
    errors, (label, chosen) = line.best.frame.errors, plots.thinned("Points", len(problem.x))
    x, y = (np.array(values, dtype=float)[chosen] for values in (problem.x, problem.y))
    bars = line.scale * np.sqrt(errors.diagonal(errors.of_residuals(line.best.slope)))[chosen]
    reach = list(problem.span)
    if problem.standard_addition:
        reach.append(-fitted.quantities["addition"].estimate.value)
    grid = np.linspace(min(reach), max(reach), _BAND_POINTS).tolist()
    heights, band = zip(*((p.value, k * line.u(p)) for p in map(line.forward, grid)), strict=True)
    x_axis, residuals = Axis(label="x", unit=units["x"]), line.best.residuals[chosen]
    weighted, ends = line.weighted_residuals[chosen] / (line.scale or 1), (x.min(), x.max())
    own = f"{label} ± u"
    return [
        Figure(
            caption_code=message("line.fit-figure"),
            x=x_axis,
            y=Axis(label="y", unit=units["y"]),
            layers=[
                plots.with_spread("line", "analytic", "Line ± U", grid, heights, band),
                plots.with_spread("points", "second", own, x, y, bars),
            ],
        ),
        Figure(
            caption_code=message("line.residuals-figure"),
            x=x_axis,
            y=Axis(label="y − line", unit=units["y"]),
            layers=[
                plots.layer("band", "analytic", "± U of the line", grid, band),
                plots.with_spread("points", "second", own, x, residuals, bars),
            ],
        ),
        Figure(
            caption_code=message("line.weighted-residuals-figure"),
            x=x_axis,
            y=Axis(label="Weighted residual"),
            layers=[
                plots.layer("band", "limit", "± 2", ends, (2, 2)),
                plots.layer("points", "second", label, x, weighted),
            ],
        ),
    ]
