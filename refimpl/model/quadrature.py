"""The outputs' exact means and covariances, by a product of Gauss rules.

A source in which the model is a polynomial gets just the nodes that are exact for it. Any other
gets enough to reach far into its tails, and the result counts only if a finer grid confirms it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from refimpl.arrays import Array
from refimpl.model import gauss
from refimpl.model.evaluation import degrees, has_random_switch, outputs_on
from refimpl.model.gauss import Rule
from refimpl.model.problem import Model
from refimpl.model.sources import Source, inputs_from

_NODES = (16, 24)  # 16 Hermite nodes reach 6.6 standard deviations
_MOST_NODES = 1_500_000
_AGREEMENT = 1e-7  # of a standard deviation: far below the standard error of 10^9 trials


@dataclass(frozen=True, eq=False)
class ExactMoments:
    """The outputs' means and covariance matrix, in the order of the model's outputs."""

    mean: Array
    covariance: Array


def exact_moments(model: Model, sources: Sequence[Source]) -> ExactMoments | None:
    """Integrate the moments; None if no rule exists, or the grids are too large or disagree.

    Nor is there a rule for a switch: two grids that both miss a branch would agree.
    """
    if has_random_switch(model):
        return None
    if 2 ** sum(source.factor.shape[1] for source in sources) > _MOST_NODES:
        return None
    powers = [max(degrees(model, source.names).values()) for source in sources]
    coarse, fine = (
        _integrate(model, sources, [int(p) + 1 if p < 40 else nodes for p in powers])
        for nodes in _NODES
    )
    if coarse is None or fine is None:
        return None
    sd = np.sqrt(fine.covariance.diagonal())
    rounding = 8 * np.spacing(abs(fine.mean))
    means_agree = np.abs(coarse.mean - fine.mean) <= _AGREEMENT * sd + rounding
    spreads_agree = np.abs(coarse.covariance - fine.covariance) <= _AGREEMENT * np.outer(sd, sd)
    return fine if means_agree.all() and spreads_agree.all() else None


def _integrate(model: Model, sources: Sequence[Source], counts: list[int]) -> ExactMoments | None:
    sized = list(zip(sources, counts, strict=True))
    if math.prod(count ** source.factor.shape[1] for source, count in sized) > _MOST_NODES:
        return None
    rules = [_rules(source, count) for source, count in sized]
    if not all(rules):
        return None
    axes = [rule for group in rules for rule in group]
    grids = iter(np.meshgrid(*(rule.nodes for rule in axes), indexing="ij", sparse=True))
    deviations = [
        _deviations(source, [next(grids) for _ in group])
        for source, group in zip(sources, rules, strict=True)
    ]
    weights = reduce(np.multiply.outer, (rule.weights for rule in axes), np.ones(()))
    outputs = outputs_on(model, inputs_from(model, sources, deviations)).values()
    table = np.array([np.broadcast_to(values, weights.shape).ravel() for values in outputs])
    if not np.abs(table).max() < 1e150:  # outside a function's domain, or beyond squaring
        return None
    origin, shares = table[:, weights.argmax()].copy(), weights.ravel()
    table -= origin[:, None]
    shift = table @ shares
    table -= shift[:, None]
    return ExactMoments(origin + shift, (table * shares) @ table.T)


def _rules(source: Source, count: int) -> list[Rule]:
    if len(source.names) == 1:
        rule = source.shapes[0].rule(count)
        return [rule] if rule else []
    normal = source.is_elliptical and source.dof == math.inf
    return [gauss.hermite(count)] * source.factor.shape[1] if normal else []


def _deviations(source: Source, grids: list[Array]) -> list[Array]:
    if len(source.names) == 1:
        return grids
    return [
        np.asarray(shape.sd * sum(weight * grid for weight, grid in zip(row, grids, strict=True)))
        for shape, row in zip(source.shapes, source.factor, strict=True)
    ]
