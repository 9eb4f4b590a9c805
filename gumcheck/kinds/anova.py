"""The ``anova`` kind: one-way analysis of variance."""

from typing import Self

from pydantic import model_validator

from gumcheck.kinds.base import Number, Problem
from gumcheck.kinds.results import Results
from gumcheck.kinds.units import Units
from gumcheck.record.schema import Equation
from gumcheck.tables import entry, invalid
from refimpl.montecarlo import Settings
from refimpl.type_a import Group, anova
from refimpl.type_a.simulation import critical_ratio, resample

_MAX_GROUPS = 10_000
_EQUATION = Equation(
    latex=r"F = \frac{K s^2(\bar{V}_j)}{s_{\mathrm{w}}^2}, \qquad "
    r"u = \frac{s(\bar{V}_j)}{\sqrt{J}}",
    text="F = K·s²(means)/s²(within);  u = s(means)/√J, for J groups of K",
    reference="JCGM 100 H.5",
)
_IN_UNIT = {
    "mean": "Mean of the groups' means",
    "sd_means": "Standard deviation of the means",
    "sd_within": "Pooled standard deviation within groups",
    "sd_between": "Component between groups",
    "u": "Uncertainty of the mean, with a group effect",
    "u_pooled": "Uncertainty of the mean, with none",
}
_RATIOS = {
    "F": "Variance ratio F",
    "F_critical": "Critical F",
    "p_value": "Probability of a larger F",
}
_DOF = {"dof_between": "between groups", "dof_within": "within groups", "dof_pooled": "pooled"}


class AnovaProblem(Problem):
    ANALYTIC = {
        "variances": r"mean|sd_means|sd_within|u",
        "F test": r"F|F_critical|dof_between|dof_within",
    }

    groups: list[list[Number]] | None = entry(
        "Groups", "{data}", default=None, max_length=_MAX_GROUPS
    )
    means: list[Number] | None = entry("Means", "{data}", default=None, max_length=_MAX_GROUPS)
    sds: list[Number] | None = entry("Standard deviations", "{data}", default=None)
    count: int | None = entry("Observations in each", default=None, ge=2, le=10_000)

    @model_validator(mode="after")
    def _has_groups_or_summaries(self) -> Self:
        if self.one_of("groups", "means") == "groups":
            self.forbid_keys("sds", "count", because="the groups give it")
            return self
        self.require_keys("sds", "count", because="'means' alone do not give the spread within")
        if len(self.sds or []) != len(self.means or []):
            raise invalid("sds", "there are not as many as 'means'", "give one for each group")
        return self

    def solve(self, units: Units, settings: Settings | None) -> Results:
        results, groups = Results(), self._groups()
        found = anova(groups, self.coverage)
        for name, label in (_IN_UNIT | _RATIOS).items():
            results.add(name, label, units["data"] * (name in _IN_UNIT), getattr(found, name))
        for name, label in _DOF.items():
            results.add_dof(name, f"Degrees of freedom, {label}", getattr(found, name))
        if settings:
            means = resample([group.mean for group in groups], settings)
            for name, statistic in (("mean", means.mean), ("sd_means", means.sd), ("u", means.u)):
                results.simulate(name, statistic)
            counts = [group.count for group in groups]
            results.simulate(
                "F_critical", critical_ratio(counts, self.coverage, settings.substream(0))
            )
        return results

    def equations(self) -> list[Equation]:
        return [_EQUATION]

    def draws_per_trial(self) -> int:
        return 1 + 4 * (
            sum(map(len, self.groups or [])) + len(self.means or []) * (self.count or 0)
        )

    def unit_roles(self) -> list[str]:
        return ["data"]

    def _groups(self) -> list[Group]:
        if self.groups is not None:
            return [Group.of(data) for data in self.groups]
        summaries = zip(self.means or [], self.sds or [], strict=True)
        return [Group.summarised(self.count or 0, mean, sd) for mean, sd in summaries]
