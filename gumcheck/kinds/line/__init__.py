"""The ``line`` kind: a straight line through points that have their own uncertainties."""

from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.line import assumptions, statement
from gumcheck.kinds.line.results import add_fit
from gumcheck.kinds.line.schema import LineTable
from refimpl.montecarlo import Settings


class LineProblem(LineTable):
    POINTS = ("x", "y")
    KIND = "line"
    MAIN_QUANTITIES = ("b1.estimate", "b1.u")
    UNIT_ROLES = ("x", "y")
    ASKS_FOR_SIMULATION = True
    CONVENTIONS = ("rescale", "fit_covariance")

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results = Results()
        fitted = add_fit(results, self, units, settings)
        assumptions.test(results, self, fitted)
        if document:
            assumptions.test_scatter(results, self, fitted.line)
            statement.add(results, self, fitted, units)
        return results

    def draws_per_trial(self) -> int:
        count, steps = len(self.x), 10 if self.u_x or self.covariance_x else 1
        is_dense, readings = self.covariance_xy is not None, len(self.inverse) + len(self.forward)
        return 20 * steps * count * (count if is_dense else 1) + 40 * readings

    def features(self) -> list[str]:
        features = {
            "uncertain x" if self.u_x or self.covariance_x else "exact x": True,
            "correlated points": self.covariance_x or self.covariance_y or self.r_xy,
            "an unknown scale": self.has_unknown_scale,
            "standard addition": self.standard_addition,
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = LineProblem
