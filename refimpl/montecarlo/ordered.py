"""The order statistics in a sample's two tails. The bulk between them is never sorted."""

import math

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.threads import by_chunks, in_order

_PILOT = 2**12  # values, from which the tails' cuts are guessed


class Ordered:
    """At least ``depth`` of the least and of the greatest of finite ``values``, by rank from 0."""

    def __init__(self, values: Array, depth: int, workers: int | None = None) -> None:
        self.values, self.size, self.workers = values, values.size, workers
        tails = _tails(values, depth, workers)
        self._low, self._high = tails or (np.sort(values),) * 2

    def __getitem__(self, rank: int) -> float:
        return float(self.between(rank, rank + 1)[0])

    def between(self, start: int, stop: int) -> Array:
        """The ranks from ``start`` up to ``stop``, which must lie in one tail."""
        if stop <= self._low.size:
            return self._low[start:stop]
        if (skipped := self.size - self._high.size) > start:
            raise IndexError(f"the ranks {start} to {stop} are not in a tail")
        return self._high[start - skipped : stop - skipped]

    def count_below(self, limit: float) -> int:
        if limit <= self._low[-1]:
            return int(np.searchsorted(self._low, limit))
        if limit >= self._high[0]:
            return self.size - self._high.size + int(np.searchsorted(self._high, limit))
        return int(np.count_nonzero(self.values < limit))


def _tails(values: Array, depth: int, workers: int | None) -> tuple[Array, Array] | None:
    """Sorted, with every value that equals a cut. None where the whole must be sorted.

    The cuts are guessed from a pilot sample, 4 standard deviations further in than needed. A guess
    that still falls short costs time alone.
    """
    if values.size < 4 * _PILOT:
        return None
    pilot = np.sort(values[:: values.size // max(_PILOT, 8 * math.isqrt(values.size)) | 1])
    expected = depth / values.size * pilot.size
    rank = math.ceil(expected + 4 * math.sqrt(expected) + 4)
    if rank > 0.4 * pilot.size or pilot[rank] == pilot[-1 - rank]:
        return None

    def beyond(part: slice) -> tuple[Array, Array]:
        chunk = values[part]
        return chunk.compress(chunk <= pilot[rank]), chunk.compress(chunk >= pilot[-1 - rank])

    low, high = map(np.concatenate, zip(*by_chunks(beyond, values.size, workers), strict=True))
    if min(low.size, high.size) < depth:
        return None
    list(in_order(np.ndarray.sort, (low, high), workers))
    return low, high
