"""The validation of first order against the propagated distribution (JCGM 101 section 8)."""

from gumcheck.kinds.base import written
from gumcheck.kinds.common.results import Expectation, Results
from gumcheck.kinds.model.propagated import Propagated
from gumcheck.record.schema import DataTable
from refimpl.model import Model, Output, Validation, validate
from refimpl.model.budget import coverage_factor

_OUTCOMES = {True: "validated", False: "not validated", None: "too close to call"}


def add(
    results: Results,
    model: Model,
    name: str,
    first: Output,
    found: Propagated,
    digits: int,
    unit: str,
) -> Validation | None:
    """None where first order has no interval to validate."""
    if first.u is None or not (first.u or found.sd) or (k := _factor(model, first)) is None:
        return None
    u, low, high = first.u or found.sd, found.low, found.high
    decided = validate(first.estimate, k * first.u, u, low.best, high.best, digits)
    simulated = validate(first.estimate, k * first.u, u, low.simulated, high.simulated, digits)
    for key, reference in (("d_low", low.expected), ("d_high", high.expected)):
        results.add_simulated(
            f"{name}.{key}", f"{name}: first order's error at the {key[2:]} end", unit
        )
        statistic, d = getattr(simulated, key), getattr(decided, key).value
        expected = reference and Expectation(d, reference.origin, reference.error, reference.exact)
        rounding = results.by_name[f"{name}.low"].simulated
        results.simulate(
            f"{name}.{key}",
            statistic if reference else statistic.without_error(),
            expected=expected,
            rounding=rounding.rounding if rounding else 0.0,
        )
    _add_decision(results, f"{name}.validated", f"{name}: first order", decided)
    if second := results.analytic.get(f"{name}.u_second_order"):
        again = validate(first.estimate, k * second, u, low.best, high.best, digits)
        _add_decision(results, f"{name}.validated_second_order", f"{name}: second order", again)
    results.for_document(lambda: _add_row(results, name, decided, unit))
    return decided


def _add_row(results: Results, name: str, found: Validation, unit: str) -> None:
    """One table holds the rows of all the outputs."""
    title = "Validation of first order (JCGM 101 section 8)"
    earlier = results.tables.pop().rows if results.tables[-1].title == title else []
    errors = (found.d_low.value, found.d_high.value)
    row: list[str | float] = [
        name,
        *errors,
        written(found.tolerance),
        unit,
        _OUTCOMES[found.validated],
    ]
    columns = [
        "Output",
        "Error of lower end",
        "Error of upper end",
        "Tolerance δ",
        "Unit",
        "Outcome",
    ]
    results.tables.append(DataTable(title=title, columns=columns, rows=[*earlier, row]))


def _factor(model: Model, first: Output) -> float | None:
    """The k for the coverage probability, since a fixed k claims none."""
    if model.k is None:
        return first.k
    return (
        None
        if first.dof is None
        else coverage_factor(first.dof, model.coverage, model.dof_rounding)
    )


def _add_decision(results: Results, name: str, label: str, found: Validation) -> None:
    if found.validated is not None:
        results.add_flag(name, f"{label} is validated", found.validated)
