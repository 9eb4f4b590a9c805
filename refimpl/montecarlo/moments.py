"""Means and standard deviations, gathered block by block so that no trial need be kept."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.statistic import Statistic
from refimpl.montecarlo.threads import CHUNK, by_chunks


@dataclass(frozen=True)
class Moments:
    """Count, mean and central moments of the finite values of one output.

    The moments are means of powers of (value - mean)/scale, which neither overflow nor underflow.
    """

    count: int
    centre: float
    scale: float
    second: float
    third: float
    fourth: float

    @property
    def mean(self) -> Statistic:
        """The average (JCGM 101 eq. 16); its standard error is s/√M."""
        return Statistic(self.centre, self.sd.value / math.sqrt(self.count))

    @property
    def sd(self) -> Statistic:
        """The standard deviation (JCGM 101 eq. 17); its standard error is s·√((κ - 1)/4M).

        The kurtosis κ is the sample's, so the error is sound only if the fourth moment exists.
        """
        if self.second == 0:
            return Statistic(0.0, 0.0)
        n = self.count
        value = self.scale * math.sqrt(self.second * n / (n - 1))
        spread = max(self.fourth / self.second**2 - (n - 3) / (n - 1), 0.0)
        return Statistic(value, value * math.sqrt(spread / (4 * n)))


def moments(values: Array, workers: int | None = 1) -> Moments:
    """Return the moments of an array's finite values."""
    if values.size > CHUNK:
        return merge(by_chunks(lambda part: moments(values[part]), values.size, workers))
    low, high = float(values.min(initial=np.inf)), float(values.max(initial=-np.inf))
    if not (math.isfinite(low) and math.isfinite(high)):
        finite = values[np.isfinite(values)]
        return moments(finite) if finite.size else Moments(0, 0.0, 0.0, 0.0, 0.0, 0.0)
    n, scale = values.size, high / 2 - low / 2
    if scale < sys.float_info.min:
        return Moments(n, low, 0.0, 0.0, 0.0, 0.0)
    deviations = values - (middle := low + scale)
    deviations *= 1 / scale
    deviations -= (shift := float(deviations.mean()))
    squares = deviations * deviations
    # Not a BLAS product, whose threads would make the last bits depend on the machine.
    sums = (squares.sum(), *(np.einsum("i,i", squares, other) for other in (deviations, squares)))
    return Moments(n, middle + shift * scale, scale, *(float(total) / n for total in sums))


def merge(parts: Sequence[Moments]) -> Moments:
    """Merge the moments of blocks, by the binomial theorem."""
    table = [(p.count, p.centre, p.scale, p.second, p.third, p.fourth) for p in parts if p.count]
    if not table:
        return parts[0]
    count, centre, scales, second, third, fourth = np.array(table).T
    weight = count / count.sum()
    mean = float(centre[0] + weight @ (centre - centre[0]))
    scale = float(max(scales.max(), np.abs(centre - mean).max()))
    d, s = (centre - mean) / (scale or 1), scales / (scale or 1)
    second, third, fourth = second * s**2, third * s**3, fourth * s**4
    return Moments(
        int(count.sum()),
        mean,
        scale,
        float(weight @ (second + d**2)),
        float(weight @ (third + 3 * d * second + d**3)),
        float(weight @ (fourth + 4 * d * third + 6 * d**2 * second + d**4)),
    )


def correlation(first: Array, second: Array, workers: int | None = 1) -> Statistic | None:
    """Return the correlation coefficient, or None if either output is constant.

    Its standard error is that of the mean of ab - r(a² + b²)/2 over the standardised values,
    which assumes no particular distribution.
    """
    pair = where_finite([first, second])
    summaries, size = [moments(values, workers) for values in pair], pair[0].size
    if not all(summary.second for summary in summaries):
        return None

    def scores(part: slice) -> Iterator[Array]:
        for values, s in zip(pair, summaries, strict=True):
            yield (values[part] - s.centre) / (s.scale * s.second**0.5)

    def influence(part: slice) -> Moments:
        a, b = scores(part)
        return moments(a * b - r / 2 * (a * a + b * b))

    r = math.fsum(by_chunks(lambda part: np.einsum("i,i", *scores(part)), size, workers)) / size
    return Statistic(r, merge(by_chunks(influence, size, workers)).mean.standard_error)


def where_finite(outputs: Sequence[Array]) -> Sequence[Array]:
    """Keep the trials in which every output is finite; no copy is made if that is all of them."""
    finite = reduce(np.logical_and, map(np.isfinite, outputs))
    return outputs if finite.all() else [values[finite] for values in outputs]
