"""The statement and the budget of the algorithm's output."""

import math
from decimal import Decimal

from gumcheck.kinds.common import Certificate, Results, budgets
from gumcheck.kinds.common.statements import expanded, statement, with_unit
from gumcheck.kinds.window.ends import lattice_of
from gumcheck.record import statements
from gumcheck.record.messages import message
from gumcheck.record.statements import Term, Total
from refimpl.rounding import Rounded
from refimpl.window import Budget, Window
from refimpl.window.lattice import Lattice


def output_budget(window: Window, budget: Budget, centre: float, unit: str) -> statements.Budget:
    """Return the budget. One temperature drives both drifts, so they are one term.

    Its sensitivity is their r.m.s. sum over the signal.
    """
    converter, k_a = window.converter, budget.k_a
    u = converter.temperature_half_range / math.sqrt(3)
    drift = budget.u_temperature / u if u else None
    terms = [
        Term(
            "Quantisation",
            "rectangular",
            budget.u_quantisation_in,
            unit,
            k_a,
            budget.u_quantisation,
        ),
        Term("Noise", "normal", converter.noise, unit, k_a, budget.u_noise),
        Term("Temperature (zero and slope)", "rectangular", u, "K", drift, budget.u_temperature),
    ]
    total = Total(centre, budget.u, unit, _factor(budget), budget.U_exact, math.inf)
    return budgets.budget("Error budget at the output", terms, total, title="common.budget-named")


def state(
    results: Results,
    window: Window,
    budget: Budget,
    centre: float,
    is_mean: bool,
    unit: str,
    certificate: Certificate,
) -> None:
    """State ``centre`` ± U. With ``is_mean``, it is the mean output of a signal that varies."""
    U, k, widened = budget.U_exact, _factor(budget), None
    rounded, lattice = certificate.rounded(centre, U), lattice_of(window, budget)
    if lattice and (wider := _widened(lattice, rounded, centre, window.coverage)) != rounded:
        rounded, U, widened = wider, float(wider.uncertainty), message("window.widened")
        k = U / budget.u
    results.assume(message("window.smooth"), allowed_for=widened)
    varies = window.signal_varies
    basis = message("window.basis", u=budget.u, unit=unit, varies=varies, is_mean=is_mean)
    name, remark = "Mean output" if is_mean else "Output", certificate.remark(U, unit)
    quoted, meaning = with_unit(rounded, unit), expanded(k, window.coverage)
    results.statements.append(statement(name, quoted, meaning, basis, widened, remark))


def _widened(lattice: Lattice, rounded: Rounded, centre: float, coverage: float) -> Rounded:
    """Raise U by its last digit, until it leaves out no more than a tenth too many."""
    half, shift = rounded.uncertainty, float(rounded.estimate) - centre
    digit = Decimal(1).scaleb(int(half.as_tuple().exponent))
    while float(half) < lattice.errors[-1]:
        reach = float(half) - lattice.blur
        if 1 - lattice.share_between(shift - reach, shift + reach) <= 1.1 * (1 - coverage):
            break
        half += digit
    return Rounded(rounded.estimate, half)


def _factor(budget: Budget) -> float | None:
    return budget.U_exact / budget.u if budget.u else None
