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
    correlations,
    coverage,
    is_simulated,
    joint_inputs,
    names_in,
    why_no_coverage_factor,
)
from gumcheck.adapters.libraries.suncal import formulas, inputs

NamedAnswers = Iterator[tuple[str, Answer]]


def solve(request: Table) -> dict[str, Answer]:
    if "covariance" in request["problem"]:
        raise Unsupported("a model takes correlation coefficients, not a covariance matrix")
    if request["trees"].keys() & request["problem"]["inputs"].keys():
        raise Unsupported("inputs are not declared, so a name cannot be declared twice")
    outputs, asked = request["problem"]["outputs"], request["quantities"]
    each_of_one_output = all(name.split(".")[0] in outputs for name in asked)
    if is_simulated(request) or len(outputs) == 1 or not each_of_one_output:
        return _solve_jointly(request)
    # suncal's symbolic covariance grows with the square of the outputs, and none is asked for.
    results: dict[str, Answer] = {}
    for y in outputs:
        results |= _solve_jointly(_request_for_output(request, y))
    return results


def _request_for_output(request: Table, y: str) -> Table:
    needed, trees = {y}, {}
    for name, tree in reversed(request["trees"].items()):
        if name in needed:
            needed |= names_in(tree)
            trees[name] = tree
    quantities = [name for name in request["quantities"] if name.startswith(f"{y}.")]
    problem = request["problem"]
    needed |= {
        *joint_inputs(problem),
        *(name for pair in correlations(problem) for name in pair[:2]),
    }
    problem = {**problem, "inputs": {x: s for x, s in problem["inputs"].items() if x in needed}}
    trees = dict(reversed(trees.items()))
    return {**request, "problem": problem, "trees": trees, "quantities": quantities}


def _solve_jointly(request: Table) -> dict[str, Answer]:
    model = suncal.Model(*(formulas.equation(*item) for item in request["trees"].items()))
    variables = {
        name: inputs.measure(model.var(name) or RandomVariable(), stated, inputs.sampling(request))
        for name, stated in request["problem"]["inputs"].items()
    }
    inputs.correlate(model.variables, request)
    if is_simulated(request):
        return answers(request, dict(_monte_carlo(model, request)).get)
    results = dict([*_of_inputs(model, variables), *_first_order(model, request["problem"])])
    return answers(request, results.get)


def _of_inputs(model: Any, variables: Table) -> NamedAnswers:
    for x, variable in variables.items():
        yield f"{x}.estimate", variable.expected
        yield f"{x}.u", variable.uncertainty
        yield f"{x}.dof", variable.degrees_freedom
    for a in model.varnames:
        for b in model.varnames:
            yield f"r.{a}.{b}", model.variables.get_correlation_coeff(a, b)


def _first_order(model: Any, problem: Table) -> NamedAnswers:
    result = model.calculate_gum()
    absent = Unsupported("the input is not a variable of the formulas as suncal reads them")
    sensitivities = result.sensitivity()
    for y, expanded in result.expanded(conf=coverage(problem), **_fixed_k(problem)).items():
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


def _monte_carlo(model: Any, request: Table) -> NamedAnswers:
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
            yield f"{y}.k", result.expand(y, conf=p, **_fixed_k(request["problem"])).k
    if any(name.startswith(("r.", "cov.")) and name.count(".") == 2 for name in asked):
        yield from _pairs("r", result.correlation())
        yield from _pairs("cov", result.covariance() if hasattr(result, "covariance") else {})


def _fixed_k(problem: Table) -> Table:
    return {"k": problem["k"]} if "k" in problem else {}


def _pairs(prefix: str, table: Table) -> NamedAnswers:
    return ((f"{prefix}.{a}.{b}", value) for a, row in table.items() for b, value in row.items())
