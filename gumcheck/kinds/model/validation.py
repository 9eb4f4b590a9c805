"""The validation of first order against the propagated distribution (JCGM 101 section 8)."""

from collections.abc import Mapping
from dataclasses import replace

from gumcheck.kinds.base import written
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.model.propagated import Propagated
from gumcheck.record.schema import DataTable, FirstOrder
from refimpl.model import Model, Output, Validation, validate
from refimpl.model.budget import coverage_factor

_OUTCOMES = {True: "validated", False: "not validated", None: "too close to call"}
_COLUMNS = ["Output", "Error of lower end", "Error of upper end", "Tolerance δ", "Unit", "Outcome"]


def add(
    results: Results,
    model: Model,
    name: str,
    first: Output,
    propagated: Propagated,
    digits: int,
    unit: str,
) -> Validation | None:
    """Validate an output's first-order interval; return None if it has none."""
    u, low, high = first.u or propagated.sd, propagated.low, propagated.high
    if first.u is None or not u or (k := _factor(model, first)) is None:
        return None
    decided = validate(first.estimate, k * first.u, u, low.best, high.best, digits)
    simulated = validate(first.estimate, k * first.u, u, low.simulated, high.simulated, digits)
    twin = results.by_name[f"{name}.low"].simulated
    for end, reference in (("low", low.expected), ("high", high.expected)):
        key, label = f"d_{end}", f"{name}: first order's error at the {end} end"
        results.add_simulated(f"{name}.{key}", "end-error", label, unit, subject=(name,))
        statistic = getattr(simulated, key)
        results.simulate(
            f"{name}.{key}",
            statistic if reference else statistic.without_error(),
            expected=reference and replace(reference, value=getattr(decided, key).value),
            rounding=twin.rounding if twin else 0.0,
        )
    _add_decision(results, name, "validated", "first", decided)
    if second := results.analytic.get(f"{name}.u_second_order"):
        again = validate(first.estimate, k * second, u, low.best, high.best, digits)
        _add_decision(results, name, "validated_second_order", "second", again)
    return decided


def outcome(first: Output, validation: Validation | None, sd: float | None) -> FirstOrder | None:
    """Return what a simulation, which gave ``sd``, shows of first order; None for a constant."""
    validated = validation.validated if validation else None
    if validated is False:
        return "refuted"
    if first.U is None:
        return "declined"
    if validated:
        return "validated"
    return "undecided" if first.u or sd else None


def table(validations: Mapping[str, Validation], units: Units) -> DataTable:
    rows: list[list[str | float]] = [
        [y, v.d_low.value, v.d_high.value, written(v.tolerance), units[y], _OUTCOMES[v.validated]]
        for y, v in validations.items()
    ]
    title = "Validation of first order (JCGM 101 section 8)"
    return DataTable(title=title, section="validation", columns=_COLUMNS, unit_column=4, rows=rows)


def _factor(model: Model, first: Output) -> float | None:
    """Return the k for the coverage probability, since a fixed k claims none."""
    if model.k is None:
        return first.k
    if first.dof is None:
        return None
    return coverage_factor(first.dof, model.coverage, model.dof_rounding)


def _add_decision(results: Results, name: str, key: str, order: str, outcome: Validation) -> None:
    if outcome.validated is not None:
        label = f"{name}: {order} order is validated"
        results.add_flag(f"{name}.{key}", label, outcome.validated, (name,))
