"""The model kind, by ``suncal.Model``."""

from collections.abc import Iterator
from typing import Any

import suncal
from suncal.uncertainty.variables import RandomVariable

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers, why_no_coverage_factor
from gumcheck.adapters.libraries.suncal import formulas, inputs

NamedAnswers = Iterator[tuple[str, Answer]]


def solve(request: Table) -> dict[str, Answer]:
    if "covariance" in request["problem"]:
        raise Unsupported("a model takes correlation coefficients, not a covariance matrix")
    if request["trees"].keys() & request["problem"]["inputs"].keys():
        raise Unsupported("inputs are not declared, so a name cannot be declared twice")
    outputs = request["problem"]["outputs"]
    apart = all(_owner(request, name) in outputs for name in request["quantities"])
    if read.is_simulated(request) or len(outputs) == 1 or not apart:
        return _solve_jointly(request)
    # suncal's symbolic covariance grows with the square of the outputs, and none is asked for.
    results: dict[str, Answer] = {}
    for y in outputs:
        results |= _solve_jointly(_request_for_output(request, y))
    return results


def _owner(request: Table, name: str) -> str | None:
    """Return the quantity that a result is of, or None if it is of a pair."""
    role, subject, *_ = read.model_result(request["problem"], name)
    return None if role in ("r", "cov") else subject


def _request_for_output(request: Table, y: str) -> Table:
    needed, trees = {y}, {}
    for name, tree in reversed(request["trees"].items()):
        if name in needed:
            needed |= read.names_in(tree)
            trees[name] = tree
    quantities = [name for name in request["quantities"] if _owner(request, name) == y]
    problem = request["problem"]
    needed.update(read.joint_inputs(problem), *(pair[:2] for pair in read.correlations(problem)))
    problem = {**problem, "inputs": {x: s for x, s in problem["inputs"].items() if x in needed}}
    trees = dict(reversed(trees.items()))
    return {**request, "problem": problem, "trees": trees, "quantities": quantities}


def _solve_jointly(request: Table) -> dict[str, Answer]:
    model = suncal.Model(*(formulas.equation(*item) for item in request["trees"].items()))
    sampled = read.sampling(request, "normal")
    variables = {
        name: inputs.measure(model.var(name) or RandomVariable(), stated, sampled)
        for name, stated in request["problem"]["inputs"].items()
    }
    inputs.correlate(model.variables, request)
    if read.is_simulated(request):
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
    if model.varnames:
        yield from _pairs("r", result.correlation())
        yield from _pairs("cov", result.covariance())
    for y, expanded in result.expanded(conf=read.coverage(problem), **_fixed_k(problem)).items():
        lacking = why_no_coverage_factor(problem, result.degf[y])
        yield f"{y}.estimate", result.expected[y]
        yield f"{y}.u", result.uncertainty[y]
        yield f"{y}.dof", result.degf[y]
        yield f"{y}.k", lacking or expanded.k
        yield f"{y}.U", lacking or expanded.uncertainty
        yield from ((f"{y}.c.{x}", sensitivities[y].get(x, absent)) for x in problem["inputs"])


def _monte_carlo(model: Any, request: Table) -> NamedAnswers:
    result, p = model.monte_carlo(samples=request["trials"]), read.coverage(request["problem"])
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
    if any(_owner(request, name) is None for name in asked):
        yield from _pairs("r", result.correlation())
        yield from _pairs("cov", result.covariance() if hasattr(result, "covariance") else {})


def _fixed_k(problem: Table) -> Table:
    return {"k": problem["k"]} if "k" in problem else {}


def _pairs(prefix: str, table: Table) -> NamedAnswers:
    return ((f"{prefix}.{a}.{b}", value) for a, row in table.items() for b, value in row.items())
