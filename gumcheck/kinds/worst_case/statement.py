"""The statement of a worst-case limit, and the terms that add up to it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from gumcheck.kinds.common.statements import Meaning, alone, amount, statement, with_unit
from gumcheck.record.messages import message
from gumcheck.record.statements import Budget, Stated, Term, Total
from refimpl.exact import dot, exact
from refimpl.rounding import Rounded, last_place, round_result
from refimpl.worst_case import Bounds, IndirectMeasurement, Limits, SeparateErrors


def state(arrangement: str, first_order: Limits, true: Bounds, unit: str) -> Stated:
    """State the result of one arrangement, with the true bound on its error."""
    name = f"Arrangement {arrangement}" if arrangement else "Result"
    estimate, limit = first_order.estimate, first_order.limit
    if true.size == math.inf:
        meaning = Meaning(message("worst-case.no-limit"))
        return statement(name, alone(estimate, unit), meaning, message("worst-case.unbounded"))
    basis = [message("worst-case.largest-error" if true.size else "worst-case.no-error")]
    if true.size and amount(true.size, "") != amount(limit, ""):
        basis += [message("worst-case.range", low=true.low, high=true.high, limit=limit, unit=unit)]
    meaning = Meaning(message("worst-case.limit-of-error"), "limits")
    return statement(name, with_unit(_rounded_up(estimate, true), unit), meaning, *basis)


def budget(
    arrangement: str,
    measurement: IndirectMeasurement,
    first_order: Limits,
    unit: str,
    unit_of: Callable[[str], str],
) -> Budget:
    """List the terms. They add as they are, so a share is of the limit and not of a variance."""
    limit = first_order.limit
    name = f"Terms of the limit ({arrangement})" if arrangement else "Terms of the limit"
    return Budget(
        name=name,
        title=message("common.budget-named", name=name),
        adds="limits",
        terms=[
            replace(term, share=100 * (term.contribution or 0.0) / limit if limit else None)
            for device in measurement.devices
            for term in _terms(measurement, first_order, device, unit_of)
        ],
        total=Total(first_order.estimate, limit, unit, k=None, U=None),
    )


def _terms(
    measurement: IndirectMeasurement,
    first_order: Limits,
    device: str,
    unit_of: Callable[[str], str],
) -> Iterator[Term]:
    """Yield the offset and gain that a device's readings share, then what each has (eq. 11)."""
    values = {name: r.value for name, r in measurement.readings.items() if r.device == device}
    errors, part = measurement.errors_of(device), first_order.by_device[device]
    k = {name: first_order.sensitivities[name] for name in values}
    if values and errors.offset:
        net = float(sum(map(exact, k.values()))) if part.offset else 0.0
        unit = unit_of(next(iter(values)))
        yield Term(f"{device}: offset", "", errors.offset, unit, net, part.offset, "")
    if values and errors.gain:
        net = float(dot(map(exact, k.values()), map(exact, values.values()))) if part.gain else 0.0
        yield Term(f"{device}: gain", "", errors.gain, "", net, part.gain, "")
    own = "linearity" if isinstance(measurement.devices[device], SeparateErrors) else "total error"
    for name, value in values.items():
        source, limit = f"{name} on {device}: {own}", errors.linearity_at(value)
        yield Term(source, "", limit, unit_of(name), k[name], abs(k[name]) * limit, "", value)


def _rounded_up(estimate: float, true: Bounds) -> Rounded:
    """Round so that the limit holds about the rounded estimate too.

    Floating-point error alone does not raise it.
    """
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
