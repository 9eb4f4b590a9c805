"""The statement of the class, and the budgets and steps that lead to it."""

import math
from fractions import Fraction

from gumcheck.kinds.base import written
from gumcheck.kinds.common import budgets
from gumcheck.kinds.common.budgets import Term, Total
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.statements import Quoted, Statement, amount
from gumcheck.record.schema import DataTable
from refimpl.accuracy_class import Assessment, Instrument
from refimpl.accuracy_class.analytic import COVERAGE_FACTOR, Rounding, round_up


def budget_tables(found: Assessment, unit: str) -> list[DataTable]:
    """Eq. 4 counts the Type B components in each of the two series."""
    type_b = [
        Term(f"Type B component {i}", "rectangular", u, unit, 1.0, u, estimate="")
        for i, u in enumerate(found.type_b, 1)
    ]
    tables = []
    for name, series in (("corrections", found.corrections), ("repeats", found.repeats)):
        type_a = Term(
            "Type A", "mean of a series", series.u_a, unit, 1.0, series.u_a, series.dof, ""
        )
        total = Total("", series.U / COVERAGE_FACTOR, unit, COVERAGE_FACTOR, series.U)
        tables.append(budgets.table(f"Budget of the {name}", [type_a, *type_b], total))
    return tables


def add(results: Results, instrument: Instrument, found: Assessment, unit: str) -> None:
    expanded = math.hypot(found.corrections.U, found.repeats.U)
    rule = "a whole number" if found.index >= 1 else instrument.rounding.replace("-", " ")
    index = _index(found, instrument.rounding)
    steps: list[list[str | float | None]] = [
        ["Expanded uncertainty of the corrections", found.corrections.U, unit],
        ["Expanded uncertainty of the repeats", found.repeats.U, unit],
        ["Their root sum of squares", expanded, unit],
        ["Indication interval Yₘ", written(instrument.span), unit],
        ["Index κ′", index, "%"],
        [f"Class κ: the index rounded up to {rule}", written(found.accuracy_class), "%"],
        ["Class limit", written(found.limit), unit],
        ["Type B uncertainty of the instrument", found.u_b, unit],
    ]
    columns = ["Step", "Value", "Unit"]
    results.tables.append(DataTable(title="Index and class", columns=columns, rows=steps))
    span = f"{written(instrument.span)} {unit}".strip()
    rows = [
        Statement(
            "Accuracy class",
            Quoted(f"{written(found.accuracy_class)} %", found.accuracy_class),
            f"From uncertainties expanded with k = {COVERAGE_FACTOR}, which the method fixes: no "
            "coverage probability is claimed",
            f"The index, {index} % of {span}, rounded up to {rule}.",
        ),
        Statement(
            "Class limit",
            Quoted(f"±{written(found.limit)} {unit}".strip(), 0.0, (-found.limit, found.limit)),
            "A limit: it has no coverage factor, and does not bound the instrument's error",
            _exceeding(results),
        ),
        Statement(
            "Type B uncertainty",
            Quoted(amount(found.u_b, unit), float(amount(found.u_b, ""))),
            "A standard uncertainty: k = 1",
            "Of one indication, were its error rectangular within the class limit.",
        ),
    ]
    results.state(rows)


def _exceeding(results: Results) -> str:
    exceeding, count = (results.analytic.get(name) for name in ("exceeding", "corrections"))
    if exceeding is None:
        return "The corrections were not given, so those that exceed it cannot be counted."
    how_many = f"{exceeding:.0f}" if exceeding else "none"
    return f"It is exceeded by {how_many} of the {count:.0f} corrections."


def _index(found: Assessment, rule: Rounding) -> str:
    """With digits enough to show why an index just above a boundary is in the next class."""
    for digits in range(4, 17):
        text = f"{found.index:.{digits}g}"
        if float(round_up(Fraction(text) ** 2, rule)) == found.accuracy_class:
            return text
    return written(found.index)
