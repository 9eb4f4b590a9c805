"""A sample's order statistics. Only its tails are sorted, as deep as they are asked for."""

import math

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.threads import LONG_CHUNK, by_chunks, in_order

_PILOT = 2**12  # the fewest values from which a tail's cut is guessed


class Ordered:
    """Finite ``values`` by rank from 0. Both tails are sorted at once to about ``depth``.

    A tail has every value up to its cut, ties included. The cut is guessed from a pilot sample, 3
    standard deviations further in than needed. A guess that falls short costs time alone.
    """

    def __init__(self, values: Array, depth: int, workers: int | None = None) -> None:
        self.values, self.size, self.workers = values, values.size, workers
        self._low = self._high = self._pilot = values[:0]
        if self.size >= 4 * _PILOT:
            stride = self.size // max(_PILOT, 8 * math.isqrt(self.size)) | 1
            self._pilot = np.sort(values[::stride])
        self._deepen(depth, depth)

    def __getitem__(self, rank: int) -> float:
        return float(self.between(rank, rank + 1)[0])

    def between(self, start: int, stop: int) -> Array:
        """Return the values of the ranks from ``start`` up to ``stop``."""
        if stop > self._low.size and self.size - start > self._high.size:
            self._deepen(*((stop, 0) if stop < self.size - start else (0, self.size - start)))
        if stop <= self._low.size:
            return self._low[start:stop]
        skipped = self.size - self._high.size
        return self._high[start - skipped : stop - skipped]

    def count_below(self, limit: float) -> int:
        if limit <= self._low[-1]:
            return int(np.searchsorted(self._low, limit))
        if limit >= self._high[0]:
            return self.size - self._high.size + int(np.searchsorted(self._high, limit))
        return int(np.count_nonzero(self.values < limit))

    def _deepen(self, low: int, high: int) -> None:
        """Sort at least that many values in each tail, or else the whole sample."""
        expected = max(low, high) / self.size * self._pilot.size
        rank = math.ceil(expected + 3 * math.sqrt(expected) + 4)
        if rank < 0.4 * self._pilot.size and self._pilot[rank] < self._pilot[-1 - rank]:
            cuts = [(-1, self._pilot[rank])] * bool(low)
            cuts += [(1, self._pilot[-1 - rank])] * bool(high)
            workers = self.workers if self.size > LONG_CHUNK else 1
            parts = by_chunks(
                lambda p: [self._band(p, *c) for c in cuts], self.size, workers, LONG_CHUNK
            )
            bands = list(in_order(_joined_and_sorted, list(zip(*parts, strict=True)), workers))
            self._low = _joined(self._low, bands[0]) if low else self._low
            self._high = _joined(bands[-1], self._high) if high else self._high
        if self._low.size < low or self._high.size < high:
            self._low = self._high = np.sort(self.values)

    def _band(self, part: slice, side: int, cut: float) -> Array:
        """Return the values beyond the cut that this side's tail does not have yet."""
        chunk = self.values[part]
        if side < 0:
            band = chunk.compress(chunk <= cut)
            return band[band > self._low[-1]] if self._low.size else band
        band = chunk.compress(chunk >= cut)
        return band[band < self._high[0]] if self._high.size else band


def _joined_and_sorted(parts: tuple[Array, ...]) -> Array:
    joined = np.concatenate(parts)
    joined.sort()
    return joined


def _joined(first: Array, second: Array) -> Array:
    if first.size and second.size:
        return np.concatenate([first, second])
    return max(first, second, key=len)
