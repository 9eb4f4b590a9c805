"""A model's inputs as uncertain real numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import GTC
from GTC import type_a, type_b

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table, read

Correlation = tuple[str, str, float]
_BOUNDED = {
    "rectangular": type_b.uniform,
    "triangular": type_b.triangular,
    "arcsine": type_b.arcsine,
}
_SAME_U = 1e-6


@dataclass(frozen=True)
class Inputs:
    """The uncertain numbers. ``dof_lost`` names those declared without degrees of freedom."""

    numbers: dict[str, Any]
    dof_lost: list[str]


def inputs_of(problem: Table) -> Inputs:
    stated, pairs = _with_covariance(problem)
    joint = read.joint_inputs(problem)
    if len(set(joint)) < len(joint):
        raise Unsupported("an uncertain number belongs to one ensemble only")
    numbers = {name: _number(table) for name, table in stated.items()}
    for names in problem.get("joint", []):
        numbers |= zip(names, _ensemble([stated[name] for name in names]), strict=True)
    loose = [name for name in numbers if name not in joint and any(name in p for p in pairs)]
    dof_lost = [name for name in loose if math.isfinite(numbers[name].df)]
    for name in loose:
        numbers[name] = GTC.ureal(numbers[name].x, numbers[name].u, independent=False)
    for a, b, r in pairs:
        _require_settable(problem, numbers, a, b)
        GTC.set_correlation(r, numbers[a], numbers[b])
    return Inputs(numbers, dof_lost)


def _number(stated: Table) -> Any:
    if "components" not in stated:
        return _elementary(stated)
    value, parts = read.components(stated)
    return GTC.result(sum(map(_elementary, parts), GTC.constant(value)))


def _elementary(stated: Table) -> Any:
    if stated["distribution"] == "observations":
        return type_a.estimate(stated["data"])
    if 0 < (dof := stated.get("dof", math.inf)) < 1:
        raise Unsupported("degrees of freedom start at 1")
    return GTC.ureal(*_value_and_u(stated), dof)


def _value_and_u(stated: Table) -> tuple[float, float]:
    shape = stated["distribution"]
    if shape == "curvilinear_trapezoid" and "dof" in stated:
        shape = "rectangular"  # the degrees of freedom state the doubt about the limits
    if shape in _BOUNDED:
        centre, half_width = read.centre_and_half_width(stated)
        return centre, _BOUNDED[shape](half_width)
    if shape == "constant":
        return stated["value"], 0.0
    if shape == "student_t":
        return stated["value"], stated["scale"]
    if shape == "normal" and "U" in stated:
        if stated["k"] <= 0:
            raise Unsupported("the library takes u, and this coverage factor gives none")
        return stated["value"], stated["U"] / stated["k"]
    if shape == "normal" or (shape == "lognormal" and stated.get("value", 0) > 0):
        return stated["value"], stated["u"]
    raise Unsupported(f"type_b has no {shape} distribution")


def _ensemble(members: Sequence[Table]) -> Any:
    if all("data" in member for member in members):
        return type_a.multi_estimate_real([member["data"] for member in members])
    dofs = {member.get("dof", math.inf) for member in members}
    if len(dofs) > 1 or any(member.get("distribution") != "normal" for member in members):
        raise Unsupported("an ensemble is of samples, or of estimates with equal dof")
    values, uncertainties = zip(*map(_value_and_u, members), strict=True)
    return GTC.multiple_ureal(values, uncertainties, dofs.pop())


def _require_settable(problem: Table, numbers: Table, a: str, b: str) -> None:
    if not (numbers[a].u and numbers[b].u):
        raise Unsupported("an input with u = 0 is a constant, and takes no correlation")
    for names in problem.get("joint", []):
        if (a in names) != (b in names):
            raise Unsupported("a member of an ensemble is correlated only with other members")
        if a in names and "data" in problem["inputs"][a]:
            raise Unsupported("the correlation of joint observations comes from their data")


def _with_covariance(problem: Table) -> tuple[dict[str, Table], list[Correlation]]:
    """Restate a covariance matrix as the u and r that the library takes."""
    stated, pairs = dict(problem["inputs"]), [p for p in read.correlations(problem) if p[2]]
    if not (table := problem.get("covariance")):
        return stated, pairs
    names, matrix = table["inputs"], table["matrix"]
    if any(matrix[i][i] < 0 for i in range(len(names))):
        raise Unsupported("the library takes u, and a negative variance gives none")
    u = [math.sqrt(matrix[i][i]) for i in range(len(names))]
    stated |= {name: _with_u(stated[name], u[i]) for i, name in enumerate(names)}
    for (i, a), (j, b) in combinations(enumerate(names), 2):
        if matrix[i][j]:
            if any({a, b} == {first, second} for first, second, _ in pairs):
                raise Unsupported("a pair of inputs has one correlation, and this one has two")
            pairs.append((a, b, _coefficient(matrix[i][j], u[i] * u[j])))
    return stated, pairs


def _with_u(stated: Table, u: float) -> Table:
    if stated.get("distribution") in ("normal", "lognormal") and "U" not in stated:
        stated = {"u": u, **stated}
    if not math.isclose(_number(stated).u, u, rel_tol=_SAME_U):
        raise Unsupported("an input has one u, and the covariance matrix gives it another")
    return stated


def _coefficient(covariance: float, product: float) -> float:
    """Divide a covariance by the product of u, without rounding a perfect correlation past 1."""
    if not product:
        raise Unsupported("the library takes r, and a covariance with no variance gives none")
    r = covariance / product
    return math.copysign(1.0, r) if math.isclose(abs(r), 1, rel_tol=1e-15) else r
