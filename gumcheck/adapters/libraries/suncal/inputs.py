"""State a model's inputs and their correlations to suncal."""

from itertools import combinations
from typing import Any

from suncal.common.distributions import get_distribution
from suncal.datasets.dataset_model import DataSet
from suncal.uncertainty.variables import RandomVariable

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table, read

# The value that a distribution is added to, suncal's name for it, and its parameters.
TypeB = tuple[float, str, dict[str, float]]
_SYMMETRIC = {"rectangular": "uniform", "triangular": "triangular", "arcsine": "arcsine"}


def measure(variable: Any, stated: Table, sampled: str | None) -> Any:
    """Give a variable its one value or series of readings, and its Type B components."""
    value, parts = read.components(stated)
    data, type_b = None, []
    for part in parts:
        if part["distribution"] == "constant":
            value += part["value"]
        elif "data" in part and data is None and sampled in (None, "normal"):
            data = part["data"]
        else:
            centre, name, parameters = _type_b(part, sampled)
            value += centre
            dof = {"df": part["dof"]} if "dof" in part else {}
            type_b.append((name, dof | parameters))
    variable.measure(value if data is None else [value + x for x in data], autocor=False)
    for name, parameters in type_b:
        variable.typeb(dist=name, **parameters)
    return variable


def correlate(variables: Any, request: Table) -> None:
    problem = request["problem"]
    pairs = [*read.correlations(problem), *_observed_correlations(problem)]
    if read.is_simulated(request):
        _require_samplable(request, {name for a, b, _ in pairs for name in (a, b)})
    for a, b, r in pairs:
        if a in variables.names and b in variables.names:
            variables.correlate(a, b, r)


def _observed_correlations(problem: Table) -> list[tuple[str, str, float]]:
    pairs = []
    for names in problem.get("joint", []):
        columns = [problem["inputs"][name].get("data") for name in names]
        if not any(columns):
            continue
        if len({len(column or []) for column in columns}) > 1:
            raise Unsupported("a data set's correlations need columns of equal length")
        matrix = DataSet(columns).result.correlation
        pairs += [(a, b, matrix[i, j]) for (i, a), (j, b) in combinations(enumerate(names), 2)]
    return pairs


def _require_samplable(request: Table, correlated: set[str]) -> None:
    problem, sampled = request["problem"], read.sampling(request, "normal")
    for name in read.joint_inputs(problem):
        if not _is_normal(problem["inputs"][name], sampled):
            raise Unsupported("a model is not sampled from a multivariate t")
    shaped = any(not _is_normal(problem["inputs"][name], sampled) for name in correlated)
    if shaped and problem.get("copula") == "matched":
        raise Unsupported("the copula's correlation is not matched to the inputs'")


def _is_normal(stated: Table, sampled: str | None) -> bool:
    if "data" in stated:
        return sampled == "normal"
    is_t = "dof" in stated and sampled == "student-t"
    return stated.get("distribution") == "normal" and not is_t


def _type_b(part: Table, sampled: str | None) -> TypeB:
    if part["distribution"] in ("normal", "student_t", "observations"):
        return _normal_or_t(part, sampled)
    if part["distribution"] in ("exponential", "gamma", "lognormal"):
        return _one_sided(part, sampled)
    return _bounded(part, sampled)


def _normal_or_t(part: Table, sampled: str | None) -> TypeB:
    """State a normal or a t. suncal's u of a t is its sd, so a scale that is to be u is normal."""
    if "data" in part:
        series = RandomVariable().measure(part["data"], autocor=False)
        value, scale, dof = series.expected, series.uncertainty, series.degrees_freedom
    elif part["distribution"] == "student_t":
        value, scale, dof = part["value"], part["scale"], part["dof"]
    else:
        given = {"unc": part["U"], "k": part["k"]} if "U" in part else {"std": part["u"]}
        if sampled is None or _is_normal(part, sampled):
            return part["value"], "normal", given
        value, scale, dof = part["value"], get_distribution("normal", **given).std(), part["dof"]
    name = "normal" if sampled is None or _is_normal(part, sampled) else "t"
    return value, name, {"scale": scale, "df": dof}


def _one_sided(part: Table, sampled: str | None) -> TypeB:
    """State a positive distribution. suncal does not centre draws; first order uses the value."""
    if part["distribution"] == "lognormal":
        mu, sigma = read.mu_and_sigma(part)
        name, parameters = "lognorm", {"mu": mu, "std": sigma}
    elif part["distribution"] == "gamma":
        name, parameters = "gamma", {"alpha": part["shape"], "beta": _rate(part["scale"])}
    else:
        name, parameters = "expon", {"lambda": _rate(part["value"])}
    return 0.0 if sampled else get_distribution(name, **parameters).mean(), name, parameters


def _rate(scale: float) -> float:
    if not scale:
        raise Unsupported("the distribution is given by its rate, and this one has none")
    return 1 / scale


def _bounded(part: Table, sampled: str | None) -> TypeB:
    centre, a = read.centre_and_half_width(part)
    if part["distribution"] == "trapezoidal":
        top = {"c": (1 - part["beta"]) / 2, "d": (1 + part["beta"]) / 2}
        return centre, "trapezoid", {**top, "loc": -a, "scale": 2 * a}
    if part["distribution"] != "curvilinear_trapezoid":
        return centre, _SYMMETRIC[part["distribution"]], {"a": a}
    if sampled is None and "dof" in part:
        return centre, "uniform", {"a": a}
    return centre, "curvtrap", {"a": a, "d": part["limit_half_width"]}
