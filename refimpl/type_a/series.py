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
    """A series' statistics in its unit. ``u`` is the mean's, for independent observations."""

    mean: float  # JCGM 100 eq. 3
    sd: float  # eq. 4
    u: float  # eq. 5
    dof: int
    autocorrelation: float | None  # at lag 1; None for a constant series


def statistics(data: Sequence[float]) -> SeriesStatistics:
    """Return the mean, standard deviation and u of the mean of ``data`` (JCGM 100 eq. 3 to 5).

    All are in the unit of the data. The autocorrelation takes them to be in the order observed.
    """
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
    """Return Σ(yᵢ - ȳ)(yᵢ₊₁ - ȳ) / Σ(yᵢ - ȳ)², as NIST's reference datasets define it."""
    integers, _ = as_integers(values)
    total = sum(integers)
    deviations = [len(integers) * value - total for value in integers]
    return Fraction(sum(a * b for a, b in pairwise(deviations)), sum(d * d for d in deviations))
