"""The statement and the budget of the algorithm's output."""

import math
from decimal import Decimal

from gumcheck.kinds.common import budgets, statements
from gumcheck.kinds.common.budgets import Term, Total
from gumcheck.kinds.common.certificate import Certificate
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.statements import Statement
from gumcheck.kinds.window.ends import lattice_of
from gumcheck.record.schema import DataTable
from refimpl.rounding import Rounded
from refimpl.window import Budget, Window
from refimpl.window.lattice import Lattice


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


def add(
    results: Results,
    window: Window,
    found: Budget,
    indication: float | None,
    unit: str,
    certificate: Certificate,
) -> None:
    centre = found.estimate if indication is None else indication
    basis = f"u = {statements.amount(found.u, unit)}. The interval is by exact convolution."
    if window.signal_varies:
        basis += " It holds over all the windows of the signal, taken together."
    name = "Mean output" if window.signal_varies and indication is None else "Output"
    if name == "Mean output":
        basis += " The uncertainty is that of one output."
    rounded, k, how = certificate.rounded(centre, found.U_exact), _factor(found), ""
    if (lattice := lattice_of(window, found)) and (
        wider := _holding(lattice, rounded, centre, window.coverage)
    ) != rounded:
        how = (
            "The output takes few values, so the interval is widened until it holds enough of them."
        )
        rounded, k, basis = wider, float(wider.uncertainty) / found.u, f"{basis} {how}"
    basis += certificate.remark(float(rounded.uncertainty) if how else found.U_exact, unit)
    results.assume("The output's error is spread smoothly", allowed_for=how)
    coverage = statements.covers(k, window.coverage)
    results.state([Statement(name, statements.with_unit(rounded, unit), coverage, basis)])


def _holding(lattice: Lattice, rounded: Rounded, centre: float, coverage: float) -> Rounded:
    """Raised by its last digit, until it leaves out no more than a tenth too many."""
    half, shift = rounded.uncertainty, float(rounded.estimate) - centre
    digit = Decimal(1).scaleb(int(half.as_tuple().exponent))
    while float(half) < lattice.errors[-1]:
        reach = float(half) - lattice.blur
        if 1 - lattice.share_between(shift - reach, shift + reach) <= 1.1 * (1 - coverage):
            break
        half += digit
    return Rounded(rounded.estimate, half)


def _factor(found: Budget) -> float | None:
    return found.U_exact / found.u if found.u else None
