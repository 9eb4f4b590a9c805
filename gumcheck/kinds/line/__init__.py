"""The ``line`` kind: a straight line through points that have their own uncertainties."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.common.idle_keys import IdleKey, among
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.line import assumptions, relative_readings, statement
from gumcheck.kinds.line.results import add_fit
from gumcheck.kinds.line.schema import LineTable
from gumcheck.record.messages import message
from gumcheck.record.schema import Method
from refimpl.errors import require
from refimpl.montecarlo import Settings


class LineProblem(LineTable):
    POINTS = ("x", "y", "intercept")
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

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        # Not in the schema: a tool's convention may put any 'rescale' into a table later.
        is_rescaled = "weights" not in data or data.get("rescale", "always") == "always"
        cause = "with 'weights', the scale of the uncertainties always comes from the scatter"
        require(is_rescaled, "rescale", cause, "remove it")
        convert = partial(super().converted, interpretation=interpretation, coherent=coherent)
        return relative_readings.converted(data, labels, convert)

    @classmethod
    def unit_pattern(cls, data: Data, place: str, pattern: str) -> str | None:
        return None if isinstance(data.get(place), bool) else pattern

    def restated(self, data: Data, takes: Collection[str], method: Method) -> tuple[Data, set[str]]:
        """Leave out the keys that only repeat a default, and name those that a tool must know."""
        data = {key: v for key, v in data.items() if not (key == "intercept" and v is True)}
        for key in {"inverse", "forward"} & data.keys():
            data[key] = [{k: v for k, v in new.items() if v is not False} for new in data[key]]
        if self.weights:
            data["weights"] = self.ascii_weights
        needs = {"weights", "intercept"} & data.keys()
        if any(rescaled for _, rescaled in self.new_readings.values()):
            needs.add("rescaled")
        return data, needs

    def idle_keys(self) -> Iterator[IdleKey]:
        if self.u_y is None and self.covariance_y is None:
            yield from among(self, "rescale", reason=message("line.no-u-y"), misleads=False)
        if self.fixed_intercept is not None and not self.forward:
            yield from among(self, "cmc", reason=message("line.no-y-stated"))
        if not (self.u_x or self.covariance_x):
            yield from among(self, "fit_covariance", reason=message("line.no-u-x"), misleads=False)

    def draws_per_trial(self) -> int:
        count, steps = len(self.x), 10 if self.u_x or self.covariance_x else 1
        is_dense, readings = self.covariance_xy is not None, len(self.inverse) + len(self.forward)
        return 20 * steps * count * (count if is_dense else 1) + 40 * readings

    def features(self) -> list[str]:
        features = {
            "uncertain x" if self.u_x or self.covariance_x else "exact x": True,
            "correlated points": self.covariance_x or self.covariance_y or self.r_xy,
            "an unknown scale": self.has_unknown_scale,
            "weights by x or y": self.weights,
            "a fixed intercept": self.fixed_intercept is not None,
            "standard addition": self.standard_addition,
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = LineProblem
