"""The inputs' correlation matrix, from stated coefficients and from joint observations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise
from refimpl.model.distributions import Distribution, Normal, Observations

Inputs = Mapping[str, Distribution]


@dataclass(frozen=True)
class Block:
    """Inputs that depend on each other and on no others. ``joint``: observed together."""

    names: tuple[str, ...]
    joint: bool


@dataclass(frozen=True)
class Correlations:
    """The inputs' correlations: ``of[a][b]`` is r(a, b), if not zero and both are uncertain."""

    of: Mapping[str, Mapping[str, Real]]
    blocks: tuple[Block, ...]

    def matrix(self, names: Sequence[str]) -> Array:
        return np.array([[a == b or self.of[a].get(b, 0) for b in names] for a in names], float)


def correlate(
    inputs: Inputs, stated: Mapping[tuple[str, str], float | Real], joint: Sequence[Sequence[str]]
) -> Correlations:
    """Gather the correlations, and refuse by name whatever no joint distribution could have."""
    set_of = _joint_sets(inputs, joint)
    of: dict[str, dict[str, Real]] = {name: {} for name in inputs}
    uncertain = {name for name, distribution in inputs.items() if distribution.variance}
    for (a, b), r in (
        *_stated_correlations(inputs, stated, set_of),
        *_observed_correlations(inputs, joint),
    ):
        if r and a in uncertain and b in uncertain:
            of[a][b] = of[b][a] = r
    blocks = [Block(tuple(names), joint=True) for names in joint]
    blocks += [
        Block(names, joint=False) for names in _correlated_sets(of) if names[0] not in set_of
    ]
    correlations = Correlations(of, tuple(blocks))
    for block in blocks:
        _require_positive_semi_definite(block.names, correlations.matrix(block.names))
    return correlations


def _joint_sets(inputs: Inputs, joint: Sequence[Sequence[str]]) -> dict[str, int]:
    set_of: dict[str, int] = {}
    for index, names in enumerate(joint):
        place = f"joint.{index}"
        require(len(names) > 1, place, "a set needs two inputs", "list those observed together")
        for name in names:
            _require_input(inputs, name, place)
            require(name not in set_of, place, f"'{name}' is listed twice", "merge the sets")
            set_of[name] = index
        kinds = {(type(inputs[name]), inputs[name].dof) for name in names}
        alike = len(kinds) == 1 and isinstance(inputs[names[0]], Observations | Normal)
        remedy = "give each the same number of observations, or make each normal with the same dof"
        require(alike, place, f"{', '.join(names)} cannot have been observed together", remedy)
    return set_of


def _stated_correlations(
    inputs: Inputs, stated: Mapping[tuple[str, str], float | Real], set_of: Mapping[str, int]
) -> Iterator[tuple[tuple[str, str], Real]]:
    for (a, b), r in stated.items():
        place, pair = "correlations", f"r({a}, {b})"
        _require_input(inputs, a, place)
        _require_input(inputs, b, place)
        require(a != b, place, f"{pair} is of an input with itself", "remove it")
        require((b, a) not in stated, place, f"{pair} is given twice", "remove one")
        cause = f"{pair} = {float(r):g} is not a correlation coefficient"
        require(abs(r) <= 1, place, cause, "it must lie between -1 and 1")
        cause = f"{pair} reaches out of a joint set"
        require(set_of.get(a) == set_of.get(b), place, cause, "put both in one set, or neither")
        observed = a in set_of and isinstance(inputs[a], Observations)
        require(not observed, place, f"the joint observations give {pair} already", "remove it")
        yield (a, b), precise(r)


def _observed_correlations(
    inputs: Inputs, joint: Sequence[Sequence[str]]
) -> Iterator[tuple[tuple[str, str], Real]]:
    """Yield the correlations of the means of joint observations (JCGM 100 eq. 14 and 17)."""
    for names in joint:
        for a, b in combinations(names, 2):
            x, y = inputs[a], inputs[b]
            if isinstance(x, Observations) and isinstance(y, Observations):
                scale = mp.sqrt(x.variance * y.variance)
                yield (a, b), x.covariance(y) / scale if scale else mp.zero


def _correlated_sets(of: Mapping[str, Mapping[str, Real]]) -> Iterator[tuple[str, ...]]:
    seen: set[str] = set()
    for start in of:
        if of[start] and start not in seen:
            members = [start]
            seen.add(start)
            for name in members:
                members += (new := [other for other in of[name] if other not in seen])
                seen.update(new)
            yield tuple(members)


def _require_input(inputs: Inputs, name: str, place: str) -> None:
    if name not in inputs:
        near = get_close_matches(name, list(inputs), n=1)
        remedy = f"did you mean '{near[0]}'?" if near else "declare it under 'inputs'"
        require(False, place, f"undeclared input '{name}'", remedy)


def _require_positive_semi_definite(names: Sequence[str], matrix: Array) -> None:
    """Refuse a negative eigenvalue, unless it is a singular matrix's zero after rounding."""
    eigenvalues = np.linalg.eigvalsh(matrix)
    listed = ", ".join(names[:10]) + (" and more" if len(names) > 10 else "")
    require(
        eigenvalues[0] >= -8 * len(names) * np.spacing(eigenvalues[-1]),
        "correlations",
        f"the correlation matrix of {listed} is not positive semi-definite "
        f"(it has the eigenvalue {eigenvalues[0]:.3g})",
        "no quantities can have these correlations together; check them, or give more digits",
    )
