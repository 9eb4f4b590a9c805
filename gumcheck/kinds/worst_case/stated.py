"""The statement of a worst-case limit, and the terms that add up to it."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from gumcheck.kinds import budgets, statements
from gumcheck.kinds.budgets import Cell
from gumcheck.kinds.statements import Statement
from gumcheck.record.schema import DataTable
from refimpl.exact import dot, exact
from refimpl.rounding import Rounded, last_place, round_result
from refimpl.worst_case import IndirectMeasurement, Limits, SeparateErrors

# Source, estimate, limit of its error, unit, sensitivity and contribution.
_Term = tuple[str, Cell, float, str, float, float]


def statement(name: str, found: Limits, unit: str) -> Statement:
    return Statement(
        f"Arrangement {name}" if name else "Result",
        statements.with_unit(_rounded_up(found.estimate, found.limit), unit),
        "A worst-case limit of error: it has no coverage factor and no coverage probability",
        "To first order, with every device at its stated limit in the worst direction. "
        "The limit is rounded up.",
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
    rows.append(["Worst-case limit", found.estimate, "", unit, "", found.limit, whole])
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


def _rounded_up(estimate: float, limit: float) -> Rounded:
    """A bound that was rounded down would be none. Rounding error alone does not raise it."""
    nearest = round_result(estimate, limit)
    if nearest.uncertainty >= Decimal(f"{limit:.12g}"):
        return nearest
    return round_result(estimate, float(nearest.uncertainty + Decimal(1).scaleb(last_place(limit))))
