"""The validation of first order against the propagated distribution (JCGM 101 section 8)."""

import math
from collections.abc import Sequence

from gumcheck.kinds.base import written
from gumcheck.kinds.model.schema import ModelTable
from gumcheck.kinds.results import Expectation, Results
from gumcheck.record.schema import DataTable
from refimpl.model import Model, Normal, Output, Validation, validate
from refimpl.model.budget import coverage_factor
from refimpl.montecarlo import Statistic

_OUTCOMES = {True: "validated", False: "not validated", None: "too close to call"}

Ends = Sequence[tuple[Statistic, Expectation | None]]


def add(
    results: Results,
    problem: ModelTable,
    model: Model,
    name: str,
    first: Output,
    sd: float,
    ends: Ends,
    unit: str,
) -> None:
    """The decision is taken on the reference interval, which has less noise than the simulated."""
    if first.u is None or not (first.u or sd) or (k := _factor(model, first)) is None:
        return
    low, high = (Statistic(e.value, e.error) if e else simulated for simulated, e in ends)
    u, digits = first.u or sd, problem.digits
    decided = validate(first.estimate, k * first.u, u, low, high, digits)
    simulated = validate(first.estimate, k * first.u, u, ends[0][0], ends[1][0], digits)
    for key, (_, reference) in zip(("d_low", "d_high"), ends, strict=True):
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
        again = validate(first.estimate, k * second, u, low, high, digits)
        _add_decision(results, f"{name}.validated_second_order", f"{name}: second order", again)
    _say(results, model, name, decided, unit)
    results.for_document(lambda: _add_row(results, name, decided, unit))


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


def _say(results: Results, model: Model, name: str, found: Validation, unit: str) -> None:
    d, delta = max(found.d_low.value, found.d_high.value), found.tolerance
    amount, allowed = (f"{value:.2g} {unit}".strip() for value in (d, delta))
    off = f"an end of its interval is off by {amount}, against a tolerance of {allowed}"
    if found.validated is None:
        results.notes.append(f"First order is on the edge of validation for {name}: {off}.")
    elif not found.validated:
        results.warn(
            f"First-order propagation fails the validation of JCGM 101 section 8 for {name}: "
            f"{off}. Use the Monte Carlo interval.{_sampling_hint(model, name)}"
        )


def _sampling_hint(model: Model, name: str) -> str:
    parts = (part for source in model.depends_on[name] for part in model.inputs[source].parts)
    finite = any(isinstance(part, Normal) and part.dof < math.inf for part in parts)
    if finite and model.sampling != "student-t":
        return " Inputs with finite dof were sampled as normal; 'sampling' can make them t."
    return ""
