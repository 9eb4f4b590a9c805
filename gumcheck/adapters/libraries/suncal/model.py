"""The model kind, by ``suncal.Model``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import suncal
from suncal.uncertainty.variables import RandomVariable

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries._stated import (
    Answer,
    Table,
    answers,
    coverage,
    is_simulated,
    why_no_coverage_factor,
)
from gumcheck.adapters.libraries.suncal import formulas, inputs

Found = Iterator[tuple[str, Answer]]


def solve(request: Table) -> dict[str, Answer]:
    if "covariance" in request["problem"]:
        raise Unsupported("a model takes correlation coefficients, not a covariance matrix")
    if request["trees"].keys() & request["problem"]["inputs"].keys():
        raise Unsupported("inputs are not declared, so a name cannot be declared twice")
    model = suncal.Model(*(formulas.equation(*item) for item in request["trees"].items()))
    variables = {
        name: inputs.measure(model.var(name) or RandomVariable(), stated, inputs.sampling(request))
        for name, stated in request["problem"]["inputs"].items()
    }
    inputs.correlate(model.variables, request)
    if is_simulated(request):
        return answers(request, dict(_monte_carlo(model, request)).get)
    found = dict([*_of_inputs(model, variables), *_first_order(model, request["problem"])])
    return answers(request, found.get)


def _of_inputs(model: Any, variables: Table) -> Found:
    for x, variable in variables.items():
        yield f"{x}.estimate", variable.expected
        yield f"{x}.u", variable.uncertainty
        yield f"{x}.dof", variable.degrees_freedom
    for a in model.varnames:
        for b in model.varnames:
            yield f"r.{a}.{b}", model.variables.get_correlation_coeff(a, b)


def _first_order(model: Any, problem: Table) -> Found:
    result = model.calculate_gum()
    absent = Unsupported("the input is not a variable of the formulas as suncal reads them")
    sensitivities = result.sensitivity()
    for y, expanded in result.expanded(conf=coverage(problem), k=problem.get("k")).items():
        lacking = why_no_coverage_factor(problem, result.degf[y])
        yield f"{y}.estimate", result.expected[y]
        yield f"{y}.u", result.uncertainty[y]
        yield f"{y}.dof", result.degf[y]
        yield f"{y}.k", lacking or expanded.k
        yield f"{y}.U", lacking or expanded.uncertainty
        yield from ((f"{y}.c.{x}", sensitivities[y].get(x, absent)) for x in problem["inputs"])
    if model.varnames:
        yield from _pairs("r", result.correlation())
        yield from _pairs("cov", result.covariance())


def _monte_carlo(model: Any, request: Table) -> Found:
    result, p = model.monte_carlo(samples=request["trials"]), coverage(request["problem"])
    asked = request["quantities"]
    for y in request["problem"]["outputs"]:
        yield f"{y}.estimate", result.expected[y]
        yield f"{y}.u", result.uncertainty[y]
        for prefix, shortest in ((f"{y}.", False), (f"{y}.shortest_", True)):
            if f"{prefix}low" in asked or f"{prefix}high" in asked:
                interval = result.expand(y, conf=p, shortest=shortest)
                yield from ((f"{prefix}low", interval.low), (f"{prefix}high", interval.high))
        if f"{y}.k" in asked:
            yield f"{y}.k", result.expand(y, conf=p, k=request["problem"].get("k")).k
    if any(name.startswith(("r.", "cov.")) and name.count(".") == 2 for name in asked):
        yield from _pairs("r", result.correlation())
        yield from _pairs("cov", result.covariance())


def _pairs(prefix: str, table: Table) -> Found:
    return ((f"{prefix}.{a}.{b}", value) for a, row in table.items() for b, value in row.items())
