"""The propagation of distributions by Monte Carlo (JCGM 101 section 7, JCGM 102 section 7)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.model.evaluation import degrees, outputs_on
from refimpl.model.problem import Model
from refimpl.model.regions import simulated_factors
from refimpl.model.sources import Source, sources_of
from refimpl.montecarlo import tails
from refimpl.montecarlo.adaptive import run_until_stable
from refimpl.montecarlo.engine import Sample, Settings, Trial, run
from refimpl.montecarlo.intervals import Intervals, intervals_of, ordered_for
from refimpl.montecarlo.moments import correlation
from refimpl.montecarlo.statistic import Statistic

Key = tuple[str, ...]  # (output, "mean"), (first, second, "r") or ("k_ellipse",)
INTERVAL_FIGURES = ("low", "high", "half_width", "shortest_low", "shortest_high")
_WIDEST = 8  # more would make the batches so short that Python's overhead dominates
_FEWEST_VALID = 20


@dataclass(frozen=True)
class SimulatedOutput:
    """One output. ``invalid`` trials left a function's domain; the figures are of the others."""

    spread: tails.Spread
    intervals: Intervals
    invalid: int

    @property
    def mean(self) -> Statistic:
        return self.spread.mean

    @property
    def sd(self) -> Statistic:
        return self.spread.sd

    @property
    def tail_index(self) -> float:
        """The order below which moments exist, as far as inputs and sample show."""
        return self.spread.tail_index


@dataclass(frozen=True)
class Simulation:
    """The simulated figures of every output, in its own unit, as ``simulation["y"]``.

    ``stable`` is None unless the run was adaptive.
    """

    trials: int
    outputs: Mapping[str, SimulatedOutput]
    correlations: Mapping[tuple[str, str], Statistic]
    region_factors: Mapping[str, Statistic] = field(default_factory=dict)
    stable: bool | None = None

    def __getitem__(self, name: str) -> SimulatedOutput:
        return self.outputs[name]

    def figures(self) -> dict[Key, Statistic]:
        """Return every figure under the key that ``refimpl.model.reference`` uses."""
        figures: dict[Key, Statistic] = {(name,): k for name, k in self.region_factors.items()}
        figures |= {(*pair, "r"): r for pair, r in self.correlations.items()}
        for name, output in self.outputs.items():
            figures |= {(name, "mean"): output.mean, (name, "sd"): output.sd}
            share = output.invalid / self.trials
            figures[name, "invalid"] = Statistic(
                share, math.sqrt(share * (1 - share) / self.trials)
            )
            figures |= {(name, end): getattr(output.intervals, end) for end in INTERVAL_FIGURES}
        return figures


def simulate(model: Model, settings: Settings | None = None, regions: bool = False) -> Simulation:
    """Propagate the distributions of ``model`` by Monte Carlo (JCGM 101 section 7).

    There are a million trials unless ``settings`` says otherwise. Each output is in its own unit.
    ``regions`` adds the factors of the outputs' joint coverage regions (JCGM 102 7.7).
    """
    sources, settings = sources_of(model), settings or Settings()
    trial, width = trial_of(model, sources)
    sample = run(trial, settings, keep=list(model.outputs), width=width)
    return summarise(model, sample, tail_indices(model, sources), regions, settings.workers)


def simulate_adaptively(
    model: Model, digits: int = 2, settings: Settings | None = None, regions: bool = False
) -> Simulation:
    """Simulate ``model`` until ``digits`` significant digits of u are stable (JCGM 101 7.9).

    It stops early when the trials of ``settings`` are spent: by default 10⁸ over the number of
    outputs. ``regions`` and the units are as for ``simulate``.
    """
    sources = sources_of(model)
    trial, width = trial_of(model, sources)
    limit = settings or Settings(10**8 // len(model.outputs))
    outputs = list(model.outputs)
    values, stable = run_until_stable(trial, limit, outputs, model.coverage, digits, width)
    sample, indices = Sample.of(values, limit.workers), tail_indices(model, sources)
    return replace(summarise(model, sample, indices, regions, limit.workers), stable=stable)


def tail_indices(model: Model, sources: Sequence[Source]) -> dict[str, float]:
    """Return the order below which each output has moments, as t-distributed inputs decide it."""
    indices = dict.fromkeys(model.outputs, math.inf)
    heavy = sorted((s for s in sources if s.tail_index < math.inf), key=lambda s: s.tail_index)
    for rank, source in enumerate(heavy):
        # Finding a degree takes a pass through the model, so only the heaviest get one.
        powers = degrees(model, source.names) if rank < 10 else {}
        for name in model.outputs:
            if not model.depends_on[name].isdisjoint(source.names):
                power = powers.get(name, 1.0)
                divisor = power if 1 < power < math.inf else 1
                indices[name] = min(indices[name], source.tail_index / divisor)
    return indices


def summarise(
    model: Model,
    sample: Sample,
    tail_index: Mapping[str, float],
    regions: bool,
    workers: int | None = 1,
) -> Simulation:
    """Return the figures of a sample of the outputs (JCGM 101 7.6, 7.7)."""
    outputs = {y: _output(y, sample, model.coverage, tail_index[y], workers) for y in model.outputs}
    values, correlations = sample.values, {}
    for a, b in combinations(model.outputs, 2):
        if r := correlation(values[a], values[b], workers):
            correlations[a, b] = tails.for_correlation(r, outputs[a].spread, outputs[b].spread)
    table = [values[y] for y in outputs]
    factors = simulated_factors(table, model.coverage, workers) if regions else {}
    if any(output.sd.standard_error is None for output in outputs.values()):
        factors = {name: k.without_error() for name, k in factors.items()}
    return Simulation(sample.trials, outputs, correlations, factors)


def _output(
    name: str, sample: Sample, coverage: float, tail_index: float, workers: int | None
) -> SimulatedOutput:
    values, summary = sample.values[name], sample.moments[name]
    valid = values if summary.count == values.size else values[np.isfinite(values)]
    cause = f"{values.size - valid.size} of {values.size} trials leave the domain of a function"
    require(valid.size >= _FEWEST_VALID, f"outputs.{name}", cause, "check formula and inputs")
    ordered = ordered_for(valid, coverage, workers)
    spread = tails.spread(ordered, summary, tail_index)
    return SimulatedOutput(spread, intervals_of(ordered, coverage), values.size - valid.size)


def trial_of(model: Model, sources: Sequence[Source]) -> tuple[Trial, int]:
    """Make the trial that draws the inputs and evaluates the outputs, with its width."""

    def trial(rng: np.random.Generator, count: int) -> dict[str, Array]:
        inputs: dict[str, Array | float] = dict(model.float_estimates)
        for source in sources:
            for name, drawn in zip(source.names, source.draw(rng, count), strict=True):
                inputs[name] = np.add(drawn, model.float_estimates[name], out=drawn)
        return outputs_on(model, inputs)

    return trial, min(_WIDEST, 1 + sum(len(source.names) for source in sources) // 4)
