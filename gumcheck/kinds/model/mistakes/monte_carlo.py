"""Mistakes in sampling the inputs, and in summarising the outputs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from gumcheck.files.tables import Data
from gumcheck.kinds.model.mistakes.base import ModelFaults, MonteCarlo
from refimpl.arrays import Array
from refimpl.model import Observations
from refimpl.model.evaluation import outputs_on
from refimpl.model.shapes import Gaussian
from refimpl.model.sources import Source
from refimpl.montecarlo import Settings

FAULTS = ModelFaults()


@FAULTS.monte_carlo("JCGM 101 7.7.2", "trap-model-exponential")
class SymmetricCalledShortest(MonteCarlo):
    """The probabilistically symmetric interval is reported as the shortest.
    Search all intervals of that coverage for the shortest."""

    def shortest(self, ordered: Array) -> tuple[float, float]:
        return self.symmetric(ordered)


@FAULTS.monte_carlo("JCGM 101 7.7.2", "trap-model-exponential")
class ShortestCalledSymmetric(MonteCarlo):
    """The shortest interval is reported where the symmetric one is asked for.
    Check the tool's default; the symmetric interval has (1 − p)/2 in each tail."""

    def symmetric(self, ordered: Array) -> tuple[float, float]:
        return self.shortest(ordered)


@FAULTS.monte_carlo("JCGM 101 7.7.2", "trap-model-skewed")
class IntervalFromSd(MonteCarlo):
    """The interval is the mean ± a normal factor times the standard deviation.
    Take it from the sorted trials."""

    def symmetric(self, ordered: Array) -> tuple[float, float]:
        half = ndtri((1 + self.model.coverage) / 2) * ordered.std()
        return ordered.mean() - half, ordered.mean() + half


@FAULTS.monte_carlo("JCGM 101 7.6", "trap-model-skewed")
class MedianForMean(MonteCarlo):
    """The median of the trials is reported as the estimate.
    The estimate is their mean."""

    def mean(self, name: str, values: Array) -> float:
        return float(np.median(values))


@FAULTS.monte_carlo("JCGM 101 7.6", "trap-model-stationary-square")
class NominalForMean(MonteCarlo):
    """The model's value at the inputs' estimates is reported as the simulation's estimate.
    The estimate is the trials' mean, which differs in a nonlinear model."""

    def mean(self, name: str, values: Array) -> float:
        return float(outputs_on(self.model, self.model.float_estimates)[name])


@FAULTS.monte_carlo("JCGM 101 7.6, note 1", "trap-model-offset", erratic=True)
class OnePassVarianceOfTrials(MonteCarlo):
    """The trials' variance is the mean square less the squared mean.
    Subtract the mean first."""

    def sd(self, values: Array) -> float:
        return math.sqrt(abs(np.mean(values * values) - values.mean() ** 2))


@FAULTS.monte_carlo("JCGM 101 annex C", "trap-model-rectangular")
class BiasOfOnePercent(MonteCarlo):
    """The generator's values spread 1 % too widely.
    Test each sampler's variance against its formula."""

    def draw(self, source: Source) -> Any:
        return [1.01 * row for row in super().draw(source)]


@FAULTS.monte_carlo("JCGM 101 7.2", "trap-model-coverage-99.73", erratic=True)
class TooFewTrials(MonteCarlo):
    """A thousand trials are run, whatever number is asked for.
    Use the number in the request."""

    def __init__(self, data: Data, settings: Settings) -> None:
        super().__init__(data, replace(settings, trials=1000))


@FAULTS.monte_carlo("JCGM 101 7.3", "trap-model-dof-truncated")
class OneStreamForAllInputs(MonteCarlo):
    """The generator is seeded anew for each input, so that inputs get the same random numbers.
    Seed it once."""

    def draw(self, source: Source) -> Any:
        return source.draw(np.random.default_rng(self.seed), self.trials)


@FAULTS.monte_carlo("JCGM 101 6.4", "trap-model-rectangular")
class AllSampledAsNormal(MonteCarlo):
    """Every input is sampled as normal, with its standard uncertainty.
    Sample each from its own distribution."""

    def draw(self, source: Source) -> Any:
        normal = tuple(Gaussian(self.model.inputs[n].standard_uncertainty) for n in source.names)
        return super().draw(replace(source, shapes=normal, dof=math.inf))


@FAULTS.monte_carlo("JCGM 101 annex C.5", "trap-model-correlation-three")
class CholeskyTransposed(MonteCarlo):
    """Correlated scores are formed with the transpose of the Cholesky factor.
    With R = L·Lᵀ, multiply a column of independent scores by L; some libraries give Lᵀ."""

    def draw(self, source: Source) -> Any:
        correlation = source.factor @ source.factor.T
        lower = np.linalg.cholesky(correlation + 1e-12 * np.eye(len(source.names)))
        return super().draw(replace(source, factor=np.array(lower.T, dtype=float)))


@FAULTS.monte_carlo("JCGM 102 5.3.3", "trap-model-correlation-rectangular")
class CopulaUnmatched(MonteCarlo):
    """The stated correlation is given to the normal scores of inputs that are not normal.
    Solve for the scores' correlation or, if this is by design, declare copula = plain."""

    def __init__(self, data: Data, settings: Settings) -> None:
        super().__init__(data | {"copula": "plain"}, settings)


@FAULTS.monte_carlo("JCGM 101 6.4.9.7", "trap-model-coverage-99")
class UndeclaredTSampling(MonteCarlo):
    """Normal inputs with finite degrees of freedom are sampled as t distributions.
    JCGM 101 does the same; declare the convention sampling = student-t."""

    def __init__(self, data: Data, settings: Settings) -> None:
        super().__init__(data | {"sampling": "student-t"}, settings)


@FAULTS.monte_carlo("JCGM 100 5.1.2", "trap-model-type-a-and-b")
class ComponentSampledTwice(MonteCarlo):
    """Readings are sampled with their input's combined uncertainty, and Type B is added again.
    Sample each component once."""

    def draw(self, source: Source) -> Any:
        rows = list(super().draw(source))
        for index, name in enumerate(source.names):
            parts = self.model.inputs[name].parts
            type_b = [part for part in parts if not isinstance(part, Observations)]
            for part in type_b if len(type_b) < len(parts) else ():
                rows[index] = rows[index] + part.shape().draw(self.rng, self.trials)
        return rows


@FAULTS.monte_carlo("JCGM 101 7.4", "trap-model-offset", erratic=True)
class TrialsInSinglePrecision(MonteCarlo):
    """The trials are held in single precision.
    Use double precision, or simulate deviations from the estimates."""

    def outputs(self, inputs: Mapping[str, Array | float]) -> Mapping[str, Array]:
        return {y: v.astype(np.float32).astype(float) for y, v in super().outputs(inputs).items()}
