"""The ``accuracy-class`` kind."""

from gumcheck.files.tables import Data
from gumcheck.kinds.accuracy_class import corrections
from gumcheck.kinds.accuracy_class.assessment import add_assessment, test_fixed_k, test_resolution
from gumcheck.kinds.accuracy_class.listing import list_corrections
from gumcheck.kinds.accuracy_class.schema import AccuracyClassTable
from gumcheck.kinds.accuracy_class.statement import state
from gumcheck.kinds.common import Results, Units, latex
from gumcheck.kinds.common.quantities.audit import Audit
from gumcheck.record.messages import Message
from gumcheck.record.schema import DataTable, Equation
from refimpl.accuracy_class import Passes, assess, characteristic
from refimpl.exact import exact
from refimpl.formula import Formula, parse
from refimpl.least_squares import data_rounding
from refimpl.montecarlo import Settings


class AccuracyClassProblem(AccuracyClassTable):
    POINTS = ("standards", "up", "down", "repeats")
    KIND = "accuracy-class"
    MAIN_QUANTITIES = ("index", "class")
    UNIT_ROLES = ("indication", "standard")
    ASKS_FOR_SIMULATION = True

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, instrument, unit = Results(), self.instrument(), units["indication"]
        assessment = assess(instrument)
        if isinstance(passes := instrument.corrections, Passes):
            curve = characteristic(passes, self.span)
            corrections.add_passes(results, curve, assessment, units)
            if document:
                limit = exact(assessment.accuracy_class) * exact(self.span) / 100
                list_corrections(results, curve, limit, units)
        else:
            corrections.add_summary(results, self.largest_correction, assessment.limit, unit)
        test_resolution(results, assessment, self.resolution_term)
        add_assessment(results, instrument, assessment, unit, settings, self.coverage)
        results.allow_zeros(moved := data_rounding(self._readings()), "u-component", "U", "error")
        results.allow_zeros(100 * moved / self.span, "ratio")
        if document:
            test_fixed_k(results, assessment)
            state(results, instrument, assessment, unit)
        return results

    def _readings(self) -> list[float]:
        return [y for row in (*(self.up or []), *self.down, self.repeats or []) for y in row]

    def equations(self) -> list[Equation]:
        if ideal := self.formulas().get("ideal_formula"):
            return [latex.equation("y_id", ideal, "section 2.2"), *super().equations()]
        return super().equations()

    def draws_per_trial(self) -> int:
        return len(self._readings()) + 2 * len(self.type_b_half_widths) + 3

    @classmethod
    def unit_pattern(cls, data: Data, place: str, pattern: str) -> str | None:
        """Give the standards the indications' unit, unless a line lies between the two."""
        is_identity = data.get("ideal", "identity") == "identity" and "ideal_formula" not in data
        return "{indication}" if place == "standards" and is_identity else pattern

    def audit(self, units: Units) -> list[Message] | None:
        if self.ideal != "identity" or self.ideal_formula or not self.standards:
            return None
        audit = Audit(units.by_role)
        audit.check("indication", parse("standard", None))
        return audit.findings if audit.tested else None

    def input_tables(self, units: Units) -> list[DataTable]:
        return super().input_tables(corrections.with_standard(units))

    def formulas(self) -> dict[str, Formula]:
        text = self.ideal_formula
        return {} if text is None else {"ideal_formula": parse(text, None, "ideal_formula")}


PROBLEM = AccuracyClassProblem
