"""The ``series`` kind: Type A statistics of repeated observations."""

import math

from gumcheck.files.tables import entry
from gumcheck.kinds.base import CMC, MAX_POINTS, Cmc, Expanded, Number
from gumcheck.kinds.common import Results, Traits, Units, budget, expanded, plots, scatter
from gumcheck.record.messages import message
from gumcheck.record.statements import Term, Total
from refimpl.exact import exact
from refimpl.model.budget import coverage_factor
from refimpl.montecarlo import Settings
from refimpl.type_a import SeriesStatistics, statistics
from refimpl.type_a.simulation import resample

_MOMENTS = "mean and standard deviation"


class SeriesProblem(Expanded):
    POINTS = ("data",)
    KIND = "series"
    UNIT_ROLES = ("data",)

    data: list[Number] = entry("Observations", "{data}", max_length=MAX_POINTS)
    cmc: Cmc | None = entry(CMC, "{data}", default=None)

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, series, unit = Results(), statistics(self.data), units["data"]
        step = math.ulp(max(map(abs, self.data)))  # what a double holds of each observation
        k = coverage_factor(series.dof, self.coverage)
        asked, U = Traits(rounding=step, feature=_MOMENTS), k * series.u
        results.add("mean", "estimate", "Mean", unit, series.mean, **asked)
        results.add("sd", "sd", "Standard deviation", unit, series.sd, **asked)
        results.add("u", "u", "Standard deviation of the mean", unit, series.u, **asked)
        results.add("U", "U", "Expanded uncertainty of the mean", unit, U, rounding=k * step)
        results.add("dof", "dof", "Degrees of freedom", "", series.dof, feature=_MOMENTS)
        label, r = "Autocorrelation at lag 1", series.autocorrelation
        asked = Traits(rounding=step / (series.sd or 1), feature="autocorrelation")
        results.add("autocorrelation", "correlation", label, "", r, **asked)
        values = [exact(value) for value in self.data]
        coarse = scatter.unresolved(values, series.sd, U, scatter.OBSERVATIONS)
        results.assume(scatter.SHOWS_RESOLUTION, coarse)
        scatter.test_series(results, values, scatter.OBSERVATIONS, message("scatter.observation"))
        results.leave_untested(message("series.no-shared-error"))
        if settings:
            simulated = resample(values, settings)
            for name in ("mean", "sd", "u"):
                results.simulate(name, getattr(simulated, name))
        if document:
            self._state(results, series, k, unit)
        return results

    def _state(self, results: Results, series: SeriesStatistics, k: float, unit: str) -> None:
        mean, u, dof = series.mean, series.u, series.dof
        source = f"Mean of {len(self.data)} observations"
        term = Term(source, "Student's t", u, unit, 1.0, u, dof, mean)
        results.budgets.append(budget("the mean", [term], Total(mean, u, unit, k, k * u, dof)))
        basis = message("common.type-a-only", u=u, unit=unit, dof=dof)
        meaning, certificate = expanded(k, self.coverage), self.certificate(self.cmc)
        results.statements.append(certificate.statement("Mean", mean, k * u, unit, meaning, basis))
        deviations = [value - mean for value in self.data]
        results.figures.append(plots.about_mean("Observation", "Number", deviations, k * u, unit))

    def draws_per_trial(self) -> int:
        return 4 * len(self.data)


PROBLEM = SeriesProblem
