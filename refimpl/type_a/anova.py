"""One-way analysis of variance (JCGM 100 H.5), for groups of equal or unequal size."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from refimpl.errors import require, require_non_negative, require_probability
from refimpl.exact import dot, exact, root
from refimpl.quantiles import fisher_quantile, fisher_tail
from refimpl.type_a.sums import exact_covariance, exact_mean


@dataclass(frozen=True)
class Group:
    """A group's count, its mean in the observations' unit, and its variance in that squared."""

    count: int
    mean: Fraction
    variance: Fraction

    @classmethod
    def of(cls, data: Sequence[float]) -> "Group":
        """Make a group from the observations themselves."""
        require(len(data), "groups", "a group is empty", "remove it")
        values = [exact(value) for value in data]
        variance = exact_covariance(values, values) if len(values) > 1 else Fraction()
        return cls(len(values), exact_mean(values), variance)

    @classmethod
    def summarised(cls, count: int, mean: float, sd: float) -> "Group":
        """Make a group from a mean and a standard deviation, as in Table H.9."""
        require_non_negative(sds=sd)
        return cls(count, exact(mean), exact(sd) ** 2)


@dataclass(frozen=True)
class Anova:
    """An analysis of variance, in the observations' unit; ``ss_…`` and ``ms_…`` in its square.

    ``u`` allows for an effect between groups; ``u_pooled`` assumes that there is none.
    """

    mean: float  # of the groups' means
    sd_means: float
    sd_within: float  # pooled
    sd_between: float  # the component of variance; zero if F is below 1
    dof_between: int  # those of u
    dof_within: int
    F: float | None  # None if nothing varies within groups
    F_critical: float
    p_value: float | None
    u: float
    u_pooled: float
    dof_pooled: int
    ss_between: float = 0.0  # the sums of squares, and their means over the degrees of freedom
    ss_within: float = 0.0
    ms_between: float = 0.0
    ms_within: float = 0.0
    r_squared: float | None = None  # the share of the whole sum that is between the groups


def anova(groups: Sequence[Group], level: float = 0.95) -> Anova:
    """Compare the variance between ``groups`` with that within them (JCGM 100 H.5).

    The F test is made at the probability ``level``. Results are in the observations' unit.
    """
    require_probability(level)
    counts, means = [Fraction(g.count) for g in groups], [g.mean for g in groups]
    total = sum(g.count for g in groups)
    between, within = len(groups) - 1, total - len(groups)
    cause = "the analysis needs two groups, and a repeat within one of them"
    require(between > 0 and within > 0, "groups", cause, "give more observations")
    grand = dot(counts, means) / total
    square_between = dot(counts, ((mean - grand) ** 2 for mean in means)) / between
    square_within = dot((n - 1 for n in counts), (g.variance for g in groups)) / within
    group_size = (total - dot(counts, counts) / total) / between  # K, if all are equal
    ratio = float(square_between / square_within) if square_within else None
    spread = exact_covariance(means, means)
    whole = between * square_between + within * square_within
    return Anova(
        mean=float(exact_mean(means)),
        sd_means=root(spread),
        sd_within=root(square_within),
        sd_between=root(max(square_between - square_within, Fraction()) / group_size),
        dof_between=between,
        dof_within=within,
        F=ratio,
        F_critical=fisher_quantile(between, within, level),
        p_value=None if ratio is None else fisher_tail(between, within, ratio),
        u=root(spread / len(groups)),
        u_pooled=root(whole / (total * (total - 1))),
        dof_pooled=total - 1,
        ss_between=float(between * square_between),
        ss_within=float(within * square_within),
        ms_between=float(square_between),
        ms_within=float(square_within),
        r_squared=float(between * square_between / whole) if whole else None,
    )
