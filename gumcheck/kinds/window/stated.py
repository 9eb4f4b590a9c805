"""The statement and the budget of the algorithm's output."""

import math

from gumcheck.kinds import budgets, statements
from gumcheck.kinds.budgets import Term, Total
from gumcheck.kinds.statements import Statement
from gumcheck.record.schema import DataTable
from refimpl.window import Budget, Window


def budget_table(window: Window, found: Budget, centre: float, unit: str) -> DataTable:
    """One temperature drives both drifts; its sensitivity is their r.m.s. sum over the signal."""
    converter, k_a = window.converter, found.k_a
    u = converter.temperature_half_range / math.sqrt(3)
    drift = found.u_temperature / u if u else None
    terms = [
        Term(
            "Quantisation", "rectangular", found.u_quantisation_in, unit, k_a, found.u_quantisation
        ),
        Term("Noise", "normal", converter.noise, unit, k_a, found.u_noise),
        Term("Temperature (zero and slope)", "rectangular", u, "K", drift, found.u_temperature),
    ]
    total = Total(centre, found.u, unit, _factor(found), found.U_exact, math.inf)
    return budgets.table("Error budget at the output", terms, total)


def statement(window: Window, found: Budget, indication: float | None, unit: str) -> Statement:
    centre = found.estimate if indication is None else indication
    basis = f"u = {statements.amount(found.u, unit)}. The interval is by exact convolution."
    if window.signal_varies:
        basis += " It holds over all the windows of the signal, taken together."
    name = "Mean output" if window.signal_varies and indication is None else "Output"
    if name == "Mean output":
        basis += " The uncertainty is that of one output."
    result = statements.plus_minus(centre, found.U_exact, unit)
    coverage = statements.covers(_factor(found), window.coverage)
    return Statement(name, result, coverage, basis)


def _factor(found: Budget) -> float | None:
    return found.U_exact / found.u if found.u else None
