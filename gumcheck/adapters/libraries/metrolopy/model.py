"""The model kind, by arithmetic on gummys."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import metrolopy as uc

from gumcheck.adapters import Unsupported, evaluate_tree
from gumcheck.adapters.libraries._stated import (
    Answer,
    Table,
    answers,
    coverage,
    is_simulated,
    lacking,
    names_in,
    why_no_coverage_factor,
)
from gumcheck.adapters.libraries.metrolopy.correlated import Inputs, inputs_of

_SAME_NAME = "sqrt exp log10 sin cos tan sinh cosh tanh"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(uc, name) for name in _SAME_NAME.split()},
    "ln": uc.log,
    "asin": uc.arcsin,
    "acos": uc.arccos,
    "atan": uc.arctan,
    "atan2": uc.arctan2,
    "abs": uc.absolute,
    "hypot": lambda a, b: uc.sqrt(a**2 + b**2),
    "round": lambda x, step: uc.around(x / step) * step,
}
_ENDS = {
    "low": ("symmetric", 0),
    "high": ("symmetric", 1),
    "shortest_low": ("shortest", 0),
    "shortest_high": ("shortest", 1),
}


def solve(request: Table) -> dict[str, Answer]:
    inputs, problem = inputs_of(request), request["problem"]
    values = _evaluate(request, inputs.gummys)
    if not is_simulated(request):
        return answers(request, _FirstOrder(problem, inputs, values).find)
    uc.Distribution.set_seed(request["seed"])
    uc.gummy.simulate([values[name] for name in problem["outputs"]], n=request["trials"])
    return answers(request, lambda name: _simulated(name, values, coverage(problem)))


def _evaluate(request: Table, gummys: Table) -> dict[str, Any]:
    values, unparsed = dict(gummys), "there is no formula parser to see an unknown name or a cycle"
    for name, tree in request["trees"].items():
        if name in values or not names_in(tree) <= values.keys():
            raise Unsupported(unparsed)
        number = evaluate_tree(tree, values, _FUNCTIONS)
        values[name] = number if isinstance(number, uc.gummy | uc.jummy) else uc.gummy(number)
    if not values.keys() >= request["problem"]["outputs"].keys():
        raise Unsupported(unparsed)
    return values


def _simulated(name: str, values: Table, p: float) -> Answer | None:
    match name.split("."):
        case ["r", a, b] if a in values and b in values:
            return _of_pair("correlation_sim", values[a], values[b])
        case ["cov", a, b] if a in values and b in values:
            return _of_pair("covariance_sim", values[a], values[b])
        case [y, "estimate"]:
            return float(values[y].xsim)
        case [y, "u"]:
            return float(values[y].usim)
        case [y, end] if end in _ENDS:
            values[y].p = p
            values[y].cimethod, side = _ENDS[end]
            return float(values[y].cisim[side])
    return None


def _of_pair(method: str, a: Any, b: Any) -> Answer:
    return lacking(a, method) or float(getattr(a, method)(b))


class _FirstOrder:
    def __init__(self, problem: Table, inputs: Inputs, values: Table) -> None:
        self._problem, self._inputs, self._values = problem, inputs, values
        self._budgets: dict[str, dict[str, Answer]] = {}

    def find(self, name: str) -> Answer | None:
        values = self._values
        match name.split("."):
            case [y, "c", x] if y in values and x in self._inputs.gummys:
                return self._sensitivity(y, x)
            case [y, "contribution", x] if x in self._inputs.correlated:
                return Unsupported("a correlated input's share includes that of the others")
            case [y, "contribution", x]:
                return float(values[y].ufrom(values[x]))
            case ["r", a, b] if a in values and b in values:
                return float(values[a].correlation(values[b]))
            case ["cov", a, b] if a in values and b in values:
                return float(values[a].covariance(values[b]))
            case [y, "estimate"]:
                return float(values[y].x)
            case [y, "u"]:
                return float(values[y].u)
            case [y, "dof"]:
                return self._why_no_dof(values[y]) or float(values[y].dof)
            case [y, "k" | "U" as part]:
                return self._expanded(values[y], part)
        return None

    def _why_no_dof(self, y: Any) -> Unsupported | None:
        if any(y.correlation(self._values[name]) for name in self._inputs.dof_lost):
            return Unsupported("correlated gummys share one number of degrees of freedom")
        return None

    def _expanded(self, y: Any, part: str) -> Answer:
        if "k" in self._problem:
            y.k = self._problem["k"]
        elif declined := self._why_no_dof(y) or why_no_coverage_factor(self._problem, y.dof):
            return declined
        else:
            y.p = coverage(self._problem)
        value = getattr(y, part)
        return Unsupported("a result with u = 0 has no k") if value is None else float(value)

    def _sensitivity(self, y: str, x: str) -> Answer:
        if not self._values[x].u or not self._values[y].u:
            return Unsupported("a budget finds sensitivities from correlations, so u cannot be 0")
        if y not in self._budgets:
            uncertain = {name: g for name, g in self._inputs.gummys.items() if g.u}
            self._budgets[y] = _budget(self._values[y], uncertain)
        return self._budgets[y][x]


def _budget(y: Any, gummys: Table) -> dict[str, Answer]:
    """Read the partial derivatives from the budget, unless it says that they are not determined."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = y.budget(list(gummys.values()), columns=["d"], sort=False, show_subtotals=False).df
    if any("over determined" in str(warning.message) for warning in caught):
        return dict.fromkeys(gummys, Unsupported("a budget needs inputs that are not redundant"))
    return dict(zip(gummys, map(float, table.iloc[: len(gummys), 0]), strict=True))
