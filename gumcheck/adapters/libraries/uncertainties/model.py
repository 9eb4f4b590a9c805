"""The model kind, by arithmetic on numbers with uncertainty."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import uncertainties
from uncertainties import umath

from gumcheck.adapters import Unsupported, evaluate_tree
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import evaluate_formulas
from gumcheck.adapters.libraries.uncertainties import inputs

_SAME_NAME = "sqrt exp log10 sin cos tan asin acos atan atan2 sinh cosh tanh hypot"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(umath, name) for name in _SAME_NAME.split()},
    "ln": umath.log,
    "abs": abs,
}
_NEED_COVERAGE = "dof dof_used k U U_rounded estimate_rounded first_order_low first_order_high"


class Propagation:
    def __init__(self, request: Table) -> None:
        self._request = request
        self._variables = inputs.independent(request["problem"])
        self._correlated = inputs.correlated(request["problem"], self._variables)
        self._values = evaluate_formulas(request, self._variables | self._correlated, _ufloat)

    def find(self, name: str) -> Answer | None:
        values, variables = self._values, self._variables
        match read.model_result(self._request["problem"], name):
            case ["c", y, x]:
                return float(self._uncorrelated[y].derivatives.get(variables[x], 0.0))
            case ["contribution", y, x]:
                if math.isnan(variables[x].std_dev):
                    return Unsupported(inputs.NO_DISTRIBUTIONS)
                return float(self._uncorrelated[y].error_components().get(variables[x], 0.0))
            case ["r", a, b]:
                return _between(uncertainties.correlation_matrix, values[a], values[b])
            case ["cov", a, b]:
                return _between(uncertainties.covariance_matrix, values[a], values[b])
            case ["estimate", y] if y in values:
                return float(values[y].nominal_value)
            case ["u", y] if y in values:
                return _why_no_u(values[y]) or float(values[y].std_dev)
            case [part, _] if part in _NEED_COVERAGE.split():
                return Unsupported("there are no degrees of freedom or coverage factors")
            case ["u_rounded", y] if y in values:
                digits = self._request["problem"].get("digits", 2)
                return _why_no_u(values[y]) or _printed_u(values[y], digits)
        return None

    @cached_property
    def _uncorrelated(self) -> dict[str, Any]:
        """The results without correlation, since derivatives are by independent variables only."""
        if not self._correlated:
            return self._values
        return evaluate_formulas(self._request, self._variables, _ufloat)


def _between(matrix_of: Callable[[list[Any]], Any], a: Any, b: Any) -> Answer:
    return _why_no_u(a) or _why_no_u(b) or float(matrix_of([a, b])[0][1])


def _printed_u(y: Any, digits: int) -> float:
    """Read the rounded u from its printed form, (1.234+/-0.056)e+03: only that is rounded."""
    return float(f"{y:.{digits}ue}".partition("+/-")[2].replace(")", ""))


def _why_no_u(y: Any) -> Unsupported | None:
    unknown = any(math.isnan(variable.std_dev) for variable in y.derivatives)
    return Unsupported(inputs.NO_DISTRIBUTIONS) if unknown else None


def _ufloat(tree: Table, values: Table) -> Any:
    if "round" in read.operations_in(tree):
        raise Unsupported("a number with uncertainty cannot be rounded to a step")
    number = evaluate_tree(tree, values, _FUNCTIONS)
    return number if isinstance(number, uncertainties.UFloat) else uncertainties.ufloat(number, 0)
