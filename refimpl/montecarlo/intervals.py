"""Coverage intervals, extremes and histograms from the trials' values."""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from refimpl.arrays import Array
from refimpl.montecarlo.moments import where_finite
from refimpl.montecarlo.ordered import Ordered
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import LONG_CHUNK, by_chunks

_FEWEST_IN_TAIL = 200  # below this the density near a quantile is known to worse than 7 %
_EXTREME_RANK = 100
_BINS, _UNSHOWN = 70, 10_000  # the histogram leaves out one trial in that many at either end


@dataclass(frozen=True)
class Histogram:
    """Probability densities, per unit of the output, between bin ``edges`` in that unit."""

    edges: tuple[float, ...]
    density: tuple[float, ...]


@dataclass(frozen=True)
class Intervals:
    """The symmetric and the shortest coverage interval, in the output's unit (JCGM 101 7.7)."""

    low: Statistic
    high: Statistic
    half_width: Statistic
    shortest_low: Statistic
    shortest_high: Statistic
    histogram: Histogram

    def shifted(self, offset: float) -> "Intervals":
        """Return the intervals of the output plus a constant."""
        ends = (self.low, self.high, self.shortest_low, self.shortest_high)
        low, high, shortest_low, shortest_high = (end.shifted(offset) for end in ends)
        edges = tuple(edge + offset for edge in self.histogram.edges)
        histogram = replace(self.histogram, edges=edges)
        return Intervals(low, high, self.half_width, shortest_low, shortest_high, histogram)


def intervals(values: Array, coverage: float, workers: int | None = 1) -> Intervals:
    """Find the symmetric and the shortest interval of the finite values."""
    return intervals_of(ordered_for(where_finite([values])[0], coverage, workers), coverage)


def ordered_for(values: Array, coverage: float, workers: int | None) -> Ordered:
    """Sort the tails as deep as the shortest interval's ends can lie."""
    return Ordered(values, values.size - _trials_inside(values.size, coverage), workers)


def intervals_of(ordered: Ordered, coverage: float) -> Intervals:
    """Find both intervals from the order statistics (JCGM 101 7.7.2)."""
    inside = _trials_inside(ordered.size, coverage)
    first = (ordered.size - inside + 1) // 2 - 1
    low, high = _order_statistic(ordered, first), _order_statistic(ordered, first + inside)
    left, right = _shortest(ordered, inside)
    histogram = _histogram(ordered, max(low.step, high.step))
    return Intervals(low, high, _half_width(low, high, coverage), left, right, histogram)


def quantile(values: Array, probability: float, workers: int | None = 1) -> Statistic:
    """Return the value below which that share of the trials lies."""
    rank = max(min(math.floor(probability * values.size + 0.5), values.size) - 1, 0)
    depth = 7 * min(rank + 1, values.size - rank) // 4 + 2
    return _order_statistic(Ordered(values, depth, workers), rank)


def largest_magnitude(values: Array) -> Statistic:
    """Return the largest |value| of a bounded output.

    Its shortfall is the distance down to the 100th largest. For a density that is flat at the
    bound, or falls linearly to it, the bound lies further out with probability below 1e-12.
    """
    rank = min(_EXTREME_RANK, values.size)
    ordered = Ordered(values, rank, workers=1)
    ends = ordered.between(0, rank), ordered.between(max(rank, values.size - rank), values.size)
    top = np.sort(np.abs(np.concatenate(ends)))[-rank:]
    return Statistic(float(top.max()), 0.0, shortfall=float(top.max() - top.min()))


def _trials_inside(size: int, coverage: float) -> int:
    return min(math.floor(coverage * size + 0.5), size - 1)


def _shortest(ordered: Ordered, inside: int) -> tuple[Statistic, Statistic]:
    """Find the shortest interval, whose place is far less certain than a quantile's.

    As the interval slides by d ranks, its length takes a random walk of spread √d spacings. Every
    place whose length is within 5 such spreads of the least could be the true one. The standard
    error is the furthest of them over 3.5, the least multiple that a tolerance uses. This holds
    also where several places are equally short. For a smooth minimum it errs on the wide side.
    """
    lengths = ordered.between(inside, ordered.size) - ordered.between(0, ordered.size - inside)
    best = int(np.argmin(lengths))
    ranks = (best, best + inside)
    if lengths.size < 2 * _FEWEST_IN_TAIL:
        return Statistic(ordered[ranks[0]], None), Statistic(ordered[ranks[1]], None)
    spacings = [_spacing(ordered, rank) for rank in ranks]
    noise = math.hypot(*spacings) * np.sqrt(np.abs(np.arange(lengths.size) - best))
    rivals = np.flatnonzero(lengths - lengths[best] <= 5 * noise)[[0, -1]] - best
    ends = []
    for rank, spacing in zip(ranks, spacings, strict=True):
        value, tail = ordered[rank], min(rank + 1, ordered.size - rank)
        place = max(abs(ordered[rank + int(rival)] - value) for rival in rivals) / 3.5
        shortfall = spacing * _EXTREME_RANK if tail < _EXTREME_RANK else 0.0
        ends.append(Statistic(value, math.hypot(place, spacing * tail**0.5), shortfall=shortfall))
    return ends[0], ends[1]


def _spacing(ordered: Ordered, rank: int) -> float:
    """Return the mean distance between neighbouring trials near a rank."""
    reach = max(min(rank, ordered.size - 1 - rank) // 2, _EXTREME_RANK)
    below, above = max(rank - reach, 0), min(rank + reach, ordered.size - 1)
    return (ordered[above] - ordered[below]) / (above - below)


def _order_statistic(ordered: Ordered, rank: int) -> Statistic:
    """Return one quantile. Its standard error is √(p(1 - p)/M) over the density there.

    The density comes from the quantiles half a tail to either side. The step is the widest gap
    near the quantile, if that is far wider than a continuous sample would leave.
    """
    n, value = ordered.size, ordered[rank]
    tail = min(rank + 1, n - rank)
    if tail < _FEWEST_IN_TAIL:
        return Statistic(value, None)
    step = _lattice_step(ordered, rank, tail)
    below, above = rank - tail // 2, rank + tail // 2
    spread = _spread_over_step(ordered, above, step) - _spread_over_step(ordered, below, step)
    return Statistic(value, spread / (above - below) * math.sqrt(tail * (1 - tail / n)), step)


def _lattice_step(ordered: Ordered, rank: int, tail: int) -> float:
    near = ordered.between(rank - 3 * tail // 4, rank + 3 * tail // 4 + 1)
    gaps = np.diff(near)
    # Gaps in a continuous sample are exponential: one of 100 times the mean does not occur.
    return float(gaps.max()) if gaps.max() > 100 * gaps.mean() else 0.0


def _spread_over_step(ordered: Ordered, rank: int, step: float) -> float:
    """Return the order statistic as if each lattice point's trials were spread over its step."""
    value = ordered[rank]
    if step == 0:
        return value
    first, end = ordered.count_below(value - step / 2), ordered.count_below(value + step / 2)
    return value + step * float((rank - first + 0.5) / max(end - first, 1) - 0.5)


def _half_width(low: Statistic, high: Statistic, coverage: float) -> Statistic:
    """Halve the interval's length. Its ends have the correlation α/(1 - α), α being one tail."""
    half = high.plus(low.scaled(-1)).scaled(0.5)
    if low.standard_error is None or high.standard_error is None:
        return half
    a, b, r = low.standard_error, high.standard_error, (1 - coverage) / (1 + coverage)
    return replace(half, standard_error=math.hypot(a - r * b, b * math.sqrt(1 - r * r)) / 2)


def _histogram(ordered: Ordered, step: float) -> Histogram:
    """Bin the central 99.98 %. On a lattice each bin holds a whole number of lattice points."""
    margin = ordered.size // _UNSHOWN
    low, high = ordered[margin], ordered[ordered.size - 1 - margin]
    width = (high - low) / _BINS
    if width <= max(4 * np.spacing(max(abs(low), abs(high))), sys.float_info.min):
        return Histogram((), ())
    if step:
        low, high, width = low - step / 2, high + step / 2, step * math.ceil(width / step)
    edges = low + width * np.arange(math.ceil((high - low) / width - 1e-9) + 1)

    def counts(part: slice) -> NDArray[np.intp]:
        place = np.clip(ordered.values[part], low - width / 2, edges[-1] + width / 2)
        place -= low - width
        place *= 1 / width
        return _counts(place.astype(np.uint8))[1 : edges.size]

    by_chunk = by_chunks(counts, ordered.size, ordered.workers, LONG_CHUNK)
    density = np.sum(by_chunk, axis=0) / (ordered.size * width)
    return Histogram(tuple(edges.tolist()), tuple(density.tolist()))


def _counts(bins: NDArray[np.uint8]) -> NDArray[np.intp]:
    """Count each number below 128. Counting in pairs halves numpy's slowest step."""
    even = bins.size // 2 * 2
    pairs = np.bincount(bins[:even].view(np.uint16), minlength=128 * 256).reshape(128, 256)[:, :128]
    odd = np.bincount(bins[even:], minlength=128)
    return np.asarray(pairs.sum(axis=0) + pairs.sum(axis=1) + odd)
