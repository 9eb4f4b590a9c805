"""The ``comparison`` kind: several laboratories' results for one quantity."""

from collections.abc import Collection, Iterator

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.common.idle_keys import IdleKey, among
from gumcheck.kinds.comparison import assumptions, consensus, participants, statement
from gumcheck.kinds.comparison.schema import ROBUST, ComparisonTable
from gumcheck.record.messages import message
from gumcheck.record.schema import Equation, Method
from refimpl.montecarlo import Settings


class ComparisonProblem(ComparisonTable):
    POINTS = ("values", "value")
    KIND = "comparison"
    UNIT_ROLES = ("values",)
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
        weighted, scores = super().equations()
        return [scores] if self.estimator in (None, *ROBUST) else [weighted, scores]

    def restated(self, data: Data, takes: Collection[str], method: Method) -> tuple[Data, set[str]]:
        """Keep tied results from a tool that has not declared them: the standard has no rule."""
        return data, {"tied"} if self.is_tied and self.sigma_pt else set()

    def idle_keys(self) -> Iterator[IdleKey]:
        if self.assigned and self.assigned.U is None and not self.has_uncertainties:
            keys = among(self.assigned, "k", reason=message("comparison.k-beside-u"))
            yield from (key.under("assigned") for key in keys)

    def draws_per_trial(self) -> int:
        return len(self.values) * (200 if self.estimator in ROBUST else 30)

    def main_quantities(self) -> list[str]:
        names = ("weighted.estimate", "weighted.u", "dl.estimate")
        return list(names) if self.has_uncertainties else ["algorithm_a.estimate"]

    def features(self) -> list[str]:
        features = {
            "an assigned value": self.assigned,
            "a weighted reference": self.estimator not in (None, *ROBUST),
            "tied results": self.is_tied,
            "excluded results": self.excluded,
            "no stated uncertainties": not self.has_uncertainties,
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = ComparisonProblem
