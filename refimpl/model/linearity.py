"""How a model departs from its linearisation, over the distribution of its inputs.

Both are evaluated on the same trials, so that sampling noise drops out of their difference. The
trials are the same on every call.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import ProblemError
from refimpl.formula.operations import CANCELLED
from refimpl.formula.precise import choices, precise
from refimpl.formula.vectorised import evaluate_arrays
from refimpl.model.budget import Budget
from refimpl.model.evaluation import degrees, has_random_switch, outputs_on, values_at
from refimpl.model.problem import Model
from refimpl.model.sources import Source, inputs_from, sources_of

_CHUNK, _CHUNKS, _PRECISE_TRIALS = 2**12, 32, 16


@dataclass(frozen=True, eq=False)
class Deviations:
    """An output less its estimate in each valid trial: by the model, and to first order."""

    true: Array
    linear: Array
    coverage: float

    def share_within(self, half_width: float) -> float:
        return float(np.mean(np.abs(self.true) <= half_width))

    def bending(self) -> tuple[float, float, float]:
        """Return how far the median and an end move and the width grows, in linear half-widths."""
        tail = (1 - self.coverage) / 2
        true, linear = (np.quantile(v, [tail, 0.5, 1 - tail]) for v in (self.true, self.linear))
        if not (half_width := float(linear[2] - linear[0]) / 2):
            return math.inf, math.inf, math.inf
        low, median, high = ((true - linear) / half_width).tolist()
        return abs(median), max(abs(low), abs(high)), (high - low) / 2


def deviations(model: Model, budget: Budget) -> dict[str, Deviations]:
    """Sample every output's deviations. The linear ones are zero if there is no first order."""
    rng, centre, sources = np.random.default_rng(0), model.float_estimates, sources_of(model)
    by_output: dict[str, list[Array]] = {name: [] for name in model.outputs}
    for _ in range(_CHUNKS):
        inputs = _draw(model, sources, rng, _CHUNK)
        for name, values in outputs_on(model, inputs).items():
            c, pair = budget[name].sensitivities, np.zeros((2, _CHUNK))
            pair[0] = values - budget[name].estimate
            pair[1] = sum(c[i] * (inputs[i] - centre[i]) for i in model.uncertain if c.get(i))
            by_output[name].append(pair[:, np.isfinite(pair[0])])
    pairs = {name: np.hstack(chunks) for name, chunks in by_output.items()}
    return {name: Deviations(pair[0], pair[1], model.coverage) for name, pair in pairs.items()}


def constant_outputs(model: Model, budget: Budget) -> set[str]:
    """Find the outputs in which the inputs cancel: u is zero, and no random trial moves them.

    The trials are evaluated to 60 digits. Correlated inputs are drawn to about 15.
    """
    flat = {name for name in model.outputs if budget[name].u == 0}
    if not flat:
        return flat
    flat -= across_a_switch(model)
    linear = {name for name, degree in degrees(model, model.uncertain).items() if degree <= 1}
    sources, centre = sources_of(model), values_at(model, model.estimates)
    rng = np.random.default_rng(0)
    drawn: dict[str, Array] = {}
    for source in sources:
        drawn |= zip(source.names, source.draw(rng, _PRECISE_TRIALS), strict=True)
    for trial in range(_PRECISE_TRIALS if flat - linear else 0):
        point = {n: centre[n] + precise(float(row[trial])) for n, row in drawn.items()}
        try:
            values = values_at(model, model.estimates | point)
        except ProblemError:
            return flat & linear
        for name in flat - linear:
            noise = 1e-12 * math.fsum(budget[name].contributions.values())
            if abs(values[name] - centre[name]) > noise + CANCELLED * (abs(centre[name]) or 1):
                flat.remove(name)
    return flat


def across_the_cut(model: Model) -> set[str]:
    """Find the outputs that would differ in some trials if every atan2 were kept within ±π."""
    if not model.angles:
        return set()
    values = _draw(model, sources_of(model), np.random.default_rng(0), _CHUNK * _CHUNKS)
    continuous = outputs_on(model, values)
    for name, formula in model.formulas.items():
        values[name] = evaluate_arrays(formula, values)
    return {
        name
        for name, row in continuous.items()
        if np.any(np.abs(row - values[name]) > 1e-6 * np.nanstd(row) + 1e-12 * np.abs(row))
    }


def across_a_switch(model: Model) -> set[str]:
    """Find the outputs that would differ in some trials if no switch ever changed over."""
    if not has_random_switch(model):
        return set()
    rng, sources = np.random.default_rng(0), sources_of(model)
    centre, switching = values_at(model, model.estimates), set()
    held = {name: choices(formula, centre) for name, formula in model.formulas.items()}
    for _ in range(_CHUNKS):
        values = _draw(model, sources, rng, _CHUNK)
        free = outputs_on(model, values)
        for name, formula in model.formulas.items():
            values[name] = evaluate_arrays(formula, values, model.angles.get(name), held[name])
        switching |= {y for y in free if not np.allclose(free[y], values[y], 0, 0, equal_nan=True)}
    return switching


def _draw(
    model: Model, sources: Sequence[Source], rng: np.random.Generator, count: int
) -> dict[str, Array | float]:
    return inputs_from(model, sources, [source.draw(rng, count) for source in sources])
