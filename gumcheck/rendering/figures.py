"""Draw a record's figures."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from gumcheck.record.schema import Axis, Figure, Layer
from gumcheck.rendering import numbers
from gumcheck.rendering.images import Image, svg_image

_SIZE_INCHES, _AXES = (6.7, 2.45), (0.11, 0.17, 0.62, 0.8)
_COLOURS = {"analytic": "#17406d", "simulated": "#c8691b", "second": "#2b7f6b", "limit": "#8a94a0"}
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.parse_math": False,  # a label is the user's text, never markup
    "svg.hashsalt": "gumcheck",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
}


def draw(figure: Figure) -> Image:
    return as_image(_SIZE_INCHES, lambda canvas: _plot(canvas.add_axes(_AXES), figure))


def as_image(inches: tuple[float, float], paint: Callable[[Canvas], None]) -> Image:
    """Paint a figure in our own style, whatever the user's settings of matplotlib."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing", UserWarning)
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        canvas = Canvas(figsize=inches)
        paint(canvas)
        svg = io.BytesIO()
        canvas.savefig(svg, format="svg", dpi=300, metadata={"Date": None, "Creator": None})
    return svg_image(svg.getvalue(), 72 * inches[0])


def _plot(axes: Axes, figure: Figure) -> None:
    x_exponent = _exponent([x for layer in figure.layers for x in layer.x])
    if figure.y:
        y_exponent = _exponent([y for layer in figure.layers for y in layer.y])
        axes.set_ylabel(_label(figure.y, y_exponent))
    else:
        y_exponent, per = -x_exponent, numbers.scaled_unit(figure.x.unit, x_exponent)
        axes.set_ylabel(f"Probability density × {per}" if per else "Probability density")
    axes.set_xlabel(_label(figure.x, x_exponent))
    for layer in figure.layers:
        y, spread = (np.array(values) / 10.0**y_exponent for values in (layer.y, layer.spread))
        _draw_layer(axes, layer, np.array(layer.x) / 10.0**x_exponent, y, spread)
    if names := figure.x.names:
        axes.set_xticks(range(1, len(names) + 1), names, fontsize=6 if len(names) > 10 else 8)
    elif all(x.is_integer() for layer in figure.layers for x in layer.x):
        axes.locator_params("x", integer=not x_exponent)
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))


def _draw_layer(axes: Axes, layer: Layer, x: Any, y: Any, spread: Any) -> None:
    style: dict[str, Any] = {"color": _COLOURS[layer.tone], "label": layer.label}
    match layer.style:
        case "histogram":
            axes.stairs(y, x, fill=True, alpha=0.3, **style)
        case "band":
            axes.fill_between(x, -y, y, alpha=0.25, linewidth=0, **style)
        case "vertical":
            dashes: Any = "solid" if layer.tone == "analytic" else (0, (3, 3))
            transform = axes.get_xaxis_transform()
            axes.vlines(x, 0, 1, transform=transform, linestyles=dashes, linewidth=1, **style)
        case "points" if layer.spread:
            axes.errorbar(x, y, spread, fmt="o", linewidth=0.8, markersize=3, **style)
        case "line" if layer.spread:
            axes.plot(x, y, color=style["color"], linewidth=0.8)
            axes.fill_between(x, y - spread, y + spread, alpha=0.25, linewidth=0, **style)
        case _:
            marks = {"line": "-", "dashed": "--", "points": "o", "crosses": "x"}
            axes.plot(x, y, marks[layer.style], **style)


def _exponent(values: list[float]) -> int:
    return numbers.engineering_exponent(max(map(abs, values), default=0.0))


def _label(axis: Axis, exponent: int) -> str:
    unit = numbers.scaled_unit(axis.unit, exponent)
    if not unit:
        return axis.label
    return f"{axis.label} / ({unit})" if " " in unit or "/" in unit else f"{axis.label} / {unit}"
