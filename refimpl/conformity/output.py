"""The distribution of a model's output, in place of a normal one (JCGM 106 6.2, JCGM 101)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr

from refimpl.arrays import Array
from refimpl.conformity.measurement import Deviation, Measurement
from refimpl.conformity.scores import score_of
from refimpl.errors import require
from refimpl.model import Model, Output, linear
from refimpl.model.evaluation import degrees
from refimpl.model.large_run import values_of
from refimpl.model.shapes import Gaussian, Law, ScaledT
from refimpl.model.simulation import trial_of
from refimpl.model.sources import sources_of
from refimpl.montecarlo.statistic import Statistic

_COVERAGE, _LEAST_ERROR = 0.99, 1e-9  # that the grid of a convolution is made for, and can reach
_STANDARD_ERRORS = 5


@dataclass(frozen=True, eq=False)
class _Sampled:
    """The distribution of a large run's values, in rising order."""

    values: Array

    def cdf(self, x: Any) -> Any:
        return np.searchsorted(self.values, x) / self.values.size

    def ppf(self, p: Any) -> Any:
        return self.values[min(int(p * self.values.size), self.values.size - 1)]


@dataclass(frozen=True, eq=False, kw_only=True)
class _ModelDeviation(Deviation):
    """A deviation drawn by running the model. With no ``law`` it is normal, or Student's."""

    model: Model
    estimate: float
    u: float
    law: Law = field(repr=False, default=None)
    coarse: Law = field(repr=False, default=None)

    def score(self, deviation: Any) -> Array:
        if self.law is None:
            return super().score(deviation)
        below = np.where(np.isinf(deviation), deviation > 0, self.law.cdf(self.u * deviation))
        return score_of(*(np.clip(p, 0, 1) for p in (below, 1 - below)))

    def at(self, score: float) -> float:
        return super().at(score) if self.law is None else float(self.law.ppf(ndtr(score))) / self.u

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        [values] = trial_of(self.model, sources_of(self.model))[0](rng, count).values()
        return np.asarray((values - self.estimate) / self.u)

    def error(self, low: float, high: float) -> float:
        if self.law is None:
            return 0.0
        ends = self.u * np.array([end for end in (low, high) if math.isfinite(end)])
        if isinstance(self.law, _Sampled):
            shares = (Statistic.share(p, self.law.values.size) for p in self.law.cdf(ends))
            return sum(_STANDARD_ERRORS * (p.standard_error or 0) + p.few_events for p in shares)
        off_the_grid = float(1 - np.ptp(self.law.cdf(np.array([-1e300, 1e300]))))
        change = float(np.abs(self.law.cdf(ends) - self.coarse.cdf(ends)).sum())
        return 2 * change + abs(off_the_grid) + _LEAST_ERROR


def measurement_of(model: Model, first: Output) -> Measurement:
    """Return the distribution of the model's one output about its estimate.

    A linear model has its exact distribution, or a convolution. Any other has a large run.
    """
    [name], sources, u = model.outputs, sources_of(model), first.u
    is_linear = degrees(model, model.uncertain)[name] <= 1
    terms = linear.independent_terms(sources, first.sensitivities) if is_linear else None
    cause, remedy = "the model's output has no uncertainty", "give its inputs theirs"
    require(sources and (u or not is_linear), "", cause, remedy)
    distribution: dict[str, Any] = {}
    if terms is None:
        values = values_of(model, sources)[name] - first.estimate
        distribution["law"] = law = _Sampled(np.sort(values[np.isfinite(values)]))
        require(law.values.size, "", "the model is undefined for its inputs", "check the formula")
        u = u or float(law.ppf(ndtr(1)) - law.ppf(ndtr(-1))) / 2
    elif len(terms) == 1 and isinstance(term := terms[0][1], Gaussian | ScaledT):
        u, distribution["dof"] = abs(terms[0][0]) * term.scale, term.tail_index
    else:
        distribution["law"] = linear.distribution(terms, _COVERAGE)
        distribution["coarse"] = linear.distribution(terms, _COVERAGE, coarse=True)
    require(u, "", cause, remedy)
    shape = _ModelDeviation(model=model, estimate=first.estimate, u=u or 0, **distribution)
    return Measurement(u or 0, shape=shape)
