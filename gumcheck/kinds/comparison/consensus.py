"""Every estimator of the common value, and the test of consistency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Unpack

from gumcheck.kinds.common import Results, Traits, consistency
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from refimpl.comparison import means, robust, simulation
from refimpl.comparison.means import Consensus, Participants
from refimpl.comparison.robust import Robust
from refimpl.exact import exact
from refimpl.formula.precise import precise
from refimpl.montecarlo import Settings
from refimpl.type_a import statistics
from refimpl.type_a.simulation import resample

TITLES = {
    "weighted": "Weighted mean",
    "dl": "DerSimonian–Laird mean",
    "pm": "Paule–Mandel mean",
    "ml": "Maximum-likelihood mean",
    "pool": "Linear pool",
    "mean": "Arithmetic mean",
    "median": "Median",
    "algorithm_a": "Robust mean by Algorithm A",
}
_WEIGHTED_MEAN = "weighted mean and χ²"
_FEATURES = {"weighted": _WEIGHTED_MEAN, "dl": "DerSimonian–Laird", "pm": "Paule–Mandel"}
_CLEAR = 10  # standard errors above zero, from which the root of a simulated τ² is near normal


@dataclass
class Estimators:
    """The estimates that can be the reference. ``step`` is what a double holds of a result."""

    results: Results
    unit: str
    step: float
    weighted: dict[str, Consensus] = field(default_factory=dict)
    robust: dict[str, Robust] = field(default_factory=dict)

    def add(
        self,
        name: str,
        estimate: float,
        u: float,
        u_rounding: float,
        features: tuple[str, str] = ("", ""),
    ) -> None:
        """Add an estimator's or the reference value and its u, which test ``features``."""
        add, title, unit = self.results.add, TITLES.get(name, "Reference value"), self.unit
        simulated = "weighted mean" if name == "weighted" else ""
        both = Traits(subject=(name,), simulated_feature=simulated)
        traits = both | Traits(feature=features[0], rounding=4 * self.step)
        add(f"{name}.estimate", "estimate", title, unit, estimate, **traits)
        traits = both | Traits(feature=features[1], rounding=u_rounding)
        add(f"{name}.u", "u", f"{title}: standard uncertainty", unit, u, **traits)

    def add_spread(self, name: str, label: str, sd: float, **traits: Unpack[Traits]) -> None:
        traits["rounding"] = 4 * self.step
        self.results.add(name, "sd", label, self.unit, sd, **traits)

    def add_tau(self, name: str, tau: float, u: float, feature: str = "") -> None:
        label = f"{TITLES[name]}: τ"
        self.add_spread(f"{name}.tau", label, tau, subject=(name,), scale=u, feature=feature)


def add(
    results: Results, problem: ComparisonTable, unit: str, settings: Settings | None
) -> Estimators:
    """Add every estimator of the results that are not excluded. One result alone has none."""
    values = list(compress(problem.values, problem.included))
    estimators = Estimators(results, unit, math.ulp(max(map(abs, problem.values))))
    if len(values) < 2:
        return estimators
    if problem.has_uncertainties:
        participants = Participants(values, list(compress(problem.standard, problem.included)))
        _add_weighted(estimators, participants, problem.coverage)
        if settings:
            _simulate_weighted(estimators, participants, problem.coverage, settings)
    _add_unweighted(estimators, values, problem)
    if settings and not problem.has_uncertainties:
        simulated = resample([exact(value) for value in values], settings)
        for name, statistic in (("mean.estimate", simulated.mean), ("mean.u", simulated.u)):
            results.simulate(name, statistic)
    chosen = estimators.robust.get(problem.estimator or "")
    if settings and chosen and not problem.is_tied:
        clipped, factors = problem.estimator == "algorithm_a", problem.robust_factors
        spread = simulation.robust_spread(len(values), clipped, factors, settings.substream(0))
        most = chosen.sd * math.sqrt(math.pi / 2 / len(values))  # of a median of many
        results.simulate(f"{problem.estimator}.u", spread.scaled(chosen.sd), at_most=most)
    return estimators


def _add_weighted(estimators: Estimators, participants: Participants, level: float) -> None:
    results, plain, dof = estimators.results, means.weighted_mean(participants), participants.dof
    chi2, moved = float(plain.chi2), estimators.step * math.sqrt(dof + 1) / plain.u
    estimators.weighted = {
        "weighted": plain,
        "dl": means.dersimonian_laird(participants),
        "pm": means.paule_mandel(participants),
    }
    for name, mean in estimators.weighted.items():
        feature = _FEATURES[name]
        estimators.add(
            name, mean.estimate, mean.u, 4 * estimators.step * bool(mean.tau), (feature, feature)
        )
        if name != "weighted":
            estimators.add_tau(name, mean.tau, mean.u, feature)
    consistency.add_test(results, chi2, dof, level, moved, _WEIGHTED_MEAN)
    likeliest, step = means.maximum_likelihood(participants), 4 * estimators.step
    estimators.add("ml", likeliest.estimate, likeliest.u, step)
    estimators.add_tau("ml", likeliest.tau, likeliest.u)
    of_tau = Traits(subject=("ml", "tau"), rounding=step)
    results.about("ml", TITLES["ml"]).add(
        "u_tau", "u", "uncertainty of τ", estimators.unit, likeliest.u_tau, **of_tau
    )
    estimators.add("pool", *means.linear_pool(participants), step)


def _simulate_weighted(
    estimators: Estimators, participants: Participants, level: float, settings: Settings
) -> None:
    results, taus = estimators.results, [mean.tau for mean in estimators.weighted.values()]
    chi2 = float(estimators.weighted["weighted"].chi2)
    repeated = simulation.repeat(participants, taus, chi2, level, settings)
    for (name, mean), errors in zip(estimators.weighted.items(), repeated.errors, strict=True):
        results.simulate(f"{name}.estimate", errors.mean.shifted(mean.estimate))
        results.simulate(f"{name}.u", errors.sd)
    results.simulate("chi2_critical", repeated.chi2_critical)
    if (square := repeated.tau_squared).value > _CLEAR * (square.standard_error or 0.0):
        results.simulate("dl.tau", square.root())
    results.simulate("pool.estimate", repeated.pool.mean.shifted(participants.values[0]))
    results.simulate("pool.u", repeated.pool.sd)


def _add_unweighted(
    estimators: Estimators, values: Sequence[float], problem: ComparisonTable
) -> None:
    """Add the plain statistics, and the robust ones, which a tool is asked for only if used."""
    factors, step = problem.robust_factors, 4 * estimators.step
    feature = "median and Algorithm A" if problem.estimator in ROBUST else ""
    plain, middle = statistics(values), robust.median(values, factors)
    made = middle.sd
    if problem.is_tied and problem.sigma_pt:  # which stands in for the spread of the results
        middle = replace(middle, spread=precise(problem.sigma_pt))
        estimators.robust = dict.fromkeys(ROBUST, middle)
    estimators.add("mean", plain.mean, plain.u, estimators.step)
    estimators.add_spread("sd", "Standard deviation of the results", plain.sd)
    estimators.add("median", middle.estimate, middle.u, step, (feature, ""))
    estimators.add_spread("made", "MADe", made, scale=plain.u, feature=feature)
    estimators.add_spread("niqr", "nIQR", robust.normalised_iqr(values, factors), scale=plain.u)
    if not (clipped := robust.algorithm_a(values, factors)):
        estimators.results.note("comparison.mostly-equal")
        return
    estimators.robust = {"median": middle, "algorithm_a": clipped}
    estimators.add("algorithm_a", clipped.estimate, clipped.u, step, (feature, feature))
    label, traits = (
        "Robust standard deviation by Algorithm A",
        Traits(subject=("algorithm_a",), feature=feature),
    )
    estimators.add_spread("algorithm_a.sd", label, clipped.sd, **traits)
