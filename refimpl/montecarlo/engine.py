"""Run trials in blocks, on several threads, with results that do not depend on how many.

Every block has its own generator, seeded by the run's seed and the block's number, and the blocks
are merged in order. Only the outputs named in ``keep`` are stored trial by trial.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.montecarlo.moments import Moments, merge, moments
from refimpl.montecarlo.threads import in_order, serial_blas

MIN_TRIALS = 100
MAX_TRIALS = 10**9
MAX_KEPT_VALUES = 10**9  # 8 GB
_VALUES_PER_BLOCK, _VALUES_PER_BATCH = 2**21, 2**16
_TRIALS_PER_BLOCK, _MOST_UNMERGED = 2**15, 256
_LONG_RUN, _LIGHT = 2**22, 8  # trials, and values in each

Trial = Callable[[np.random.Generator, int], Mapping[str, Array]]


@dataclass(frozen=True)
class Settings:
    """The number of trials and the seed of a run. ``workers`` never changes the numbers.

    It defaults to every core. ``stream`` selects one of the seed's independent sequences.
    ``progress`` is called with the fraction done. A run that would have to keep more than
    ``memory`` bytes raises MemoryError before it starts.
    """

    trials: int = 1_000_000
    seed: int = 1
    workers: int | None = None
    stream: tuple[int, ...] = ()
    progress: Callable[[float], None] | None = field(default=None, compare=False)
    memory: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        remedy = f"ask for {MIN_TRIALS} to {MAX_TRIALS} trials"
        in_range = MIN_TRIALS <= self.trials <= MAX_TRIALS
        require(in_range, "trials", f"{self.trials} trials is out of range", remedy)
        require(self.seed >= 0, "seed", "the seed is negative", "give a whole number from 0 up")

    def substream(self, number: int) -> "Settings":
        """Return the same settings with independent random numbers."""
        return replace(self, stream=(*self.stream, number))


@dataclass(frozen=True)
class Sample:
    """The moments of every output, and the values of those that were kept."""

    moments: Mapping[str, Moments]
    values: Mapping[str, Array]

    @property
    def trials(self) -> int:
        return next(iter(self.values.values())).size

    @classmethod
    def of(cls, values: Mapping[str, Array], workers: int | None = None) -> "Sample":
        return cls({name: moments(array, workers) for name, array in values.items()}, values)


def run(trial: Trial, settings: Settings, keep: Collection[str] = (), width: int = 1) -> Sample:
    """Call ``trial(generator, count)`` until the trials are done.

    ``width`` is the number of values in one trial's widest array. It sizes the blocks, and the
    batches within a block, which are small enough for their arrays to stay in the cache.
    """
    cause = f"{settings.trials} trials of {len(keep)} outputs exceed {MAX_KEPT_VALUES} values"
    require(settings.trials * len(keep) <= MAX_KEPT_VALUES, "trials", cause, "ask for fewer")
    if settings.memory and 8 * settings.trials * len(keep) > settings.memory:
        raise MemoryError  # the system might grant the arrays, and end the process as they fill
    size, batch = _sizes(settings.trials, width)
    kept = {name: np.empty(settings.trials) for name in keep}

    def block(number: int) -> dict[str, Moments]:
        start = number * size
        count = min(size, settings.trials - start)
        sequence = np.random.SeedSequence(settings.seed, spawn_key=(*settings.stream, number))
        rng = np.random.Generator(np.random.SFC64(sequence))
        stores = {name: store[start : start + count] for name, store in kept.items()}
        for first in range(0, count, batch):
            for name, values in trial(rng, min(batch, count - first)).items():
                if name not in stores:
                    stores[name] = np.empty(count)
                stores[name][first : first + batch] = values
        return {name: moments(values) for name, values in stores.items()}

    blocks, total = [], -(-settings.trials // size)
    with serial_blas():
        for number, block_moments in enumerate(in_order(block, range(total), settings.workers), 1):
            blocks.append(block_moments)
            if len(blocks) > _MOST_UNMERGED:
                blocks = [_merged(blocks)]
            if settings.progress:
                settings.progress(number / total)
    return Sample(_merged(blocks), kept)


def _sizes(trials: int, width: int) -> tuple[int, int]:
    """Choose the sizes of a block and a batch.

    Threads wait for each other between numpy's calls, so a long run of light trials gets fewer.
    """
    longer = 4 if trials >= _LONG_RUN and width <= _LIGHT else 1
    size = min(longer * _TRIALS_PER_BLOCK, _VALUES_PER_BLOCK // width)
    return max(1, size), max(1, longer * _VALUES_PER_BATCH // width)


def _merged(blocks: list[dict[str, Moments]]) -> dict[str, Moments]:
    return {name: merge([block[name] for block in blocks]) for name in blocks[0]}
