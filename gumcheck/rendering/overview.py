"""One picture of a whole validation: each check's difference over its tolerance, by source."""

import math
from collections import defaultdict
from collections.abc import Sequence

from matplotlib.figure import Figure as Canvas

from gumcheck.record.schema import Check, Comparison
from gumcheck.rendering.figures import as_image
from gumcheck.rendering.images import Image
from gumcheck.rendering.outline import Group

LEAST, MOST = 1e-3, 1e3  # a ratio beyond these is drawn at the edge
_MOST_ROWS = 30
_WIDTH, _ROW, _ABOVE, _BELOW = 6.8, 0.1, 0.18, 0.34  # in inches
_DIRECT = ("monte-carlo", "published", "closed-form")
_MARKS = {
    "agrees": ("o", "#1b6e3c", 1.7),
    "rounding": ("s", "#1d5fa8", 2.8),
    "erratum": ("D", "#7b3294", 2.8),
    "open": ("^", "#a35a00", 3.6),
    "expected to differ": ("v", "#56616d", 3.2),
    "fail": ("X", "#b71c1c", 5),
}


def ratio(check: Check) -> float | None:
    """Return a check's largest difference from our result, over its tolerance; None if none."""
    shown = (c for c in check.comparisons if c.of in _DIRECT or c.agrees != c.must_agree)
    return max(map(_ratio, shown), default=None)


def mark(check: Check) -> str:
    if check.status not in ("pass", "reproduced"):
        return check.status
    agrees = all(comparison.agrees for comparison in check.comparisons)
    return "agrees" if agrees else "expected to differ"


def draw(groups: Sequence[Group]) -> Image | None:
    rows = [(g.name, [check for case in g.cases for check in case.checks]) for g in groups]
    if len(rows) > _MOST_ROWS:
        rest = [check for _, checks in rows[_MOST_ROWS - 1 :] for check in checks]
        rows[_MOST_ROWS - 1 :] = [("Further sources", rest)]
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for row, (_, checks) in enumerate(rows):
        for number, check in enumerate(checks):
            if (largest := ratio(check)) is not None:
                spread = ((0.5 + number * 0.618034) % 1 - 0.5) * 0.6  # so that few hide another
                points[mark(check)].append(
                    (math.log10(min(max(largest, LEAST), MOST)), row + spread)
                )
    if not points:
        return None
    labels = [name[:31] + "…" * bool(name[31:]) for name, _ in rows]
    row_height = max(_ROW, min(0.3, 2.2 / len(rows)))
    size = _WIDTH, _ABOVE + row_height * len(rows) + _BELOW
    return as_image(size, lambda canvas: _plot(canvas, labels, points))


def _plot(canvas: Canvas, labels: list[str], points: dict[str, list[tuple[float, float]]]) -> None:
    height = canvas.get_figheight()
    axes = canvas.add_axes((0.24, _BELOW / height, 0.74, 1 - (_ABOVE + _BELOW) / height))
    axes.set(xlim=(-3.15, 3.15), ylim=(len(labels) - 0.5, -0.5))
    axes.barh(range(0, len(labels), 2), 6.3, 1, -3.15, color="#f0f3f6")
    axes.axvline(0, color="#1c232b", linewidth=0.8)
    for name, (marker, colour, size) in _MARKS.items():
        if name in points:
            x, y = zip(*points[name], strict=True)
            # Thousands of separate marks would be slow to lay out and to show.
            style = {"markersize": size, "markeredgewidth": 0, "rasterized": len(x) > 200}
            axes.plot(x, y, marker, color=colour, label=name, **style)  # type: ignore[arg-type]
    axes.set_yticks(range(len(labels)), labels, fontsize=6.5)
    axes.tick_params("y", length=0)
    ticks = ["≤ 0.001", "0.01", "0.1", "1", "10", "100", "≥ 1000"]
    axes.set_xticks(range(-3, 4), ticks, fontsize=7)
    axes.set_xlabel("Difference / tolerance", fontsize=7.5, labelpad=2)
    axes.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=len(_MARKS),
        fontsize=7,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0,
        markerscale=1.4,
    )


def _ratio(comparison: Comparison) -> float:
    difference = comparison.value - comparison.reference
    excess = max(difference, 0.0) if comparison.one_sided else abs(difference)
    return excess / comparison.tolerance if comparison.tolerance else math.inf if excess else 0.0
