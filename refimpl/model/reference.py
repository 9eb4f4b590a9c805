"""What a correct Monte Carlo run converges to.

Each figure comes from the first of these that gives it: the closed-form moments and the convolution
of a linear model; Gauss quadrature; a large run, with its own standard error.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from refimpl.model import linear
from refimpl.model.budget import Budget
from refimpl.model.evaluation import degrees
from refimpl.model.large_run import large_run
from refimpl.model.problem import Model
from refimpl.model.quadrature import exact_moments
from refimpl.model.shapes import Law, Shape
from refimpl.model.simulation import INTERVAL_FIGURES, Key
from refimpl.model.sources import Source, sources_of

Basis = Literal["closed form", "convolution", "quadrature", "large run"]


@dataclass(frozen=True)
class Expected:
    """A figure's limit. ``error`` is a run's standard error, or the change on a coarser grid."""

    value: float
    basis: Basis
    error: float = 0.0


@dataclass(frozen=True)
class Reference:
    """The figures' limits, and the exact ``laws`` of the linear outputs' deviations."""

    figures: Mapping[Key, Expected]
    laws: Mapping[str, Law]


def reference(
    model: Model,
    budget: Budget,
    regions: bool = False,
    workers: int | None = None,
    intervals: bool = True,
) -> Reference:
    """Find the limit of every figure that exists: a t with 2 dof has no variance, for one.

    Without ``intervals``, none is convolved, and a large run is made only for the moments.
    """
    sources, degree = sources_of(model), degrees(model, model.uncertain)
    straight = {y: budget[y].sensitivities for y in model.outputs if degree[y] <= 1}
    figures = dict(_linear_moments(sources, straight, budget))
    laws: dict[str, Law] = {}
    for name, c in straight.items():
        if intervals and (terms := linear.independent_terms(sources, c)) is not None:
            figures |= _intervals(name, terms, budget[name].estimate, model.coverage, laws)
    if len(straight) < len(model.outputs):
        figures = dict(_by_quadrature(model, sources)) | figures
    needed = "low" if intervals else "sd"
    if sources and (regions or any((name, needed) not in figures for name in model.outputs)):
        run = large_run(model, sources, regions, workers).items()
        figures = {
            k: Expected(s.value, "large run", s.standard_error or 0) for k, s in run
        } | figures
    return Reference(figures, laws)


def _linear_moments(
    sources: Sequence[Source], straight: Mapping[str, linear.Coefficients], budget: Budget
) -> Iterator[tuple[Key, Expected]]:
    sd = {name: math.sqrt(max(linear.covariance(sources, c, c), 0)) for name, c in straight.items()}
    for name, c in straight.items():
        mean = budget[name].estimate + linear.offset(sources, c)
        yield (name, "mean"), Expected(mean, "closed form")
        if sd[name] < math.inf:
            yield (name, "sd"), Expected(sd[name], "closed form")
    for a, b in combinations((name for name in straight if 0 < sd[name] < math.inf), 2):
        r = linear.covariance(sources, straight[a], straight[b]) / sd[a] / sd[b]
        yield (a, b, "r"), Expected(r, "closed form")


def _intervals(
    name: str, terms: Sequence[tuple[float, Shape]], estimate: float, p: float, laws: dict[str, Law]
) -> dict[Key, Expected]:
    fine = coarse = dict.fromkeys(INTERVAL_FIGURES, 0.0)
    if terms:
        laws[name] = linear.distribution(terms, p)
        fine = linear.interval_figures(laws[name], p)
        coarse = linear.interval_figures(linear.distribution(terms, p, coarse=True), p)
    basis: Basis = "convolution" if len(terms) > 1 else "closed form"
    return {
        (name, end): Expected(
            value + estimate * (end != "half_width"), basis, abs(value - coarse[end])
        )
        for end, value in fine.items()
    }


def _by_quadrature(model: Model, sources: Sequence[Source]) -> Iterator[tuple[Key, Expected]]:
    if (moments := exact_moments(model, sources)) is None:
        return
    sd = [math.sqrt(variance) for variance in moments.covariance.diagonal()]
    for i, name in enumerate(model.outputs):
        yield (name, "mean"), Expected(float(moments.mean[i]), "quadrature")
        yield (name, "sd"), Expected(sd[i], "quadrature")
    for (i, a), (j, b) in combinations(enumerate(model.outputs), 2):
        if sd[i] and sd[j]:
            yield (
                (a, b, "r"),
                Expected(float(moments.covariance[i, j] / sd[i] / sd[j]), "quadrature"),
            )
