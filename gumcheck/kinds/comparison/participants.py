"""The reference value, and each participant against it."""

from dataclasses import dataclass

from gumcheck.kinds.common import Results
from gumcheck.kinds.comparison.consensus import Estimators
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from refimpl.comparison import scores, simulation
from refimpl.comparison.scores import Reference
from refimpl.errors import require
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise
from refimpl.montecarlo import Settings

SYMBOLS = {"en": "En", "zeta": "ζ", "z": "z", "z_prime": "z′"}
_EQUIVALENCE = "degrees of equivalence"
_K = 2.0  # of a robust reference value, in En


@dataclass(frozen=True)
class Scoring:
    """What the participants are scored against. ``sigma`` is that of the z scores, if any."""

    reference: Reference
    sigma: Real | None

    @property
    def estimate(self) -> float:
        return float(self.reference.value)

    @property
    def u(self) -> float:
        return float(mp.sqrt(self.reference.variance))

    @property
    def needs_z_prime(self) -> bool:
        """Say whether the reference value's uncertainty is too large for z (ISO 13528 9.2)."""
        return bool(self.sigma and self.u > 0.3 * self.sigma)


def add(
    results: Results, problem: ComparisonTable, estimators: Estimators, settings: Settings | None
) -> Scoring:
    scoring = _scoring(problem, estimators)
    estimators.add("reference", scoring.estimate, scoring.u, 4 * estimators.step)
    is_mean = problem.estimator in estimators.weighted
    in_mean = [is_mean and included for included in problem.included]
    for index, is_in in enumerate(in_mean):
        _add_participant(estimators, problem, scoring, index, is_in)
    if settings and problem.has_uncertainties:
        own = [float(mp.sqrt(u**2 + scoring.reference.tau_squared)) for u in problem.standard]
        outside, stream = 0.0 if is_mean else scoring.u, settings.substream(1)
        for index, spread in enumerate(simulation.differences(own, in_mean, outside, stream)):
            results.simulate(f"lab{index}.u_d", spread, rounding=1e-15 * own[index])
    return scoring


def _add_participant(
    estimators: Estimators, problem: ComparisonTable, scoring: Scoring, index: int, in_mean: bool
) -> None:
    """Add a participant's difference and scores.

    Their subject is its place, such as "lab0": the name that the user gave it could be an
    estimator's, and only labels them.
    """
    value, reference, step = problem.values[index], scoring.reference, 4 * estimators.step
    unit, add = estimators.unit, estimators.results.about(f"lab{index}", problem.labels[index]).add
    # Each score comes with what it divides by, which scales the rounding of the difference.
    by_key: dict[str, tuple[float, float]] = {}
    if problem.has_uncertainties:
        u, k = problem.standard[index], problem.factors[index]
        degree = scores.equivalence(value, u, k, reference, in_mean)
        by_key = {"zeta": (degree.zeta, float(degree.u)), "en": (degree.en, float(degree.U))}
    if sigma := scoring.sigma:
        by_key["z"] = scores.z_score(value, reference, sigma), float(sigma)
        by_key["z_prime"] = scores.z_prime(value, reference, sigma), float(sigma)
    d, (_, size) = float(precise(value) - reference.value), next(iter(by_key.values()))
    add("d", "error", "difference d", unit, d, rounding=step, u=size, feature=_EQUIVALENCE)
    if problem.has_uncertainties:
        from_scatter = step * bool(reference.tau_squared or problem.estimator in ROBUST)
        add("u_d", "u", "u(d)", unit, float(degree.u), rounding=from_scatter, feature=_EQUIVALENCE)
        add("U_d", "U", "U(d)", unit, float(degree.U), rounding=from_scatter)
    for key, (score, size) in by_key.items():
        rounding, feature = step / size * (1 + abs(score)), "" if key == "z_prime" else "scores"
        add(key, "score", SYMBOLS[key], "", score, rounding=rounding, scale=1.0, feature=feature)


def _scoring(problem: ComparisonTable, estimators: Estimators) -> Scoring:
    """Choose the reference. With a robust one, σ is its standard deviation unless it is given."""
    if assigned := problem.assigned:
        reference = Reference(precise(assigned.value), assigned.standard**2, assigned.k)
        return Scoring(reference, problem.sigma_pt)
    if mean := estimators.weighted.get(str(problem.estimator)):
        return Scoring(
            Reference(mean.mean, mean.variance, None, mean.tau_squared), problem.sigma_pt
        )
    cause = "more than half of the results are equal, so they give no robust standard deviation"
    require(estimators.robust, "values", cause, "give sigma_pt, more digits, or an assigned value")
    centre = estimators.robust[str(problem.estimator)]
    return Scoring(Reference(centre.centre, centre.variance, _K), problem.sigma_pt or centre.spread)
