"""Beyond the first-order budget: second order, other evaluations, and coverage regions."""

import math
from collections.abc import Collection
from functools import reduce

from gumcheck.kinds.common import About, Results, Units, power, times
from gumcheck.kinds.model.first_order import add_interval
from gumcheck.kinds.model.workspace import Workspace
from refimpl.model import Budget, Model, Output, SecondOrder, linear, second_order
from refimpl.model.alternatives import by_differences, by_rows
from refimpl.model.evaluation import degrees
from refimpl.model.regions import regions
from refimpl.model.sources import sources_of
from refimpl.rounding import numerical_tolerance

# The second-order terms take a pass through the model for each input, so their cost is the product.
_AFFORDABLE_STEPS = 10_000


def add(work: Workspace, unsimulated: Collection[str]) -> None:
    """Add these results. Only second order can test first order in the ``unsimulated`` outputs."""
    problem, model, budget, units, results = work
    _add_second_order(work, unsimulated)
    _add_posterior(results, model, budget, units)
    for name, u in by_differences(model).items() if problem.differences else ():
        quantity, unit = results.about(name), units[name]
        quantity.add("u_differences", "u", "u by finite differences", unit, u)
        if (k := budget[name].k) is not None:
            quantity.add("U_differences", "U", "U by finite differences", unit, k * u)
    for name, rows in by_rows(model).items() if problem.by_rows else ():
        quantity, unit = results.about(name), units[name]
        quantity.add("estimate_by_rows", "estimate", "mean of the rows", unit, rows.estimate)
        quantity.add("u_by_rows", "u", "u from the rows", unit, rows.u)
    if problem.regions:
        _add_regions(results, model, budget, units)


def _add_second_order(work: Workspace, unsimulated: Collection[str]) -> None:
    problem, model, budget, units, results = work
    curved = [name for name, degree in degrees(model, model.uncertain).items() if degree > 1]
    cost = len(model.uncertain) * sum(len(formula.steps) for formula in model.formulas.values())
    wanted = problem.second_order
    if wanted is None:
        wanted = not curved or cost <= _AFFORDABLE_STEPS
    computed = second_order(model) if wanted else {}
    for name, terms in computed.items():
        _add_terms(results.about(name), budget[name], terms, units[name])
    for name in curved:
        u, terms_of = budget[name].u if name in unsimulated else None, computed.get(name)
        second = terms_of.u if terms_of else None
        if u is not None and (u == 0 or (terms_of and _differs(u, second, problem.digits))):
            results.warn("model.second-order-differs", name=name, u=u, second=second)
        elif not (terms_of or problem.second_order) and u is not None:
            results.note("model.first-order-untested", name=name)
    for name in model.outputs if problem.second_order else ():
        if name not in computed:
            results.note("model.no-second-order", name=name)


def _differs(u: float, second: float | None, digits: int) -> bool:
    return second is None or abs(second - u) > numerical_tolerance(u, digits)


def _add_terms(quantity: About, first: Output, second: SecondOrder, unit: str) -> None:
    quantity.add("u_second_order", "u", "u to second order", unit, second.u)
    if second.u is not None and first.k is not None:
        quantity.add("U_second_order", "U", "U to second order", unit, first.k * second.u)
        add_interval(quantity, "second", unit, first.estimate, first.k * second.u)
    for (a, b), term in second.terms.items():
        key, meaning = f"second_order_term.{a}.{b}", f"second-order variance from {a} and {b}"
        subject = (quantity.subject, a, b)
        quantity.add(key, "variance", meaning, power(unit, 2), term, subject=subject)


def _add_posterior(results: Results, model: Model, budget: Budget, units: Units) -> None:
    """Add u to first order, from the standard deviations of the t distributions sampled."""
    sources = sources_of(model)
    if all(source.tail_index == math.inf for source in sources):
        return
    for name in model.outputs:
        c, meaning = budget[name].sensitivities, "u with the t distributions' spread"
        variance = math.inf if budget[name].u is None else linear.covariance(sources, c, c)
        u = math.sqrt(max(variance, 0)) if variance < math.inf else None
        results.about(name).add("u_posterior", "u", meaning, units[name], u)


def _add_regions(results: Results, model: Model, budget: Budget, units: Units) -> None:
    covered = regions(budget, list(model.outputs), model.coverage)
    unit = reduce(times, (units[name] for name in model.outputs), "")
    for shape in ("ellipse", "rectangle"):
        k, volume = (getattr(covered, f"{key}_{shape}", None) for key in ("k", "volume"))
        results.add(f"region.k_{shape}", "k", f"Coverage factor of the {shape}", "", k)
        results.add(f"region.volume_{shape}", "volume", f"Volume of the {shape}", unit, volume)
    if covered is None or covered.k_ellipse is None:
        results.note("model.no-ellipse")
