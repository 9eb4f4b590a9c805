"""The characteristics and the corrections, and how many of those the class does not cover."""

from gumcheck.kinds.base import written
from gumcheck.kinds.common import Results, Traits, Units, per
from gumcheck.kinds.common.plots import layer
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, Figure
from refimpl.accuracy_class import Assessment, Characteristic


def with_standard(units: Units) -> Units:
    """Give the standards the unit of the indications, unless they have their own."""
    return Units({"standard": units["indication"], **units.by_role})


def add_passes(
    results: Results, curve: Characteristic, assessment: Assessment, units: Units
) -> None:
    unit, x_unit, limit = units["indication"], with_standard(units)["standard"], assessment.limit
    if curve.line:
        parameters = zip(("intercept", "slope"), (unit, per(unit, x_unit)), curve.line, strict=True)
        for key, its_unit, value in parameters:
            label = f"Ideal characteristic, {key}"
            results.add(f"ideal.{key}", "estimate", label, its_unit, float(value), subject=(key,))
    for name, direction, branch in (("up", "rising", curve.up), ("down", "falling", curve.down)):
        rows = zip(branch.standards, branch.means, branch.corrections, strict=True)
        for i, (standard, mean, corrections) in enumerate(rows):
            point, at = f"{name}{i}", f"{written(float(standard))} {x_unit}".strip()
            label = f"Mean indication at {at}, {direction}"
            traits = Traits(subject=(point,), u=limit)
            results.add(f"{point}.mean", "estimate", label, unit, float(mean), **traits)
            for j, p in enumerate(corrections):
                label = f"Correction at {at}, {direction}, pass {j + 1}"
                results.add(f"{point}.p{j}", "error", label, unit, float(p), subject=(point,))
    position, largest = map(float, curve.largest)
    count, exceeding = len(curve.corrections), assessment.exceeding
    _add_largest(results, largest, unit)
    label = "Standard at the largest correction"
    results.add("largest_correction_at", "estimate", label, x_unit, position, subject=("standard",))
    results.add("corrections", "count", "Number of corrections", "", count, exact=True)
    sizes = {"largest": largest, "limit": limit, "unit": unit}
    finding = message("accuracy-class.counted", exceeding=exceeding, count=count, **sizes)
    _add_exceeding(results, exceeding, finding, bool(exceeding))
    results.figures.append(_figure(curve, limit, unit, x_unit))


def add_summary(results: Results, largest: float | None, limit: float, unit: str) -> None:
    """Add what can be said where the corrections themselves are not given."""
    if largest is not None:
        _add_largest(results, largest, unit)
    finding = message("accuracy-class.uncounted", largest=largest, limit=limit, unit=unit)
    _add_exceeding(results, None, finding, largest is None or largest > limit)


def _add_largest(results: Results, largest: float, unit: str) -> None:
    label = "Largest correction"
    results.add("largest_correction", "error", label, unit, largest, feature="components")


def _add_exceeding(results: Results, count: int | None, finding: Message, fails: bool) -> None:
    label = "Corrections beyond the class limit"
    results.add("exceeding", "count", label, "", count, exact=True, feature="class")
    claim = message("accuracy-class.corrections-within")
    if fails:
        results.assume(claim, message("accuracy-class.limit-is-no-bound", finding=finding))
    else:
        results.assume(claim)
        results.notes.append(finding)


def _figure(curve: Characteristic, limit: float, unit: str, x_unit: str) -> Figure:
    ends = (curve.up.standards[0], curve.up.standards[-1])
    layers = [layer("band", "limit", "Class limit", ends, (limit, limit))]
    for direction, branch, tone, line, marks in (
        ("rising", curve.up, "analytic", "line", "points"),
        ("falling", curve.down, "second", "dashed", "crosses"),
    ):
        rows = list(
            zip(branch.standards, branch.ideal, branch.indications, branch.means, strict=True)
        )
        if not rows:
            continue
        x, y = zip(*((x, y - ideal) for x, ideal, ys, _ in rows for y in ys), strict=True)
        means = [mean - ideal for _, ideal, _, mean in rows]
        layers.append(layer(line, tone, f"Mean, {direction}", branch.standards, means))
        layers.append(layer(marks, tone, f"Passes, {direction}", x, y))
    return Figure(
        caption_code=message("accuracy-class.hysteresis"),
        x=Axis(label="Standard", unit=x_unit),
        y=Axis(label="Indication − ideal", unit=unit),
        layers=layers,
    )
