"""Means and standard deviations of outputs whose tails may leave them no standard error."""

import math
from dataclasses import dataclass, replace

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.moments import Moments
from refimpl.montecarlo.ordered import Ordered
from refimpl.montecarlo.statistic import Statistic

# Hill's estimate runs low for a t distribution (4.6 at 5 degrees of freedom), and scatters. It
# counts as evidence of a heavier tail than the inputs imply only below this, and only if it is
# 4 of its standard errors below an order that they do imply.
_CLEARLY_HEAVY = 3.5


@dataclass(frozen=True)
class Spread:
    """Mean and sd, with moments below the order ``tail_index`` and sd's ``relative`` error."""

    mean: Statistic
    sd: Statistic
    tail_index: float
    relative: float | None


def spread(ordered: Ordered, summary: Moments, tail_index: float) -> Spread:
    """Give mean and sd the errors that the tails allow: the inputs', or the sample's if heavier.

    A mean has a standard error only above order 2, and a standard deviation only above order 4.
    """
    values, count = ordered.values, math.isqrt(ordered.size)
    mean, sd = summary.mean, summary.sd
    if sd.value == 0:
        return Spread(mean, sd, math.inf, 0.0)
    centre = np.median(values[:10_001])
    ends = ordered.between(0, count + 1), ordered.between(values.size - count - 1, values.size)
    largest = np.sort(np.abs(np.concatenate(ends) - centre))[-count - 1 :]
    excess = float(np.log(largest[1:] / largest[0]).mean()) if largest[0] else 0.0
    if count >= 30 and excess * min(_CLEARLY_HEAVY, tail_index * (1 - 4 / count**0.5)) > 1:
        tail_index = 1 / excess
    if tail_index > 4:
        return Spread(mean, sd, tail_index, (sd.standard_error or 0.0) / sd.value)
    if tail_index <= 2:
        return Spread(mean.without_error(), sd.without_error(), tail_index, None)
    body = np.partition(np.abs(values - centre) / sd.value, -count - 1)[:-count]
    second, fourth = (_moment_of_one_run(body, count, tail_index, k) for k in (2, 4))
    relative = math.sqrt(max(fourth / second**2 - 1, 0) / (4 * values.size)) if second else 0.0
    scatter = relative * sd.value * math.sqrt(second)
    return Spread(mean, Statistic(sd.value, None, scatter=scatter), tail_index, relative)


def for_correlation(r: Statistic, first: Spread, second: Spread) -> Statistic:
    """Keep a correlation's standard error only if both standard deviations have one.

    Otherwise its scatter is that of an elliptical distribution, (1 - r²)·√(κ/3M).
    """
    if min(first.tail_index, second.tail_index) > 4:
        return r
    if first.relative is None or second.relative is None:
        return r.without_error()
    scatter = (1 - r.value**2) * 2 * max(first.relative, second.relative) / math.sqrt(3)
    return replace(r, standard_error=None, scatter=scatter)


def _moment_of_one_run(body: Array, count: int, index: float, order: int) -> float:
    """Return a moment with the ``count`` largest trials as a power law, cut at a run's largest.

    The largest trials themselves would make the figure as erratic as the one that it describes.
    """
    reach, power = math.log(count) / index, order - index  # the cut's logarithm over the body's end
    integral = math.expm1(power * reach) / power if power else reach
    tail = count * index * float(body.max()) ** order * integral
    return (float(((body * body) ** (order // 2)).sum()) + tail) / (body.size + count)
