"""Run trials in blocks, on several threads, with results that do not depend on how many.

Every block has its own generator, seeded by the run's seed and the block's number, and the blocks
are merged in order. Only the outputs named in ``keep`` are stored trial by trial.
"""

import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from refimpl.arrays import Array
from refimpl.errors import require
from refimpl.montecarlo.moments import Moments, merge, moments

MIN_TRIALS = 100
MAX_TRIALS = 10**9
MAX_KEPT_VALUES = 10**9  # 8 GB
_VALUES_PER_BLOCK = 2**18
_MOST_TRIALS_PER_BLOCK = 2**15

Trial = Callable[[np.random.Generator, int], Mapping[str, Array]]
_Block = dict[str, Moments]


@dataclass(frozen=True)
class Settings:
    """How to simulate. ``workers`` defaults to every core and never changes the numbers.

    ``stream`` selects one of the seed's independent sequences. ``progress`` is called with the
    fraction done.
    """

    trials: int = 1_000_000
    seed: int = 1
    workers: int | None = None
    stream: tuple[int, ...] = ()
    progress: Callable[[float], None] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        remedy = f"ask for {MIN_TRIALS} to {MAX_TRIALS} trials"
        in_range = MIN_TRIALS <= self.trials <= MAX_TRIALS
        require(in_range, "trials", f"{self.trials} trials is out of range", remedy)
        require(self.seed >= 0, "seed", "the seed is negative", "give a whole number from 0 up")

    def substream(self, number: int) -> "Settings":
        """The same settings with independent random numbers."""
        return replace(self, stream=(*self.stream, number))


@dataclass(frozen=True)
class Sample:
    """The moments of every output, and the values of those that were kept."""

    moments: Mapping[str, Moments]
    values: Mapping[str, Array]


def run(trial: Trial, settings: Settings, keep: Collection[str] = (), width: int = 1) -> Sample:
    """Call ``trial(generator, count)`` until the trials are done.

    ``width`` is the number of values that one trial holds at a time; it sizes the blocks.
    """
    cause = f"{settings.trials} trials of {len(keep)} outputs exceed {MAX_KEPT_VALUES} values"
    require(settings.trials * len(keep) <= MAX_KEPT_VALUES, "trials", cause, "ask for fewer")
    size = max(1, min(_MOST_TRIALS_PER_BLOCK, _VALUES_PER_BLOCK // width))
    kept = {name: np.empty(settings.trials) for name in keep}

    def block(number: int) -> _Block:
        start = number * size
        count = min(size, settings.trials - start)
        sequence = np.random.SeedSequence(settings.seed, spawn_key=(*settings.stream, number))
        outputs = trial(np.random.Generator(np.random.SFC64(sequence)), count)
        for name, store in kept.items():
            store[start : start + count] = outputs[name]
        return {name: moments(np.broadcast_to(values, count)) for name, values in outputs.items()}

    blocks, total = [], -(-settings.trials // size)
    with threadpool_limits(1):  # a threaded BLAS would make sums depend on the machine's cores
        for done in _in_order(block, total, settings.workers or os.cpu_count() or 1):
            blocks.append(done)
            if settings.progress:
                settings.progress(len(blocks) / total)
    return Sample({name: merge([b[name] for b in blocks]) for name in blocks[0]}, kept)


def _in_order(block: Callable[[int], _Block], total: int, workers: int) -> Iterator[_Block]:
    """Few blocks are queued at a time, so an interrupt has little to wait for."""
    with ThreadPoolExecutor(workers) as pool:
        queued: deque[Future[_Block]] = deque()
        for number in range(total):
            queued.append(pool.submit(block, number))
            if len(queued) > 2 * workers:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
