"""The adaptive procedure of JCGM 101 7.9.4."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.engine import Settings, Trial, run
from refimpl.montecarlo.moments import Moments, merge
from refimpl.rounding import numerical_tolerance


def batch_size(coverage: float) -> int:
    """Return M = max(100/(1 - p), 10^4)."""
    return max(math.ceil(round(100 / (1 - coverage), 6)), 10_000)


def run_until_stable(
    trial: Trial, limit: Settings, keep: Sequence[str], coverage: float, digits: int, width: int
) -> tuple[dict[str, Array], bool]:
    """Run batches until stable or ``limit.trials``; return all values, and whether stable.

    Stable means that, for every output, twice the standard deviation of the batches' average of
    the mean, of u and of both ends of the symmetric interval is within the tolerance δ of u.
    """
    size = min(batch_size(coverage), limit.trials)
    outputs, stable = {name: _Batches() for name in keep}, False
    for number in range(limit.trials // size):
        settings = replace(limit.substream(number), trials=size, progress=None)
        sample = run(trial, settings, keep, width)
        for name, batches in outputs.items():
            batches.add(sample.values[name], sample.moments[name], coverage)
        if limit.progress:
            limit.progress((number + 1) * size / limit.trials)
        if stable := all(batches.is_stable(digits) for batches in outputs.values()):
            break
    return {name: np.concatenate(batches.values) for name, batches in outputs.items()}, stable


class _Batches:
    """One output's batches so far."""

    def __init__(self) -> None:
        self.values: list[Array] = []
        self._pooled: list[Moments] = []
        self._figures = np.zeros((0, 4))

    def add(self, values: Array, moments: Moments, coverage: float) -> None:
        self.values.append(values)
        if moments.count > 1:
            levels = [(1 - coverage) / 2, (1 + coverage) / 2]
            ends = np.quantile(values[np.isfinite(values)], levels)
            self._figures = np.vstack([self._figures, [moments.centre, moments.sd.value, *ends]])
            self._pooled = [merge([*self._pooled, moments])]

    def is_stable(self, digits: int) -> bool:
        if (count := len(self._figures)) < 2:
            return False
        errors = (self._figures - self._figures[0]).std(axis=0, ddof=1) / math.sqrt(count)
        return bool(2 * errors.max() <= numerical_tolerance(self._pooled[0].sd.value, digits))
