"""The characteristics and every correction, as a document lists and draws them."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from gumcheck.files.notation import heading
from gumcheck.kinds.accuracy_class.corrections import with_standard
from gumcheck.kinds.base import written
from gumcheck.kinds.common import Results, Units, per
from gumcheck.kinds.common.plots import layer
from gumcheck.record.messages import message
from gumcheck.record.schema import Axis, DataTable, Figure
from refimpl.accuracy_class import Characteristic

_MOST_DECIMALS = 15


def list_corrections(
    results: Results, curve: Characteristic, limit: Fraction, units: Units
) -> None:
    """Add the tables and the figure. ``limit`` is exact, so a correction on it is not beyond it."""
    unit, x_unit = units["indication"], with_standard(units)["standard"]
    decimals, place = _decimals(curve), ["Direction", heading("Standard", x_unit)]
    means, beyond = [], []
    for where, ideal, mean, indications, corrections in _points(curve):
        listed = ", ".join(_fixed(p, decimals + 1) + "*" * (p > limit) for p in corrections)
        means.append(
            [*where, *(_fixed(v, decimals + 1) for v in (ideal, mean, mean - ideal)), listed]
        )
        for number, (y, p) in enumerate(zip(indications, corrections, strict=True), 1):
            if p > limit:
                sizes = (_fixed(size, decimals + 1) for size in (p, p - limit))
                beyond.append([*where, str(number), _fixed(y, decimals), *sizes])
    if curve.line:
        intercept, slope = (f"{float(v):.9g}".replace("-", "−") for v in curve.line)
        rows = [["Intercept", intercept, unit], ["Slope", slope, per(unit, x_unit)]]
        table = _table("Ideal characteristic", ["Parameter", "Value", "Unit"], rows)
        results.tables.append(table.model_copy(update={"unit_column": 2}))
    title = "Characteristics and corrections" + " (* beyond the class limit)" * bool(beyond)
    names = ("Ideal", "Mean indication", "Mean − ideal", "Corrections, by pass")
    results.tables.append(_table(title, [*place, *(heading(name, unit) for name in names)], means))
    if beyond:
        values = (heading(name, unit) for name in ("Indication", "Correction", "Excess"))
        title = "Corrections that exceed the class limit"
        results.tables.append(_table(title, [*place, "Pass", *values], beyond))
    results.figures.insert(0, _figure(curve, unit, x_unit))


def _table(title: str, columns: list[str], rows: list[list[str]]) -> DataTable:
    return DataTable(title=title, section="characteristics", columns=columns, rows=rows)


def _points(
    curve: Characteristic,
) -> Iterator[tuple[list[str], Fraction, Fraction, tuple[Fraction, ...], tuple[Fraction, ...]]]:
    for direction, branch in (("rising", curve.up), ("falling", curve.down)):
        places = ([direction, written(float(x)).replace("-", "−")] for x in branch.standards)
        columns = (branch.ideal, branch.means, branch.indications, branch.corrections)
        yield from zip(places, *columns, strict=True)


def _decimals(curve: Characteristic) -> int:
    """Return as many decimals as the indications were read to."""
    readings = [y for branch in (curve.up, curve.down) for row in branch.indications for y in row]
    exponents = (Decimal(written(float(y))).as_tuple().exponent for y in readings)
    return max(0, -min(map(int, exponents)))


def _fixed(value: Fraction, decimals: int) -> str:
    """Format to that many decimals, except that a value that is not zero never shows as zero."""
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
        caption_code=message("accuracy-class.characteristics"),
        x=Axis(label="Standard", unit=x_unit),
        y=Axis(label="Indication", unit=unit),
        layers=layers,
    )
