"""A model's inputs together: each correlated set comes from one call of ``gummy.create``."""

import math
from dataclasses import dataclass
from typing import Any

import metrolopy as uc

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table, read
from gumcheck.adapters.libraries.metrolopy.inputs import gummy_of

_DOF = getattr(uc, "DoF", float)  # before 1.1, a plain number


@dataclass(frozen=True)
class Inputs:
    """The gummys. ``dof_lost`` names those whose dof ``gummy.create`` has no place for."""

    gummys: dict[str, Any]
    correlated: set[str]
    dof_lost: set[str]


def inputs_of(request: Table) -> Inputs:
    problem, sampled = request["problem"], read.sampling(request, "student-t")
    alone = {name: gummy_of(_stated(problem, name), sampled) for name in problem["inputs"]}
    inputs = Inputs(dict(alone), set(), set())
    for names in _correlated_sets(problem):
        members = [alone[name] for name in names]
        dof = _shared_dof(problem, names, members)
        lost = {name for name in names if dof is None and math.isfinite(alone[name].dof)}
        if sampled:
            _require_samplable(problem, names, bool(lost), dof)
        options = _matrix(problem, names, members) | ({"dof": _DOF(dof)} if dof else {})
        created = uc.gummy.create([g.x for g in members], **options)
        inputs.gummys.update(zip(names, created, strict=True))
        inputs.correlated.update(names)
        inputs.dof_lost.update(lost)
    return inputs


def _stated(problem: Table, name: str) -> Table:
    """Return an input as stated; only its value, where the covariance matrix alone gives u."""
    stated: Table = problem["inputs"][name]
    return {**stated, "distribution": "normal", "u": 1.0} if _is_bare(problem, name) else stated


def _is_bare(problem: Table, name: str) -> bool:
    keys = problem["inputs"][name].keys()
    return name in _in_covariance(problem) and keys <= {"distribution", "value", "dof"}


def _in_covariance(problem: Table) -> list[str]:
    return list(problem["covariance"]["inputs"]) if "covariance" in problem else []


def _correlated_sets(problem: Table) -> list[list[str]]:
    links = [[a, b] for a, b, r in read.correlations(problem) if r]
    sets: list[set[str]] = []
    for link in map(set, [*links, *problem.get("joint", []), _in_covariance(problem)]):
        sets = [*(s for s in sets if not s & link), link.union(*(s for s in sets if s & link))]
    return [[name for name in problem["inputs"] if name in s] for s in sets if s]


def _shared_dof(problem: Table, names: list[str], members: list[Any]) -> float | None:
    """Return the degrees of freedom of one set of inputs that were observed together."""
    joint = [set(together) for together in problem.get("joint", []) if set(together) & set(names)]
    if any("data" in problem["inputs"][name] for together in joint for name in together):
        raise Unsupported("correlations are not estimated from observations")
    if joint != [set(names)]:
        return None
    dofs = {g.dof for g in members if g.u}
    if len(dofs) > 1:
        raise Unsupported("correlated gummys share one number of degrees of freedom")
    return next(filter(math.isfinite, dofs), None)


def _require_samplable(problem: Table, names: list[str], lost: bool, dof: float | None) -> None:
    shapes = {problem["inputs"][name].get("distribution") for name in names}
    if lost or shapes != {"normal"}:
        raise Unsupported("correlated inputs are sampled as one normal or t: there is no copula")
    if dof and problem.get("joint_dof") == "n-N":
        raise Unsupported("joint inputs are sampled with their own degrees of freedom, not n - N")


def _matrix(problem: Table, names: list[str], members: list[Any]) -> dict[str, Any]:
    r = {frozenset((a, b)): value for a, b, value in read.correlations(problem)}
    rows = [[1.0 if a == b else r.get(frozenset((a, b)), 0.0) for b in names] for a in names]
    listed = _in_covariance(problem)
    if not set(listed) & set(names):
        return {"u": [g.u for g in members], "correlation_matrix": rows}
    if set(listed) != set(names) or any(pair <= set(names) for pair in r):
        raise Unsupported("a covariance matrix and correlations cannot be given together")
    matrix, places = problem["covariance"]["matrix"], [listed.index(name) for name in names]
    for name, g, i in zip(names, members, places, strict=True):
        if not _is_bare(problem, name) and not math.isclose(g.u**2, matrix[i][i], rel_tol=2e-6):
            raise Unsupported("an input's own u cannot be given beside a covariance matrix")
    return {"covariance_matrix": [[matrix[i][j] for j in places] for i in places]}
