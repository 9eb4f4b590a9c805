"""A model's inputs as numbers with uncertainty.

The library knows no distributions. Where a problem does not state u, the input is given a standard
deviation of NaN, the library's mark for an unknown one: estimates and derivatives remain.
"""

import math
from typing import Any

import uncertainties

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table, read

NO_DISTRIBUTIONS = "the library takes u as given, and derives none from a distribution"
_SAME_U = 1e-6


def independent(problem: Table) -> dict[str, Any]:
    """Make one variable for each input, as though none were correlated."""
    table = problem.get("covariance", {"inputs": [], "matrix": []})
    variances = {name: table["matrix"][i][i] for i, name in enumerate(table["inputs"])}
    return {name: _variable(x, variances.get(name)) for name, x in problem["inputs"].items()}


def correlated(problem: Table, variables: Table) -> dict[str, Any]:
    """Make the correlated inputs, to stand in place of their variables."""
    pairs, table = read.correlations(problem), problem.get("covariance")
    names = list(dict.fromkeys(name for a, b, _ in pairs for name in (a, b)))
    by_name = _by_coefficients(names, pairs, variables) if pairs else {}
    if table:
        if not by_name.keys().isdisjoint(table["inputs"]):
            raise Unsupported("an input belongs to one matrix only")
        values = [variables[name].nominal_value for name in table["inputs"]]
        numbers = uncertainties.correlated_values(values, table["matrix"])
        by_name |= zip(table["inputs"], numbers, strict=True)
    return by_name


def _by_coefficients(
    names: list[str], pairs: list[tuple[str, str, float]], variables: Table
) -> dict[str, Any]:
    stated = [(variables[name].nominal_value, variables[name].std_dev) for name in names]
    if any(math.isnan(u) for _, u in stated):
        raise Unsupported(NO_DISTRIBUTIONS)
    r = {frozenset((a, b)): value for a, b, value in pairs}
    matrix = [[r.get(frozenset((a, b)), float(a == b)) for b in names] for a in names]
    return dict(zip(names, uncertainties.correlated_values_norm(stated, matrix), strict=True))


def _variable(stated: Table, variance: float | None) -> Any:
    if variance is None:
        return _stated(stated)
    if variance < 0:
        raise Unsupported("a variable takes u, and a negative variance gives none")
    variable = _stated({"u": math.sqrt(variance), **stated})
    if not math.isclose(variable.std_dev, math.sqrt(variance), rel_tol=_SAME_U):
        raise Unsupported("the library cannot hold this input's own u against the covariance")
    return variable


def _stated(stated: Table) -> Any:
    """Make an input's variable. A sum of components is declared again as one, to derive by it."""
    value, parts = read.components(stated)
    numbers = [uncertainties.ufloat(*_value_and_u(part)) for part in parts]
    if "components" not in stated:
        return numbers[0]
    total = value + sum(numbers)
    return uncertainties.ufloat(uncertainties.nominal_value(total), uncertainties.std_dev(total))


def _value_and_u(stated: Table) -> tuple[float, float]:
    shape = stated["distribution"]
    _require_nothing_hidden(stated)
    if shape == "observations":
        raise Unsupported("there is no Type A evaluation")
    if shape == "constant":
        return stated["value"], 0.0
    if shape == "student_t":
        return stated["value"], stated["scale"]
    if shape == "normal":
        return stated["value"], stated["U"] / stated["k"] if "U" in stated else stated["u"]
    if "half_width" in stated or "low" in stated:
        return read.centre_and_half_width(stated)[0], math.nan
    if stated.get("value", 0) > 0:
        return stated["value"], stated["u"] if shape == "lognormal" else math.nan
    raise Unsupported(NO_DISTRIBUTIONS)


def _require_nothing_hidden(stated: Table) -> None:
    """Decline a bad parameter that never reaches the library, which is not to blame for it."""
    width = read.centre_and_half_width(stated)[1] if {"half_width", "low"} & stated.keys() else 0.0
    if not (
        min(stated.get("dof", 1), stated.get("k", 1)) > 0
        and 0 <= stated.get("limit_half_width", 0) <= width
        and 0 <= stated.get("beta", 0) <= 1
    ):
        raise Unsupported("the library never sees this input's limits, k or degrees of freedom")
