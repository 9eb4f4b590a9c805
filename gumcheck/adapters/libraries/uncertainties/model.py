"""The model kind, by arithmetic on numbers with uncertainty."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import uncertainties
from uncertainties import umath

from gumcheck.adapters import Unsupported, evaluate_tree
from gumcheck.adapters.libraries._stated import Answer, Table
from gumcheck.adapters.libraries.uncertainties.inputs import (
    NO_DISTRIBUTIONS,
    correlated,
    independent,
)

_SAME_NAME = "sqrt exp log10 sin cos tan asin acos atan atan2 sinh cosh tanh hypot"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(umath, name) for name in _SAME_NAME.split()},
    "ln": umath.log,
    "abs": abs,
}
_NEED_COVERAGE = "dof dof_used k U U_rounded estimate_rounded first_order_low first_order_high"
_UNPARSED = "there is no formula parser to see an unknown name or a cycle"


class Propagation:
    def __init__(self, request: Table) -> None:
        self._request = request
        self._variables = independent(request["problem"])
        self._correlated = correlated(request["problem"], self._variables)
        self._values = _evaluate(request, self._variables | self._correlated)

    def find(self, name: str) -> Answer | None:
        values, variables = self._values, self._variables
        match name.split("."):
            case [y, "c", x] if y in values and x in variables:
                return float(self._uncorrelated[y].derivatives.get(variables[x], 0.0))
            case [y, "contribution", x] if y in values and x in variables:
                if math.isnan(variables[x].std_dev):
                    return Unsupported(NO_DISTRIBUTIONS)
                return float(self._uncorrelated[y].error_components().get(variables[x], 0.0))
            case ["r", a, b] if a in values and b in values:
                return _between(uncertainties.correlation_matrix, values[a], values[b])
            case ["cov", a, b] if a in values and b in values:
                return _between(uncertainties.covariance_matrix, values[a], values[b])
            case [y, "estimate"] if y in values:
                return float(values[y].nominal_value)
            case [y, "u"] if y in values:
                return _why_no_u(values[y]) or float(values[y].std_dev)
            case [_, part] if part in _NEED_COVERAGE.split():
                return Unsupported("there are no degrees of freedom or coverage factors")
            case [y, "u_rounded"] if y in values:
                digits = self._request["problem"].get("digits", 2)
                return _why_no_u(values[y]) or _printed_u(values[y], digits)
        return None

    @cached_property
    def _uncorrelated(self) -> dict[str, Any]:
        """The results without correlation, since derivatives are by independent variables only."""
        return _evaluate(self._request, self._variables) if self._correlated else self._values


def _between(matrix_of: Callable[[list[Any]], Any], a: Any, b: Any) -> Answer:
    return _why_no_u(a) or _why_no_u(b) or float(matrix_of([a, b])[0][1])


def _printed_u(y: Any, digits: int) -> float:
    """Read the rounded u from its printed form, (1.234+/-0.056)e+03: only that is rounded."""
    return float(f"{y:.{digits}ue}".partition("+/-")[2].replace(")", ""))


def _why_no_u(y: Any) -> Unsupported | None:
    unknown = any(math.isnan(variable.std_dev) for variable in y.derivatives)
    return Unsupported(NO_DISTRIBUTIONS) if unknown else None


def _evaluate(request: Table, inputs: Table) -> dict[str, Any]:
    values = dict(inputs)
    for name, tree in request["trees"].items():
        if name in values:
            raise Unsupported(_UNPARSED)
        _require_known(tree, values)
        number = evaluate_tree(tree, values, _FUNCTIONS)
        is_number = isinstance(number, uncertainties.UFloat)
        values[name] = number if is_number else uncertainties.ufloat(number, 0)
    if not values.keys() >= request["problem"]["outputs"].keys():
        raise Unsupported(_UNPARSED)
    return values


def _require_known(tree: Table, values: Table) -> None:
    if "name" in tree and tree["name"] not in values:
        raise Unsupported(_UNPARSED)
    if tree.get("op") == "round":
        raise Unsupported("a number with uncertainty cannot be rounded to a step")
    for argument in tree.get("args", []):
        _require_known(argument, values)
