"""The statement of a worst-case limit, and the terms that add up to it."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction

from gumcheck.kinds.common import budgets, statements
from gumcheck.kinds.common.budgets import Cell
from gumcheck.kinds.common.statements import Statement
from gumcheck.record.schema import DataTable
from refimpl.exact import dot, exact
from refimpl.rounding import Rounded, last_place, round_result
from refimpl.worst_case import Bounds, IndirectMeasurement, Limits, SeparateErrors

# Source, estimate, limit of its error, unit, sensitivity and contribution.
_Term = tuple[str, Cell, float, str, float, float]


def statement(name: str, found: Limits, true: Bounds, unit: str) -> Statement:
    quantity = f"Arrangement {name}" if name else "Result"
    if true.size == math.inf:
        basis = "The formula has no bound within the devices' limits."
        coverage = "No limit of error can be stated"
        return Statement(quantity, statements.alone(found.estimate, unit), coverage, basis)
    basis = "The largest error that the devices' stated limits allow, rounded up."
    if not true.size:
        basis = "The devices' errors cancel exactly, or there are none."
    elif statements.amount(true.size, "") != statements.amount(found.limit, ""):
        basis += (
            f" The error runs from {true.low:+.4g} to {f'{true.high:+.4g} {unit}'.strip()}; first "
            f"order gives ±{statements.amount(found.limit, unit)}."
        )
    return Statement(
        quantity,
        statements.with_unit(_rounded_up(found.estimate, true), unit),
        "A worst-case limit of error: it has no coverage factor and no coverage probability",
        basis,
    )


def budget_table(
    measurement: IndirectMeasurement,
    found: Limits,
    unit: str,
    unit_of: Callable[[str], str],
    suffix: str,
) -> DataTable:
    """Contributions add as they are, so a share is of the limit and not of a variance."""
    rows: list[list[Cell]] = [
        [*term, 100 * term[-1] / found.limit if found.limit else None]
        for device in measurement.devices
        for term in _terms(measurement, found, device, unit_of)
    ]
    whole = 100.0 if found.limit else None
    rows.append(["First-order limit", found.estimate, "", unit, "", found.limit, whole])
    columns = ["Input", "Estimate", "Limit of error", "Unit", "Sensitivity"]
    columns += [budgets.heading("Contribution", unit), "Share of the limit / %"]
    return DataTable(title=f"Terms of the limit{suffix}", columns=columns, rows=rows, role="budget")


def _terms(
    measurement: IndirectMeasurement, found: Limits, device: str, unit_of: Callable[[str], str]
) -> Iterator[_Term]:
    """Eq. 11: the offset and gain that a device's readings share, then what each has alone."""
    values = {name: r.value for name, r in measurement.readings.items() if r.device == device}
    errors, part, k = measurement.errors_of(device), found.by_device[device], found.sensitivities
    if values and errors.offset:
        total, unit = float(sum(exact(k[name]) for name in values)), unit_of(next(iter(values)))
        yield (
            f"{device}: offset",
            0.0,
            errors.offset,
            unit,
            total if part.offset else 0.0,
            part.offset,
        )
    if values and errors.gain:
        total = float(dot((exact(k[name]) for name in values), map(exact, values.values())))
        yield f"{device}: gain", 0.0, errors.gain, "", total if part.gain else 0.0, part.gain
    own = "linearity" if isinstance(measurement.devices[device], SeparateErrors) else "total error"
    for name, value in values.items():
        limit = errors.linearity_at(value)
        yield (
            f"{name} on {device}: {own}",
            value,
            limit,
            unit_of(name),
            k[name],
            abs(k[name]) * limit,
        )


def _rounded_up(estimate: float, true: Bounds) -> Rounded:
    """The limit holds about the rounded estimate too. Rounding error alone does not raise it."""
    if not true.size:
        return round_result(float(f"{estimate:.15g}"), 0.0)
    place = last_place(true.size)
    for step in (Fraction(10) ** place, Fraction(10) ** (place + 1)):
        shift = round(exact(estimate) / step) * step - exact(estimate)
        needed = max(exact(true.size), exact(true.high) - shift, shift - exact(true.low))
        if (steps := math.ceil(needed / step - Fraction(1, 10**9))) < 100:
            break
        place += 1
    return Rounded(Decimal(f"{round(exact(estimate) / step)}e{place}"), Decimal(f"{steps}e{place}"))
