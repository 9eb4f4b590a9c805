"""The ``anova`` kind: one-way analysis of variance."""

import math
from typing import Self

from pydantic import model_validator

from gumcheck.files.tables import entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from gumcheck.kinds.common import (
    Certificate,
    Results,
    Units,
    budget,
    expanded,
    plots,
    power,
    scatter,
)
from gumcheck.record.messages import message
from gumcheck.record.roles import Role
from gumcheck.record.schema import DataTable
from gumcheck.record.statements import Term, Total
from refimpl.exact import exact
from refimpl.model.budget import coverage_factor
from refimpl.montecarlo import Settings
from refimpl.type_a import Anova, Group, anova
from refimpl.type_a.simulation import critical_ratio, resample

_MAX_GROUPS = 10_000
# By name: role, label, the power of the data's unit, and the feature that it tests in a tool.
_RESULTS: dict[str, tuple[Role, str, int, str]] = {
    "mean": ("estimate", "Mean of the groups' means", 1, "variances"),
    "sd_means": ("sd", "Standard deviation of the means", 1, "variances"),
    "sd_within": ("sd", "Pooled standard deviation within groups", 1, "variances"),
    "sd_between": ("sd", "Component between groups", 1, ""),
    "u": ("u", "Uncertainty of the mean, with a group effect", 1, "variances"),
    "u_pooled": ("u", "Uncertainty of the mean, with none", 1, ""),
    "F": ("test-statistic", "Variance ratio F", 0, "F test"),
    "F_critical": ("test-statistic", "Critical F", 0, "F test"),
    "p_value": ("probability", "Probability of a larger F", 0, ""),
    "r_squared": ("ratio", "Share of the sum of squares between groups, R²", 0, ""),
    "ss_between": ("variance", "Sum of squares between groups", 2, ""),
    "ss_within": ("variance", "Sum of squares within groups", 2, ""),
    "ms_between": ("variance", "Mean square between groups", 2, ""),
    "ms_within": ("variance", "Mean square within groups", 2, ""),
    "dof_between": ("dof", "Degrees of freedom, between groups", 0, "F test"),
    "dof_within": ("dof", "Degrees of freedom, within groups", 0, "F test"),
    "dof_pooled": ("dof", "Degrees of freedom, pooled", 0, ""),
}


class AnovaProblem(Expanded):
    POINTS = ("groups", "means")
    KIND = "anova"
    UNIT_ROLES = ("data",)

    groups: list[list[Number]] | None = entry(
        "Groups", "{data}", default=None, max_length=_MAX_GROUPS
    )
    means: list[Number] | None = entry("Means", "{data}", default=None, max_length=_MAX_GROUPS)
    sds: list[Number] | None = entry("Standard deviations", "{data}", default=None)
    count: int | None = entry("Observations in each", default=None, ge=2, le=10_000)
    cmc: Cmc | None = entry(CMC, "{data}", default=None)

    @model_validator(mode="after")
    def _has_groups_or_summaries(self) -> Self:
        if self.one_of("groups", "means") == "groups":
            self.forbid_keys("sds", "count", because="the groups give it")
            return self
        self.require_keys("sds", "count", because="'means' alone do not give the spread within")
        if len(self.sds or []) != len(self.means or []):
            raise invalid("sds", "there are not as many as 'means'", "give one for each group")
        return self

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, groups, unit = Results(), self._groups(), units["data"]
        analysis = anova(groups, self.coverage)
        for name, (role, label, exponent, feature) in _RESULTS.items():
            value = getattr(analysis, name)
            results.add(name, role, label, power(unit, exponent), value, feature=feature)
        if settings:
            means = resample([group.mean for group in groups], settings)
            for name, statistic in (("mean", means.mean), ("sd_means", means.sd), ("u", means.u)):
                results.simulate(name, statistic)
            counts = [group.count for group in groups]
            results.simulate(
                "F_critical", critical_ratio(counts, self.coverage, settings.substream(0))
            )
        count = analysis.dof_pooled + 1
        moved = count * math.ulp(max(abs(group.mean) for group in groups) + analysis.sd_within)
        results.allow_zeros(moved, "u", "sd")
        results.allow_zeros(count * moved * moved, "variance")
        relative = moved / (analysis.sd_within or math.inf)
        results.allow_zeros(count * relative * relative, "test-statistic", "ratio")
        if document:
            U = _state(results, groups, analysis, unit, self.coverage, self.certificate(self.cmc))
            self._test_assumptions(results, groups, analysis, U)
        return results

    def _test_assumptions(
        self, results: Results, groups: list[Group], analysis: Anova, U: float
    ) -> None:
        readings = [exact(value) for group in self.groups or [] for value in group]
        sd, coarse = analysis.u_pooled * math.sqrt(analysis.dof_pooled + 1), None
        if readings or not sd:
            coarse = scatter.unresolved(readings, sd, U, scatter.OBSERVATIONS)
        results.assume(scatter.SHOWS_RESOLUTION, coarse)
        means = [group.mean for group in groups]
        scatter.test_series(results, means, message("anova.means"), message("anova.group"))
        results.leave_untested(message("anova.no-shared-error"))

    def draws_per_trial(self) -> int:
        return 1 + 4 * (
            sum(map(len, self.groups or [])) + len(self.means or []) * (self.count or 0)
        )

    def _groups(self) -> list[Group]:
        if self.groups is not None:
            return [Group.of(data) for data in self.groups]
        summaries = zip(self.means or [], self.sds or [], strict=True)
        return [Group.summarised(self.count or 0, mean, sd) for mean, sd in summaries]


def _state(
    results: Results,
    groups: list[Group],
    analysis: Anova,
    unit: str,
    coverage: float,
    certificate: Certificate,
) -> float:
    """State the wider of the intervals with and without an effect between groups; return its U.

    Means that agree by chance would otherwise hide the scatter within the groups.
    """
    mean, u, dof = analysis.mean, analysis.u, analysis.dof_between
    significant = None if analysis.F is None else bool(analysis.F_critical < analysis.F)
    basis = message("anova.group-effect", significant=significant, level=coverage)
    terms, allowed_for = _terms(groups, analysis, unit), None
    sd_all = analysis.u_pooled * math.sqrt(analysis.dof_pooled + 1)
    pooled = sd_all * _sensitivity(groups)
    if coverage_factor(analysis.dof_pooled, coverage) * pooled > coverage_factor(dof, coverage) * u:
        u, dof = pooled, analysis.dof_pooled
        source = "Scatter of all the observations"
        terms = [Term(source, "normal", sd_all, unit, _sensitivity(groups), u, dof)]
        basis = allowed_for = message("anova.pooled")
    results.assume(message("anova.means-show-scatter"), allowed_for=allowed_for)
    k = coverage_factor(dof, coverage)
    results.tables.append(_table(results))
    results.budgets.append(budget("the mean", terms, Total(mean, u, unit, k, k * u, dof)))
    type_a = message("common.type-a-only", u=u, unit=unit, dof=dof)
    stated = certificate.statement("Mean", mean, k * u, unit, expanded(k, coverage), type_a, basis)
    results.statements.append(stated)
    deviations = [float(group.mean) - mean for group in groups]
    results.figures.append(plots.about_mean("Group mean", "Group", deviations, k * u, unit))
    return k * u


def _sensitivity(groups: list[Group]) -> float:
    """Return the grand mean's sensitivity to independent errors in the observations."""
    return math.sqrt(math.fsum(1 / group.count for group in groups)) / len(groups)


def _terms(groups: list[Group], analysis: Anova, unit: str) -> list[Term]:
    """Split u into what the scatter within groups explains, and the rest if there is any."""
    c_between, c_within = 1 / math.sqrt(len(groups)), _sensitivity(groups)
    within = c_within * analysis.sd_within
    if within >= (u := analysis.u):
        source, dof = "Scatter of the groups' means", analysis.dof_between
        return [Term(source, "normal", analysis.sd_means, unit, c_between, u, dof)]
    rest, dof = math.sqrt((u - within) * (u + within)), analysis.dof_within
    return [
        Term("Within groups", "normal", analysis.sd_within, unit, c_within, within, dof),
        Term("Between groups", "normal", rest / c_between, unit, c_between, rest, ""),
    ]


def _table(results: Results) -> DataTable:
    shown = (r for r in results.by_name.values() if r.role not in ("estimate", "variance", "dof"))
    rows: list[list[str | float | None]] = [
        [result.label, result.analytic, result.unit] for result in shown
    ]
    columns = ["Quantity", "Value", "Unit"]
    return DataTable(title="Analysis of variance", columns=columns, unit_column=2, rows=rows)


PROBLEM = AnovaProblem
