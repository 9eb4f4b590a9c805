"""Uncertainty against output level, and between the levels by interpolation."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from gumcheck.kinds.base import written
from gumcheck.kinds.common import Expectation, Results, Traits
from gumcheck.kinds.common.plots import layer
from gumcheck.kinds.window.ends import EXACT_CONVOLUTION, ends
from gumcheck.kinds.window.output import EXPANDED, rounding, uneven_quantisation
from gumcheck.record.messages import message
from gumcheck.record.schema import Axis, DataTable, Figure
from refimpl.montecarlo import Settings, Statistic
from refimpl.window import Budget, Window, budget, interpolate, simulate
from refimpl.window.analytic import at_level, interpolation_weights

_CURVE_POINTS = 41


def add_levels(
    results: Results,
    window: Window,
    levels: Sequence[float],
    at: Sequence[float],
    unit: str,
    settings: Settings | None,
    document: bool,
) -> None:
    nodes = [at_level(window, level) for level in levels]
    budgets = [budget(node) for node in nodes]
    normal, exact = [b.U for b in budgets], [b.U_exact for b in budgets]
    for i, (level, analytic) in enumerate(zip(levels, budgets, strict=True)):
        where, subject = f"at {written(level)} {unit}".strip(), (f"level{i}",)
        label = f"Standard deviation {where}"
        results.add(f"level{i}.u", "u", label, unit, analytic.u, subject=subject)
        asked = Traits(subject=subject, feature=EXPANDED)
        results.add(f"level{i}.U", "U", f"Expanded uncertainty {where}", unit, analytic.U, **asked)
    for i, level in enumerate(at):
        label = f"Expanded uncertainty interpolated at {written(level)} {unit}".strip()
        asked = Traits(subject=(f"interpolated{i}",), feature=EXPANDED)
        results.add(
            f"interpolated{i}.U", "U", label, unit, interpolate(levels, normal, level), **asked
        )
    if document:
        results.tables.append(_table(levels, budgets, unit))
    if settings is None:
        return
    simulations = [simulate(node, settings.substream(i)) for i, node in enumerate(nodes)]
    halves = [
        ends(node, analytic, simulation.error, settings.trials)[2]
        for node, analytic, simulation in zip(nodes, budgets, simulations, strict=True)
    ]
    simulated = [half.simulated for half in halves]
    exact = [h.expected.value if h.expected else U for h, U in zip(halves, exact, strict=True)]
    noise = max(map(rounding, nodes))
    for i, simulation in enumerate(simulations):
        expected = halves[i].expected or Expectation(exact[i], EXACT_CONVOLUTION)
        uneven = uneven_quantisation(nodes[i], budgets[i])
        results.simulate(f"level{i}.u", simulation.u, second_order=uneven, rounding=noise)
        results.simulate(f"level{i}.U", simulated[i], expected=expected, rounding=noise)
    for i, level in enumerate(at):
        shares = zip(simulated, interpolation_weights(levels, level), strict=True)
        between = reduce(Statistic.plus, (node.scaled(weight) for node, weight in shares))
        expected = Expectation(interpolate(levels, exact, level), EXACT_CONVOLUTION)
        results.simulate(f"interpolated{i}.U", between, expected=expected, rounding=noise)
    results.figures.append(_figure(window, levels, normal, simulated, unit))


def _table(levels: Sequence[float], budgets: Sequence[Budget], unit: str) -> DataTable:
    return DataTable(
        title="Uncertainty against the output level",
        columns=["Level", "u", "U, Type A as one normal", "U, by exact convolution", "Unit"],
        unit_column=4,
        rows=[
            [written(z), b.u, b.U, b.U_exact, unit] for z, b in zip(levels, budgets, strict=True)
        ],
    )


def _figure(
    window: Window,
    levels: Sequence[float],
    analytic: Sequence[float],
    simulated: Sequence[Statistic],
    unit: str,
) -> Figure:
    grid = np.linspace(min(levels), max(levels), _CURVE_POINTS).tolist()
    curve = [budget(at_level(window, level)).U for level in grid]
    return Figure(
        caption_code=message("window.levels"),
        x=Axis(label="Output level", unit=unit),
        y=Axis(label="Expanded uncertainty", unit=unit),
        layers=[
            layer("line", "analytic", "Analytic", grid, curve),
            layer("dashed", "second", "Interpolated", levels, analytic),
            layer("points", "simulated", "Monte Carlo", levels, [s.value for s in simulated]),
        ],
    )
