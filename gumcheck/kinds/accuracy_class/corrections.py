"""The characteristics and the corrections, and how many of those the class does not cover."""

from gumcheck.files.notation import measure
from gumcheck.kinds.base import written
from gumcheck.kinds.common.plots import layer
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units, per
from gumcheck.record.schema import Axis, Figure
from refimpl.accuracy_class import Assessment, Characteristic

_LIMIT_OF_METHOD = (
    "The class is built on the uncertainty of the corrections' mean, not on their size, so it "
    "does not bound the instrument's error."
)


def with_standard(units: Units) -> Units:
    """The standards are in the unit of the indications unless they have their own."""
    return Units({"standard": units["indication"], **units.by_role})


def add(results: Results, curve: Characteristic, found: Assessment, units: Units) -> None:
    unit, x_unit = units["indication"], with_standard(units)["standard"]
    if curve.line:
        intercept, slope = map(float, curve.line)
        results.add("ideal.intercept", "Ideal characteristic, intercept", unit, intercept)
        results.add("ideal.slope", "Ideal characteristic, slope", per(unit, x_unit), slope)
    for name, way, branch in (("up", "rising", curve.up), ("down", "falling", curve.down)):
        rows = zip(branch.standards, branch.means, branch.corrections, strict=True)
        for i, (standard, mean, corrections) in enumerate(rows):
            where = f"{f'{written(float(standard))} {x_unit}'.strip()}, {way}"
            results.add(f"{name}{i}.mean", f"Mean indication at {where}", unit, float(mean))
            for j, p in enumerate(corrections):
                results.add(
                    f"{name}{i}.p{j}", f"Correction at {where}, pass {j + 1}", unit, float(p)
                )
    position, largest = map(float, curve.largest)
    count = len(curve.corrections)
    results.add("largest_correction", "Largest correction", unit, largest)
    results.add("largest_correction_at", "Standard at the largest correction", x_unit, position)
    results.add("corrections", "Number of corrections", "", count, exact=True)
    results.add("exceeding", "Corrections beyond the class limit", "", found.exceeding, exact=True)
    note = (
        f"{found.exceeding} of the {count} corrections exceed the class limit of "
        f"{measure(found.limit, unit)}; the largest is {measure(largest, unit)}."
    )
    _say(results, note, bool(found.exceeding))
    results.figures.append(_figure(curve, found.limit, unit, x_unit))


def add_summary(results: Results, largest: float | None, found: Assessment, unit: str) -> None:
    limit = measure(found.limit, unit)
    note = f"Without the corrections, those beyond the class limit of {limit} cannot be counted."
    if largest is not None:
        results.add("largest_correction", "Largest correction", unit, largest)
        outcome = "exceeds it." if largest > found.limit else "is within it."
        note += f" The largest, {measure(largest, unit)}, {outcome}"
    results.add("exceeding", "Corrections beyond the class limit", "", None, exact=True)
    _say(results, note, largest is None or largest > found.limit)


def _say(results: Results, note: str, exceeded: bool) -> None:
    claim = "The corrections lie within the class limit"
    results.assume(claim, f"{note} {_LIMIT_OF_METHOD}" * exceeded)
    if not exceeded:
        results.notes.append(note)


def _figure(curve: Characteristic, limit: float, unit: str, x_unit: str) -> Figure:
    ends = (curve.up.standards[0], curve.up.standards[-1])
    layers = [layer("band", "limit", "Class limit", ends, (limit, limit))]
    for way, branch, tone, line, marks in (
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
        layers.append(layer(line, tone, f"Mean, {way}", branch.standards, means))
        layers.append(layer(marks, tone, f"Passes, {way}", x, y))
    return Figure(
        caption="Hysteresis and corrections: each indication less the ideal characteristic, "
        "against the class limit.",
        x=Axis(label="Standard", unit=x_unit),
        y=Axis(label="Indication − ideal", unit=unit),
        layers=layers,
    )
