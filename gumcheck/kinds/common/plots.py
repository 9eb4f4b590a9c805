"""Figures as data for the record."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, SupportsFloat

from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, Figure, Layer
from refimpl.montecarlo import Intervals

_MOST_POINTS = 500


def layer(
    style: str, tone: str, label: str, x: Iterable[SupportsFloat], y: Iterable[SupportsFloat] = ()
) -> Layer:
    """Make one data set, stored to more digits than any plot can show."""
    x_values = [float(f"{float(v):.12g}") for v in x]
    y_values = [float(f"{float(v):.6g}") for v in y]
    fields: dict[str, Any] = {"style": style, "tone": tone, "label": label}
    return Layer(**fields, x=x_values, y=y_values)


def with_spread(
    style: str,
    tone: str,
    label: str,
    x: Iterable[SupportsFloat],
    y: Iterable[SupportsFloat],
    spread: Iterable[SupportsFloat],
) -> Layer:
    """Make points with error bars, or a line with a band. Its y may be far from zero."""
    y_values, spreads = (layer(style, tone, label, values).x for values in (y, spread))
    return layer(style, tone, label, x).model_copy(update={"y": y_values, "spread": spreads})


def thinned(label: str, count: int) -> tuple[str, range]:
    """Choose which of that many points to plot, and return a label that says so."""
    stride = -(-count // _MOST_POINTS)
    return label if stride == 1 else f"{label}, one in {stride}", range(0, count, stride)


def about_mean(what: str, number: str, deviations: Sequence[float], U: float, unit: str) -> Figure:
    """Plot values in the order observed, against the expanded uncertainty of their mean."""
    label, chosen = thinned(f"{what}s", len(deviations))
    return Figure(
        caption_code=message("common.about-mean", what=what),
        x=Axis(label=number),
        y=Axis(label="Deviation from mean", unit=unit),
        layers=[
            layer("band", "analytic", "± U of the mean", (1, len(deviations)), (U, U)),
            layer(
                "points", "second", label, (i + 1 for i in chosen), (deviations[i] for i in chosen)
            ),
        ],
    )


def distribution(
    caption: Message,
    axis: Axis,
    simulated: Intervals,
    analytic_ends: tuple[float, float] | None,
    cdf: Callable[[float], float] | None = None,
    label: str = "Analytic",
) -> list[Figure]:
    """Plot the histogram with the analytic density and both intervals; none for a constant."""
    edges = simulated.histogram.edges
    if not edges:
        return []
    layers = [layer("histogram", "simulated", "Monte Carlo", edges, simulated.histogram.density)]
    if cdf:
        bins = list(pairwise((edge, cdf(edge)) for edge in edges))
        middles = [(a + b) / 2 for (a, _), (b, _) in bins]
        density = [(q - p) / (b - a) for (a, p), (b, q) in bins]
        layers.append(layer("line", "analytic", f"{label} density", middles, density))
    if analytic_ends:
        layers.append(layer("vertical", "analytic", f"{label} interval", analytic_ends))
    ends = (simulated.low.value, simulated.high.value)
    layers.append(layer("vertical", "simulated", "Monte Carlo interval", ends))
    return [Figure(caption_code=caption, x=axis, layers=layers)]
