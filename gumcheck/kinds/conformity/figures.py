"""The distributions against the limits."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np
from scipy.special import ndtr

from gumcheck.kinds.common import plots
from gumcheck.kinds.conformity.assessment import Assessment
from gumcheck.kinds.conformity.rounding import digits
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, Figure
from refimpl.arrays import Array
from refimpl.conformity import Production
from refimpl.exact import exact
from refimpl.montecarlo import Settings
from refimpl.rounding import round_result

_BINS, _SCORE, _MOST_TRIALS = 90, 3.3, 200_000
_REACH = 2.0  # in widths of the distribution: how far off a limit is still drawn
_FAR = 1000  # widths from zero, from which the axis shows differences

Draw = Callable[[np.random.Generator, int], Array]


def distributions(case: Assessment, unit: str, settings: Settings | None) -> list[Figure]:
    """Plot the item and the process; with neither, an item that is read on an acceptance limit."""
    figures = [_of_process(case, case.production, unit, settings)] if case.production else []
    if case.value is None and figures:
        return figures
    reading = [*case.acceptance.sides.values()][-1] if case.value is None else exact(case.value)
    measurement, origin = case.measurement, float(reading)
    ends = measurement.moved(0.0, np.array([measurement.shape.at(z) for z in (-2.6, 2.6)]), origin)
    item = _figure(
        message("conformity.item-figure", measured=case.value is not None),
        case,
        (reading, unit, ends + np.ptp(ends) * np.array([-0.2, 0.2])),
        lambda x: measurement.shape.score(measurement.deviation(0.0, x, origin)),
        lambda rng, count: measurement.moved(0.0, measurement.shape.draw(rng, count), origin),
        settings,
    )
    return [item, *figures]


def _of_process(
    case: Assessment, production: Production, unit: str, settings: Settings | None
) -> Figure:
    process = production.process
    place = process.origin, unit, process.at(np.array([-_SCORE, _SCORE]))
    caption = message("conformity.process-figure")
    return _figure(caption, case, place, process.score, process.draw, settings)


def _figure(
    caption: Message,
    case: Assessment,
    place: tuple[Fraction, str, Array],
    score: Callable[[Array], Array],
    draw: Draw,
    settings: Settings | None,
) -> Figure:
    """Plot a distribution. ``place`` is its values' origin, their unit, and their usual range."""
    origin, unit, (low, high) = place
    width, edges = high - low, np.linspace(low, high, _BINS + 1)
    is_far = abs(origin) > _FAR * width
    zero = round_result(float(origin), width, 1).estimate if is_far else Decimal()
    shift, layers = float(origin - Fraction(zero)), []
    if settings:
        values = draw(np.random.default_rng(settings.seed), min(settings.trials, _MOST_TRIALS))
        density = np.histogram(values[np.isfinite(values)], edges)[0] / values.size / np.diff(edges)
        layers.append(plots.layer("histogram", "simulated", "Monte Carlo", edges + shift, density))
    middles, density = (edges[1:] + edges[:-1]) / 2, np.diff(ndtr(score(edges))) / np.diff(edges)
    layers.append(plots.layer("line", "second", "Analytic", middles + shift, density))
    far = []
    for limits, tone, label, remark in (
        (case.tolerance, "analytic", "Tolerance limit", "conformity.tolerance-limit-far"),
        (case.acceptance, "limit", "Acceptance limit", "conformity.acceptance-limit-far"),
    ):
        reach = _REACH * width
        if near := [x for x in limits.about(origin) if low - reach <= x <= high + reach]:
            layers.append(plots.layer("vertical", tone, label, np.add(near, shift)))
        if len(near) < len(limits.sides):
            far.append(message(remark))
        if case.acceptance.sides == case.tolerance.sides:
            break
    label = f"True value − {digits(zero)} {unit}".strip() if zero else "True value"
    caption = message("conformity.caption", shown=caption, far=far)
    axis = Axis(label=label.replace("− -", "+ "), unit=unit)
    return Figure(caption_code=caption, x=axis, layers=layers)
