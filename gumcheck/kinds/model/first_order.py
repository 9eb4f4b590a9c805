"""The first-order results and budget of each output and intermediate quantity."""

import math
from collections.abc import Collection
from decimal import Decimal
from itertools import combinations

from gumcheck.kinds.common import About, Certificate, Results, Traits, Units, budgets, per, times
from gumcheck.kinds.model.workspace import Workspace
from gumcheck.record import statements
from gumcheck.record.messages import message
from gumcheck.record.roles import Role
from refimpl.model import Components, Model, Observations, Output
from refimpl.model.budget import dof_used
from refimpl.model.evaluation import rounding_bounds
from refimpl.rounding import round_result

_MOST_CORRELATED = 50  # quantities; beyond that, only the outputs' correlations are listed
_EXPANDED, _CORRELATION = "coverage factor and U", "correlation of results"
_MOMENTS = "mean and standard deviation"


def add_results(work: Workspace, wanted: Collection[str] | None = None) -> None:
    """Add the first-order results. Terms and pairs whose names are not ``wanted`` are left out."""

    def is_wanted(*names: str) -> bool:
        return wanted is None or any(name in wanted for name in names)

    problem, model, budget, units, results = work
    rounding = rounding_bounds(model)
    for y in model.outputs:
        _add_quantity(results.about(y), budget[y], units[y], rounding[y])
        _add_expanded(results.about(y), model, budget[y], units[y], problem.certificate_of(y))
        if any(is_wanted(f"{y}.c.{x}", f"{y}.contribution.{x}") for x in model.inputs):
            _add_terms(results.about(y), model, budget[y], units)
    for name in model.intermediates:
        _add_quantity(results.about(name), budget[name], units[name], rounding[name])
    _add_inputs(results, model, units)
    few = len(budget.quantities) <= _MOST_CORRELATED
    for a, b in combinations(budget.quantities if few else model.outputs, 2):
        if is_wanted(f"r.{a}.{b}", name := f"cov.{a}.{b}"):
            _add_correlation(results, a, b, budget.correlation(a, b))
            label, unit = f"Covariance of {a} and {b}", times(units[a], units[b])
            results.add(name, "covariance", label, unit, budget.covariance(a, b), subject=(a, b))


def _add_correlation(results: Results, a: str, b: str, r: float | None) -> None:
    results.add(
        f"r.{a}.{b}",
        "correlation",
        f"Correlation of {a} and {b}",
        "",
        r,
        subject=(a, b),
        feature=_CORRELATION,
        simulated_feature=_CORRELATION,
    )


def _add_quantity(quantity: About, output: Output, unit: str, rounding: float = 0.0) -> None:
    quantity.add(
        "estimate",
        "estimate",
        "estimate",
        unit,
        output.estimate,
        rounding=rounding,
        feature="estimate",
        simulated_feature=_MOMENTS,
    )
    quantity.add(
        "u",
        "u",
        "standard uncertainty",
        unit,
        output.u,
        # Where there is none, an uncertainty that is lost in the estimate's last bit is as good.
        rounding=rounding if output.u == 0 else 0.0,
        scale=_cancelled(output),
        feature="standard uncertainty",
        simulated_feature=_MOMENTS,
    )
    meaning = "effective degrees of freedom"
    quantity.add("dof", "dof", meaning, "", output.dof, feature="degrees of freedom")
    name, cause = quantity.subject, output.declined
    if output.u is None:
        why = message("model.no-derivatives", name=name, cause=cause)
        quantity.results.assume(message("model.has-derivatives", name=name), why)
    elif cause:
        why = message("model.no-effective-dof", name=name, cause=cause, k=output.k)
        quantity.results.assume(message("model.independent-uncertainties", name=name), why)


def _add_expanded(
    quantity: About, model: Model, output: Output, unit: str, certificate: Certificate
) -> None:
    used = None if output.dof is None else dof_used(output.dof, model.dof_rounding)
    quantity.add("dof_used", "dof", "degrees of freedom used for k", "", used)
    quantity.add("k", "k", "coverage factor", "", output.k, feature=_EXPANDED)
    u, k = quantity.results.by_name[f"{quantity.subject}.u"], output.k or 0
    traits = Traits(rounding=u.rounding * k, scale=u.scale * k, feature=_EXPANDED)
    quantity.add("U", "U", "expanded uncertainty", unit, output.U, **traits)
    if output.U is None or output.u is None:
        return
    add_interval(quantity, "first", unit, output.estimate, output.U)
    if certificate.cmc:
        floored = max(output.U, certificate.cmc)
        quantity.add("U_floored", "U", "the larger of U and the CMC", unit, floored)
    rounded = certificate.rounded(output.estimate, output.U)
    u_rounded = round_result(output.estimate, output.u, certificate.digits).uncertainty
    figures: dict[Role, Decimal] = {
        "estimate": rounded.estimate,
        "u": u_rounded,
        "U": rounded.uncertainty,
    }
    for role, value in figures.items():
        quantity.add(f"{role}_rounded", role, f"{role}, rounded", unit, float(value), exact=True)


def add_interval(quantity: About, order: str, unit: str, centre: float, U: float) -> None:
    """Add the ends of the interval to the "first" or "second" ``order``."""
    for key, side, end in (("low", "lower", centre - U), ("high", "upper", centre + U)):
        meaning = f"{order}-order interval, {side} end"
        quantity.add(f"{order}_order_{key}", "interval-end", meaning, unit, end)


def _add_terms(quantity: About, model: Model, output: Output, units: Units) -> None:
    if output.u is None:
        return
    y = quantity.subject
    for x, distribution in model.inputs.items():
        c = output.sensitivities.get(x) if x in model.depends_on[y] else 0.0
        u = distribution.standard_uncertainty
        quantity.add(
            f"c.{x}",
            "sensitivity",
            f"sensitivity to {x}",
            per(units[y], units[x]),
            c,
            subject=(y, x),
            scale=output.u / u if u and not c else 0.0,  # at which this input alone would give u
            feature="sensitivities",
        )
    for x, part in output.contributions.items():
        key, meaning = f"contribution.{x}", f"contribution of {x}"
        quantity.add(key, "contribution", meaning, units[y], part, subject=(y, x))


def budget_of(work: Workspace, name: str) -> statements.Budget:
    """Return an output's budget. Where first order is declined, its terms have no contribution."""
    model, output, units = work.model, work.budget[name], work.units
    parts, uncertain = output.contributions, model.uncertain
    sources = [x for x in uncertain if x in model.depends_on[name]] if output.u is None else parts
    terms = [
        statements.Term(
            source,
            work.problem.inputs[source].shape_name(),
            model.inputs[source].standard_uncertainty,
            units[source],
            output.sensitivities.get(source),
            parts.get(source),
            model.inputs[source].dof,
            float(model.inputs[source].estimate),
        )
        for source in sources
    ]
    total = statements.Total(output.estimate, output.u, units[name], output.k, output.U, output.dof)
    correlated = any(not parts.keys().isdisjoint(model.correlated.of[source]) for source in parts)
    return budgets.budget(name, terms, total, correlated)


def _add_inputs(results: Results, model: Model, units: Units) -> None:
    """Add the inputs whose estimate and uncertainty are themselves computed."""
    for name, stated in model.inputs.items():
        if isinstance(stated, Observations | Components):
            computed = Output(float(stated.estimate), stated.standard_uncertainty, dof=stated.dof)
            _add_quantity(results.about(name), computed, units[name])
    for names in model.joint:
        for a, b in combinations(names, 2):
            _add_correlation(results, a, b, float(model.correlated.of[a].get(b, 0)))


def _cancelled(output: Output) -> float:
    """Return the scale of a u whose contributions cancel: double precision keeps only their √ε."""
    total = math.fsum(output.contributions.values())
    return 2 * total if (output.u or 0.0) < 1e-4 * total else 0.0
