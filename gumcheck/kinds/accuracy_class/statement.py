"""The statement of the class, and the budgets and steps that lead to it."""

import math
from fractions import Fraction

from gumcheck.kinds.base import written
from gumcheck.kinds.common import Results, budget
from gumcheck.kinds.common.statements import Meaning, Quoted, amount, statement
from gumcheck.record.messages import message
from gumcheck.record.schema import DataTable
from gumcheck.record.statements import Budget, Term, Total
from refimpl.accuracy_class import Assessment, Instrument
from refimpl.accuracy_class.analytic import COVERAGE_FACTOR, Rounding, round_up


def series_budgets(assessment: Assessment, unit: str) -> list[Budget]:
    """Return the budgets of the two series. Eq. 4 counts the Type B components in each."""
    type_b = [
        Term(f"Type B component {i}", "rectangular", u, unit, 1.0, u, estimate="")
        for i, u in enumerate(assessment.type_b, 1)
    ]
    budgets = []
    for name, series in (
        ("the corrections", assessment.corrections),
        ("the repeats", assessment.repeats),
    ):
        u = series.u_a
        type_a = Term("Type A", "mean of a series", u, unit, 1.0, u, series.dof, estimate="")
        total = Total("", series.U / COVERAGE_FACTOR, unit, COVERAGE_FACTOR, series.U)
        budgets.append(budget(name, [type_a, *type_b], total))
    return budgets


def state(results: Results, instrument: Instrument, assessment: Assessment, unit: str) -> None:
    """State the class, its limit, and the Type B uncertainty that follows from it."""
    results.tables.append(_steps(instrument, assessment, unit))
    kappa, limit, u_b = assessment.accuracy_class, assessment.limit, assessment.u_b

    quoted = Quoted(f"{written(kappa)} %", kappa, None, "%", "ratio")
    meaning = Meaning(message("accuracy-class.fixed-k", k=COVERAGE_FACTOR))
    basis = message(
        "accuracy-class.rounded-index",
        index=assessment.index,
        digits=_index_digits(assessment, instrument.rounding),
        span=instrument.span,
        unit=unit,
        rounding=instrument.rounding,
    )
    results.statements.append(statement("Accuracy class", quoted, meaning, basis))

    quoted = Quoted(f"±{written(limit)} {unit}".strip(), 0.0, (-limit, limit), unit, "limit")
    meaning = Meaning(message("accuracy-class.limit"), "limits")
    count = results.analytic.get("corrections")
    basis = message("accuracy-class.exceeded-by", exceeding=assessment.exceeding, count=count)
    results.statements.append(statement("Class limit", quoted, meaning, basis))

    quoted = Quoted(amount(u_b, unit), float(amount(u_b, "")), None, unit, "u")
    meaning = Meaning(message("accuracy-class.standard-uncertainty"), k=1.0)
    basis = message("accuracy-class.rectangular")
    results.statements.append(statement("Type B uncertainty", quoted, meaning, basis))


def _steps(instrument: Instrument, assessment: Assessment, unit: str) -> DataTable:
    corrections, repeats, index = assessment.corrections.U, assessment.repeats.U, assessment.index
    rule = "a whole number" if index >= 1 else instrument.rounding.replace("-", " ")
    digits = _index_digits(assessment, instrument.rounding)
    steps: list[list[str | float | None]] = [
        ["Expanded uncertainty of the corrections", corrections, unit],
        ["Expanded uncertainty of the repeats", repeats, unit],
        ["Their root sum of squares", math.hypot(corrections, repeats), unit],
        ["Indication interval Yₘ", written(instrument.span), unit],
        ["Index κ′", f"{index:.{digits}g}" if digits else written(index), "%"],
        [f"Class κ: the index rounded up to {rule}", written(assessment.accuracy_class), "%"],
        ["Class limit", written(assessment.limit), unit],
        ["Type B uncertainty of the instrument", assessment.u_b, unit],
    ]
    columns = ["Step", "Value", "Unit"]
    return DataTable(
        title="Index and class", section="class", columns=columns, unit_column=2, rows=steps
    )


def _index_digits(assessment: Assessment, rule: Rounding) -> int | None:
    """Return digits enough to show why an index just above a boundary is in the next class.

    None stands for all that it has.
    """
    for digits in range(4, 17):
        shown = Fraction(f"{assessment.index:.{digits}g}")
        if float(round_up(shown**2, rule)) == assessment.accuracy_class:
            return digits
    return None
