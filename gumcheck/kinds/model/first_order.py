"""The budget of each output and intermediate quantity, and their covariance."""

import math
from itertools import combinations

from gumcheck.kinds.results import Results
from gumcheck.kinds.units import Units, per, times
from gumcheck.record.schema import DataTable
from refimpl.model import Budget, Components, Model, Observations, Output
from refimpl.model.budget import dof_used
from refimpl.model.evaluation import rounding_bounds
from refimpl.rounding import round_result

_MOST_CORRELATED = 50  # quantities; beyond that, only the outputs' correlations are listed


def add(results: Results, model: Model, budget: Budget, units: Units, digits: int) -> None:
    rounding = rounding_bounds(model)
    for name in model.outputs:
        _add_quantity(results, name, budget[name], units[name], rounding[name])
        _add_expanded(results, model, name, budget[name], units[name], digits)
        _add_terms(results, model, name, budget[name], units)
    for name in model.intermediates:
        _add_quantity(results, name, budget[name], units[name], rounding[name])
    _add_inputs(results, model, units)
    few = len(budget.quantities) <= _MOST_CORRELATED
    for a, b in combinations(budget.quantities if few else model.outputs, 2):
        unit = times(units[a], units[b])
        results.add(f"r.{a}.{b}", f"Correlation of {a} and {b}", "", budget.correlation(a, b))
        results.add(f"cov.{a}.{b}", f"Covariance of {a} and {b}", unit, budget.covariance(a, b))
    statements = [
        [name, _statement(model, budget[name], units[name], digits)] for name in model.outputs
    ]
    results.tables.append(
        DataTable(title="Result", columns=["Output", "To first order"], rows=statements)
    )


def _add_quantity(
    results: Results, name: str, found: Output, unit: str, rounding: float = 0.0
) -> None:
    results.add(f"{name}.estimate", f"{name}: estimate", unit, found.estimate, rounding=rounding)
    results.add(
        f"{name}.u", f"{name}: standard uncertainty", unit, found.u, scale=_cancelled(found)
    )
    results.add_dof(f"{name}.dof", f"{name}: effective degrees of freedom", found.dof)
    if found.u is None:
        results.warn(f"First-order propagation cannot be used for {name}: {found.declined}.")
    elif found.declined:
        remedy = " Give a fixed k, list the inputs as 'joint', or use the Monte Carlo interval."
        results.warn(f"For {name} {found.declined}.{remedy * (found.k is None)}")


def _add_expanded(
    results: Results, model: Model, name: str, found: Output, unit: str, digits: int
) -> None:
    used = None if found.dof is None else dof_used(found.dof, model.dof_rounding)
    results.add_dof(f"{name}.dof_used", f"{name}: degrees of freedom used for k", used)
    results.add(f"{name}.k", f"{name}: coverage factor", "", found.k)
    results.add(
        f"{name}.U",
        f"{name}: expanded uncertainty",
        unit,
        found.U,
        scale=_cancelled(found) * (found.k or 0),
    )
    if found.U is None or found.u is None:
        return
    add_interval(
        results, f"{name}.first_order", f"{name}: first-order", unit, found.estimate, found.U
    )
    rounded = found.rounded(digits)
    for key, value in (
        ("estimate", rounded.estimate),
        ("u", round_result(found.estimate, found.u, digits).uncertainty),
        ("U", rounded.uncertainty),
    ):
        results.add(
            f"{name}.{key}_rounded", f"{name}: {key}, rounded", unit, float(value), exact=True
        )


def add_interval(
    results: Results, name: str, label: str, unit: str, centre: float, U: float
) -> None:
    results.add(f"{name}_low", f"{label} interval, lower end", unit, centre - U)
    results.add(f"{name}_high", f"{label} interval, upper end", unit, centre + U)


def _add_terms(results: Results, model: Model, name: str, found: Output, units: Units) -> None:
    if found.u is None:
        return
    for source in model.inputs:
        c, unit = found.sensitivities.get(source), per(units[name], units[source])
        value = c if source in model.depends_on[name] else 0.0
        u = model.inputs[source].standard_uncertainty
        scale = found.u / u if u and not value else 0.0  # at which this input alone would give u
        results.add(
            f"{name}.c.{source}", f"{name}: sensitivity to {source}", unit, value, scale=scale
        )
    rows: list[tuple[str | float | None, ...]] = []
    for source, part in found.contributions.items():
        label, stated = f"{name}: contribution of {source}", model.inputs[source]
        results.add(f"{name}.contribution.{source}", label, units[name], part)
        share = 100 * (part / found.u) ** 2 if found.u else None
        c = found.sensitivities[source]
        u = stated.standard_uncertainty
        rows.append((source, u, units[source], _dof(stated.dof), c, part, share))
    parts = found.contributions
    if any(not parts.keys().isdisjoint(model.correlated.of[source]) for source in parts):
        rest = 100 - 100 * (math.hypot(*parts.values()) / found.u) ** 2 if found.u else None
        rows.append(("Correlation terms", "", "", "", "", "", rest))
    heading = f"Contribution / {units[name]}" if units[name] else "Contribution"
    results.tables.append(
        DataTable(
            title=f"Budget of {name}",
            columns=["Input", "u", "Unit", "dof", "Sensitivity", heading, "Share of variance / %"],
            rows=[*rows, ("Combined", "", "", _dof(found.dof), "", found.u, "")],
        )
    )


def _add_inputs(results: Results, model: Model, units: Units) -> None:
    """The inputs whose estimate and uncertainty are themselves computed."""
    for name, stated in model.inputs.items():
        if isinstance(stated, Observations | Components):
            found = Output(float(stated.estimate), stated.standard_uncertainty, dof=stated.dof)
            _add_quantity(results, name, found, units[name])
    for names in model.joint:
        for a, b in combinations(names, 2):
            r = float(model.correlated.of[a].get(b, 0))
            results.add(f"r.{a}.{b}", f"Correlation of {a} and {b}", "", r)


def _cancelled(found: Output) -> float:
    """Where correlation cancels the contributions, double precision keeps only their √ε."""
    total = math.fsum(found.contributions.values())
    return 2 * total if (found.u or 0.0) < 1e-4 * total else 0.0


def _dof(dof: float | None) -> str:
    return "–" if dof is None else "∞" if dof == math.inf else f"{dof:.4g}"


def _statement(model: Model, found: Output, unit: str, digits: int) -> str:
    if found.u is None:
        return f"{found.estimate:.9g} {unit}, with no first-order uncertainty"
    if found.U is None:
        rounded = round_result(found.estimate, found.u, digits)
        return f"{_with_unit(str(rounded), unit)}, the standard uncertainty; k is declined"
    covers = "" if model.k else f", for a coverage probability of {100 * model.coverage:g} %"
    return f"{_with_unit(str(found.rounded(digits)), unit)}, k = {found.k:.3g}{covers}"


def _with_unit(text: str, unit: str) -> str:
    bracketed = text if text.startswith("(") else f"({text})"
    return f"{bracketed} {unit}" if unit else text
