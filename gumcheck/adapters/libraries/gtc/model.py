"""The model kind, by arithmetic on uncertain real numbers."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import GTC
from GTC import reporting, type_a, type_b

from gumcheck.adapters import Refused, Unsupported, evaluate_tree
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import (
    answers,
    evaluate_formulas,
    lacking,
    refusals,
    why_no_coverage_factor,
)
from gumcheck.adapters.libraries.gtc.checks import checked
from gumcheck.adapters.libraries.gtc.inputs import inputs_of

_SAME_NAME = "sqrt exp log10 sin cos tan asin acos atan atan2 sinh cosh tanh"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(GTC, name) for name in _SAME_NAME.split()},
    "ln": GTC.log,
    "abs": GTC.magnitude,  # Python's abs drops the uncertainty
    "hypot": lambda a, b: GTC.magnitude(a + 1j * b),
}


def solve(request: Table) -> dict[str, Answer]:
    return answers(request, _Propagation(request).find)


class _Propagation:
    def __init__(self, request: Table) -> None:
        self._request, self._problem = request, request["problem"]
        with checked():
            self._inputs = inputs_of(self._problem)
        self._values = evaluate_formulas(request, self._inputs.numbers, _real)

    def find(self, name: str) -> Answer | None:
        values = self._values
        match read.model_result(self._problem, name):
            case ["c", y, x]:
                numbers = values if values[x].u else self._with_unit_uncertainties
                return float(reporting.sensitivity(numbers[y], numbers[x]))
            case ["contribution", y, x]:
                return float(GTC.component(values[y], values[x]))
            case ["r", a, b]:
                return float(GTC.get_correlation(values[a], values[b]))
            case ["cov", a, b]:
                return float(GTC.get_covariance(values[a], values[b]))
            case ["k_ellipse", "region"]:
                return self._ellipse()
            case ["estimate_by_rows" | "u_by_rows" as part, y] if y in values:
                return self._by_rows(y, part)
            case [part, y] if y in values:
                return self._of_result(values[y], part)
        return None

    @cached_property
    def _with_unit_uncertainties(self) -> dict[str, Any]:
        """The results with every u set to 1: the documented way to a sensitivity where u = 0."""
        numbers = self._inputs.numbers
        units = {name: GTC.ureal(x.x, 1) for name, x in numbers.items()}
        return evaluate_formulas(self._request, units, _real)

    def _of_result(self, y: Any, part: str) -> Answer | None:
        match part:
            case "estimate":
                return float(GTC.value(y))
            case "u":
                return float(GTC.uncertainty(y))
            case "dof":
                return self._dof(y)
            case "dof_used":
                dof, rounding = self._dof(y), self._problem.get("dof_rounding")
                return Unsupported("dof are not truncated") if rounding == "truncated" else dof
            case "k" if "k" in self._problem:
                return Unsupported("a fixed k is the user's number, not a result of the library")
            case "k":
                return self._coverage_factor(y)
            case "U" | "first_order_low" | "first_order_high":
                return self._expanded(y, part)
            case "estimate_rounded" | "u_rounded" | "U_rounded":
                return self._rounded(y, part)
        return None

    def _dof(self, y: Any) -> Answer:
        if any(GTC.component(y, self._values[name]) for name in self._inputs.dof_lost):
            return Unsupported("correlated inputs keep their dof only as an ensemble")
        return Unsupported("a result with u = 0 has no dof") if math.isnan(y.df) else float(y.df)

    def _coverage_factor(self, y: Any) -> Answer:
        if "k" in self._problem:
            return float(self._problem["k"])
        if isinstance(dof := self._dof(y), Exception):
            return dof
        declined = why_no_coverage_factor(self._problem, dof)
        return declined or float(reporting.k_factor(dof, 100 * read.coverage(self._problem)))

    def _expanded(self, y: Any, part: str) -> Answer:
        """Form U or an end of the interval: the library leaves the product k·u to its user."""
        if isinstance(k := self._coverage_factor(y), Unsupported):
            return k
        U = k * y.u
        return float({"U": U, "first_order_low": y.x - U, "first_order_high": y.x + U}[part])

    def _rounded(self, y: Any, part: str) -> Answer:
        if absent := lacking(GTC, "create_format"):
            return absent
        uncertainty = y.u if part == "u_rounded" else self._expanded(y, "U")
        if isinstance(uncertainty, Unsupported):
            return uncertainty
        stated = GTC.ureal(y.x, uncertainty)
        form = GTC.create_format(stated, digits=self._problem.get("digits", 2))
        rounded = GTC.apply_format(stated, form)
        return float(rounded.x if part == "estimate_rounded" else rounded.u)

    def _ellipse(self) -> Answer:
        dofs = [self._dof(self._values[name]) for name in self._problem["outputs"]]
        if dofs != [math.inf, math.inf]:
            return Unsupported("the normal ellipse is for two outputs with infinite dof")
        return math.sqrt(reporting.k2_factor_sq(math.inf, 100 * read.coverage(self._problem)))

    def _by_rows(self, y: str, part: str) -> Answer:
        """Merge the scatter of the rows' results with what the other inputs give their mean."""
        names, stated = self._problem["joint"][0], self._problem["inputs"]
        numbers = self._inputs.numbers
        rows = zip(*(stated[name]["data"] for name in names), strict=True)
        points = (numbers | dict(zip(names, row, strict=True)) for row in rows)
        sample = [evaluate_formulas(self._request, point, _real)[y] for point in points]
        mean = type_a.merge(type_a.estimate(sample), type_b.mean(sample))
        return float(mean.u if part == "u_by_rows" else mean.x)


def _real(tree: Table, values: Table) -> Any:
    """Evaluate a tree. A point that GTC declines for want of a derivative is only unsupported."""
    if "round" in read.operations_in(tree):
        raise Unsupported("an uncertain number cannot be rounded to a step")
    try:
        with refusals("GTC"):
            number = evaluate_tree(tree, values, _FUNCTIONS)
    except Refused as reason:
        raise Unsupported(str(reason)) from None
    if isinstance(GTC.value(number), complex):
        raise Unsupported("the library continues this formula into the complex numbers")
    return number if reporting.is_ureal(number) else GTC.constant(number)
