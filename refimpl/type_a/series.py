"""Mean, standard deviation and autocorrelation of repeated observations."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from refimpl.errors import require
from refimpl.exact import as_integers, exact, root
from refimpl.type_a.sums import exact_covariance, exact_mean


@dataclass(frozen=True)
class SeriesStatistics:
    """``u`` is the standard deviation of the mean, which assumes independent observations."""

    mean: float  # JCGM 100 eq. 3
    sd: float  # eq. 4
    u: float  # eq. 5
    dof: int
    autocorrelation: float | None  # at lag 1; None for a constant series


def statistics(data: Sequence[float]) -> SeriesStatistics:
    """The statistics of a series, in the order observed."""
    require(len(data) > 1, "data", "fewer than two observations have no spread", "give more")
    values = [exact(value) for value in data]
    variance = exact_covariance(values, values)
    return SeriesStatistics(
        mean=float(exact_mean(values)),
        sd=root(variance),
        u=root(variance / len(values)),
        dof=len(values) - 1,
        autocorrelation=float(lag_one_autocorrelation(values)) if variance else None,
    )


def lag_one_autocorrelation(values: Sequence[Fraction]) -> Fraction:
    """Σ(yᵢ - ȳ)(yᵢ₊₁ - ȳ) / Σ(yᵢ - ȳ)², as NIST's reference datasets define it."""
    integers, _ = as_integers(values)
    total = sum(integers)
    deviations = [len(integers) * value - total for value in integers]
    return Fraction(sum(a * b for a, b in pairwise(deviations)), sum(d * d for d in deviations))
