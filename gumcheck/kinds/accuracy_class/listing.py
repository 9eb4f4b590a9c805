"""The characteristics and every correction, as a document lists and draws them."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from gumcheck.kinds.accuracy_class.corrections import with_standard
from gumcheck.kinds.base import written
from gumcheck.kinds.common.budgets import heading
from gumcheck.kinds.common.plots import layer
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units, per
from gumcheck.record.schema import Axis, DataTable, Figure
from refimpl.accuracy_class import Characteristic

_MOST_DECIMALS = 15


def add(results: Results, curve: Characteristic, limit: Fraction, units: Units) -> None:
    """``limit`` is exact, so that a correction on it is not listed as beyond it."""
    unit, x_unit = units["indication"], with_standard(units)["standard"]
    decimals, place = _decimals(curve), ["Direction", heading("Standard", x_unit)]
    means, beyond = [], []
    for where, ideal, mean, indications, corrections in _points(curve):
        listed = ", ".join(_fixed(p, decimals + 1) + "*" * (p > limit) for p in corrections)
        means.append(
            [*where, *(_fixed(v, decimals + 1) for v in (ideal, mean, mean - ideal)), listed]
        )
        beyond += [
            [
                *where,
                str(j),
                _fixed(y, decimals),
                *(_fixed(v, decimals + 1) for v in (p, p - limit)),
            ]
            for j, (y, p) in enumerate(zip(indications, corrections, strict=True), 1)
            if p > limit
        ]
    if curve.line:
        intercept, slope = (f"{float(v):.9g}".replace("-", "−") for v in curve.line)
        rows = [["Intercept", intercept, unit], ["Slope", slope, per(unit, x_unit)]]
        columns = ["Parameter", "Value", "Unit"]
        results.tables.append(DataTable(title="Ideal characteristic", columns=columns, rows=rows))
    title = "Characteristics and corrections" + " (* beyond the class limit)" * bool(beyond)
    names = ("Ideal", "Mean indication", "Mean − ideal", "Corrections, by pass")
    columns = [*place, *(heading(name, unit) for name in names)]
    results.tables.append(DataTable(title=title, columns=columns, rows=means))
    if beyond:
        names_of_values = ("Indication", "Correction", "Excess")
        columns = [*place, "Pass", *(heading(name, unit) for name in names_of_values)]
        title = "Corrections that exceed the class limit"
        results.tables.append(DataTable(title=title, columns=columns, rows=beyond))
    results.figures.insert(0, _figure(curve, unit, x_unit))


def _points(
    curve: Characteristic,
) -> Iterator[tuple[list[str], Fraction, Fraction, tuple[Fraction, ...], tuple[Fraction, ...]]]:
    for way, branch in (("rising", curve.up), ("falling", curve.down)):
        places = ([way, written(float(x)).replace("-", "−")] for x in branch.standards)
        columns = (branch.ideal, branch.means, branch.indications, branch.corrections)
        yield from zip(places, *columns, strict=True)


def _decimals(curve: Characteristic) -> int:
    """As many as the indications were read to."""
    readings = [y for branch in (curve.up, curve.down) for row in branch.indications for y in row]
    exponents = (Decimal(written(float(y))).as_tuple().exponent for y in readings)
    return max(0, -min(map(int, exponents)))


def _fixed(value: Fraction, decimals: int) -> str:
    """A value that is not zero is never shown as zero."""
    if decimals > _MOST_DECIMALS:
        return f"{float(value):.6g}"
    steps = round(value * 10**decimals)
    text = f"{Decimal(f'{steps}e-{decimals}'):f}"
    return (text if steps or not value else f"{float(value):.1g}").replace("-", "−", value < 0)


def _figure(curve: Characteristic, unit: str, x_unit: str) -> Figure:
    up, down = curve.up, curve.down
    layers = [
        layer("line", "limit", "Ideal", up.standards, up.ideal),
        layer("points", "analytic", "Mean, rising", up.standards, up.means),
    ]
    if down.standards:
        layers.append(layer("crosses", "second", "Mean, falling", down.standards, down.means))
    return Figure(
        caption="The mean real characteristic and the ideal one.",
        x=Axis(label="Standard", unit=x_unit),
        y=Axis(label="Indication", unit=unit),
        layers=layers,
    )
