"""Means and standard deviations of outputs whose tails may leave them no standard error."""

import math
from dataclasses import replace

import numpy as np

from refimpl.arrays import Array
from refimpl.montecarlo.moments import moments
from refimpl.montecarlo.statistic import Statistic

# Hill's estimate runs low for a t distribution (4.6 at 5 degrees of freedom), and scatters. It
# counts as evidence of a heavier tail than the inputs imply only below this.
_CLEARLY_HEAVY = 3.5


def mean_and_sd(values: Array, tail_index: float) -> tuple[Statistic, Statistic, float]:
    """Both, and the order below which moments exist: as stated, or lower if the sample says so.

    A mean has a standard error only above order 2, and a standard deviation only above order 4.
    """
    summary, count = moments(values), math.isqrt(values.size)
    if summary.second == 0:
        return summary.mean, summary.sd, math.inf
    sizes = np.abs(values - np.median(values[:10_001])) / summary.sd.value
    sizes.partition(-count - 1)
    threshold, largest = float(sizes[-count - 1]), sizes[-count:]
    excess = float(np.log(largest / threshold).mean()) if threshold else 0.0
    if excess * _CLEARLY_HEAVY > 1 and count >= 30:
        tail_index = min(tail_index, 1 / excess)
    mean = summary.mean if tail_index > 2 else summary.mean.without_error()
    if tail_index > 4:
        return mean, summary.sd, tail_index
    scatter = None
    if tail_index > 2:
        kurtosis = _kurtosis_of_one_run(sizes[:-count], threshold, count, tail_index)
        scatter = summary.sd.value * math.sqrt(max(kurtosis - 1, 0) / (4 * values.size))
    return mean, Statistic(summary.sd.value, None, scatter=scatter), tail_index


def for_correlation(r: Statistic, first_sd: Statistic, second_sd: Statistic) -> Statistic:
    """A correlation has a standard error only if both standard deviations have one.

    Otherwise its scatter is that of an elliptical distribution, (1 - r²)·√(κ/3M).
    """
    if first_sd.standard_error is not None and second_sd.standard_error is not None:
        return r
    relative = [sd.typical_error and sd.typical_error / sd.value for sd in (first_sd, second_sd)]
    known = [value for value in relative if value is not None]
    scatter = (1 - r.value**2) * 2 * max(known) / math.sqrt(3) if len(known) == 2 else None
    return replace(r, standard_error=None, scatter=scatter)


def _kurtosis_of_one_run(body: Array, threshold: float, count: int, index: float) -> float:
    """The fourth moment, with a power-law tail cut off where a run has one trial beyond it."""
    reach = math.log(count) / index  # of the cut, as a logarithm over the threshold
    integral = math.expm1((4 - index) * reach) / (4 - index) if index < 4 else reach
    return (float((body**4).sum()) + count * index * threshold**4 * integral) / (body.size + count)
