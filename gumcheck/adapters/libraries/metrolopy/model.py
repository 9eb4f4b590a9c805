"""The model kind, by arithmetic on gummys."""

import warnings
from collections.abc import Callable
from typing import Any

import metrolopy as uc

from gumcheck.adapters import Unsupported, evaluate_tree
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import (
    answers,
    evaluate_formulas,
    lacking,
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
    values = evaluate_formulas(request, inputs.gummys, _gummy)
    if not read.is_simulated(request):
        return answers(request, _FirstOrder(problem, inputs, values).find)
    uc.Distribution.set_seed(request["seed"])
    uc.gummy.simulate([values[name] for name in problem["outputs"]], n=request["trials"])
    return answers(request, lambda name: _simulated(name, values, problem))


def _gummy(tree: Table, values: Table) -> Any:
    number = evaluate_tree(tree, values, _FUNCTIONS)
    return number if isinstance(number, uc.gummy | uc.jummy) else uc.gummy(number)


def _simulated(name: str, values: Table, problem: Table) -> Answer | None:
    match read.model_result(problem, name):
        case ["r", a, b]:
            return _of_pair("correlation_sim", values[a], values[b])
        case ["cov", a, b]:
            return _of_pair("covariance_sim", values[a], values[b])
        case ["estimate", y]:
            return float(values[y].xsim)
        case ["u", y]:
            return float(values[y].usim)
        case [end, y] if end in _ENDS:
            values[y].p = read.coverage(problem)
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
        match read.model_result(self._problem, name):
            case ["c", y, x]:
                return self._sensitivity(y, x)
            case ["contribution", y, x] if x in self._inputs.correlated:
                return Unsupported("a correlated input's share includes that of the others")
            case ["contribution", y, x]:
                return float(values[y].ufrom(values[x]))
            case ["r", a, b]:
                return float(values[a].correlation(values[b]))
            case ["cov", a, b]:
                return float(values[a].covariance(values[b]))
            case ["estimate", y]:
                return float(values[y].x)
            case ["u", y]:
                return float(values[y].u)
            case ["dof", y]:
                return self._why_no_dof(values[y]) or float(values[y].dof)
            case ["k" | "U" as part, y]:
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
            y.p = read.coverage(self._problem)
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
