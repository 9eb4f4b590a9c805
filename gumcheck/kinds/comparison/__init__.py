"""The ``comparison`` kind: several laboratories' results for one quantity."""

from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units
from gumcheck.kinds.comparison import assumptions, consensus, participants, statement
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from gumcheck.record.schema import Equation
from refimpl.montecarlo import Settings

_WEIGHTED = Equation(
    latex=r"x_{\mathrm{ref}} = \frac{\sum w_i x_i}{\sum w_i}, \quad "
    r"w_i = \frac{1}{u_i^2 + \tau^2}, \quad u_{\mathrm{ref}}^2 = \frac{1}{\sum w_i}, \quad "
    r"u^2(d_i) = u_i^2 + \tau^2 \mp u_{\mathrm{ref}}^2",
    text="x_ref = Σw·x/Σw, with w = 1/(u² + τ²);  u_ref² = 1/Σw;  u²(d) = u² + τ² ∓ u_ref²",
    reference="− for a result in the mean",
)
_SCORES = Equation(
    latex=r"d_i = x_i - x_{\mathrm{ref}}, \quad E_n = \frac{d_i}{U(d_i)}, \quad "
    r"\zeta = \frac{d_i}{u(d_i)}, \quad z = \frac{d_i}{\sigma}, \quad "
    r"z' = \frac{d_i}{\sqrt{\sigma^2 + u_{\mathrm{ref}}^2}}",
    text="d = x − x_ref;  En = d/U(d);  ζ = d/u(d);  z = d/σ;  z′ = d/√(σ² + u_ref²)",
    reference="ISO 13528 clause 9",
)


class ComparisonProblem(ComparisonTable):
    POINTS = ("values", "value")
    SUBJECT = "interlaboratory comparisons"
    ASKS_FOR_SIMULATION = True
    CONVENTIONS = ("robust_factors",)

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        self.require_possible()
        results = Results()
        estimators = consensus.add(results, self, units["values"], settings)
        scoring = participants.add(results, self, estimators, settings)
        assumptions.test(results, self, scoring)
        if document:
            statement.add(results, self, estimators, scoring)
        return results

    def equations(self) -> list[Equation]:
        return [_SCORES] if self.estimator in (None, *ROBUST) else [_WEIGHTED, _SCORES]

    def draws_per_trial(self) -> int:
        return len(self.values) * (200 if self.estimator in ROBUST else 30)

    def unit_roles(self) -> list[str]:
        return ["values"]

    def main_quantities(self) -> list[str]:
        names = ("weighted.estimate", "weighted.u", "dl.estimate")
        return list(names) if self.has_uncertainties else ["algorithm_a.estimate"]

    def features(self) -> list[str]:
        features = {
            "an assigned value": self.assigned,
            "a weighted reference": self.estimator not in (None, *ROBUST),
            "excluded results": self.excluded,
            "no stated uncertainties": not self.has_uncertainties,
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = ComparisonProblem
