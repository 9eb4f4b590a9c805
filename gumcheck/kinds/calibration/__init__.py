"""The ``calibration`` kind."""

from gumcheck.files.tables import Data
from gumcheck.kinds.calibration import assumptions
from gumcheck.kinds.calibration.curve import add_curve
from gumcheck.kinds.calibration.read_back import add_readings
from gumcheck.kinds.calibration.schema import CalibrationTable
from gumcheck.kinds.calibration.statement import state
from gumcheck.kinds.calibration.study import add_study
from gumcheck.kinds.common import Results, Units
from refimpl.calibration import fit
from refimpl.montecarlo import Settings


class CalibrationProblem(CalibrationTable):
    POINTS = ("x", "y", "at")
    KIND = "calibration"
    UNIT_ROLES = ("x", "y")
    ASKS_FOR_SIMULATION = True

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, solution = Results(), fit(self.calibration())
        add_curve(results, solution, self.at, units, settings)
        read = add_readings(results, solution, self.inverse, units, settings)
        if self.study:
            add_study(results, solution, units, settings.substream(0) if settings else None)
        assumptions.test_instruments(results, self, solution.calibration, units)
        if document:
            state(results, solution, self.at, read, units, self.certificate(self.cmc))
            places = [*self.at, *(x.result.estimate for x in read.values())]
            assumptions.test_fit(results, solution, places, units)
        return results

    def draws_per_trial(self) -> int:
        fits = 1 + 10 * len(self.inverse)
        return fits * len(self.x) * (self.degree + 1) + 4 * len(self.at)

    @classmethod
    def unit_pattern(cls, data: Data, place: str, pattern: str) -> str | None:
        if place.endswith("_instrument.range"):
            return f"{{{place[0]}}}"
        return pattern

    def main_quantities(self) -> list[str]:
        return [f"b{self.degree}.estimate", f"b{self.degree}.u_classical"]

    def features(self) -> list[str]:
        features = {
            "measured y": self.y is not None,
            "a known curve": self.y is None,
            "no intercept": not self.intercept,
            "instruments' limits": bool(self.x_instrument or self.y_instrument),
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = CalibrationProblem
