"""A printed value against ours, and the proof of whatever the case says about a difference."""

from contextlib import AbstractContextManager
from dataclasses import dataclass

from gumcheck.files.errors import nearest
from gumcheck.grading import tolerances
from gumcheck.grading.comparison import compare
from gumcheck.grading.formulas import formula_value, known_values
from gumcheck.kinds.common.results import Result
from gumcheck.loading import schema
from gumcheck.loading.printed_values import parse_printed
from gumcheck.record.schema import Comparison, Status
from gumcheck.solving.case import Solution
from refimpl.errors import require
from refimpl.formula import parse


@dataclass(frozen=True)
class PublishedValue:
    """The comparisons behind a printed value. The check has ``status`` if each comes out as due."""

    run: Solution
    index: int
    check: schema.Check
    result: Result
    analytic: float

    @property
    def status(self) -> Status:
        if self.check.rounding:
            return "rounding"
        if self.check.erratum:
            return "erratum"
        return "open" if self.check.open else "reproduced"

    def comparisons(self) -> list[Comparison]:
        """List them, first the print against ours, which must differ if the case says so."""
        direct = self._printed_against("published", self.analytic, self.status == "reproduced")
        if self.check.rounding:
            return [direct, *self._rounding(self.check.rounding)]
        if self.check.erratum:
            return [direct, *self._erratum(self.check.erratum)]
        if self.check.open:
            return [direct, *self._open(self.check.open, direct)]
        return [direct]

    def _printed_against(
        self, of: str, reference: float, must_agree: bool = True, detail: str = ""
    ) -> Comparison:
        value, last_digit = self._read(str(self.check.published), "published")
        terms: tolerances.Terms = {"last-digit": last_digit / 2}
        if self.check.minus:
            second, its_digit = self._read(self.check.minus, "minus")
            value, terms["last-digit"] = value - second, (last_digit + its_digit) / 2
        if self.check.source_trials:
            terms |= self._source_noise(self.check.source_trials, last_digit)
        return compare(of, value, reference, terms, must_agree=must_agree, detail=detail)

    def _source_noise(self, source_trials: int, last_digit: float) -> tolerances.Terms:
        simulated = self.result.simulated
        if simulated is None or simulated.statistic.typical_error is None:
            cause = f"our simulation gives '{self.result.name}' no standard error to scale"
            place = ("checks", self.index, "source_trials")
            raise self.run.case.text.error(place, cause, "use more trials, or remove this key")
        return tolerances.for_source_simulation(
            simulated, self.run.trials, source_trials, last_digit
        )

    def _rounding(self, rounding: schema.Rounding) -> list[Comparison]:
        """Show that the intermediates are ours, rounded, and that our formula gives the print."""
        comparisons, replaced, known = [], {}, known_values(self.run)
        with self._at("rounding", "formula"):
            used = parse(rounding.formula, known, place="").names
            unrounded = formula_value(self.run, rounding.formula)
        for name, text in rounding.intermediates.items():
            with self._at("rounding", "intermediates"):
                require(name in used, "", f"the formula does not use '{name}'", nearest(name, used))
                result = self.run.results.by_name.get(name)
                replaced[name], digit = parse_printed(text).in_unit(result.unit if result else "")
            terms: tolerances.Terms = {"last-digit": digit / 2}
            detail = f"{name} = {text}"
            comparisons.append(
                compare("intermediate", replaced[name], known[name], terms, detail=detail)
            )
        with self._at("rounding", "formula"):
            rounded = formula_value(self.run, rounding.formula, replaced)
        return [
            *comparisons,
            compare("relation", unrounded, self.analytic, {}, detail=rounding.formula),
            self._printed_against("rounded", rounded, detail=rounding.formula),
        ]

    def _erratum(self, erratum: schema.Erratum) -> list[Comparison]:
        """Show that the correction is our value, and the stated cause arrives at the misprint."""
        keys = "erratum", "correction"
        comparisons = [self._stated("correction", erratum.correction, self.analytic, *keys)]
        if erratum.cause:
            with self._at("erratum", "cause"):
                misprint = formula_value(self.run, erratum.cause)
            comparisons.append(self._printed_against("cause", misprint, detail=erratum.cause))
        return comparisons

    def _open(self, pins: schema.Open, direct: Comparison) -> list[Comparison]:
        """Compare with the pins, so that neither our value nor the printed one moves unnoticed."""
        return [
            self._stated("pin", pins.ours, self.analytic, "open", "ours"),
            self._stated("gap", pins.gap, direct.value - self.analytic, "open", "gap"),
        ]

    def _stated(self, of: str, text: str, reference: float, *keys: str) -> Comparison:
        value, last_digit = self._read(text, *keys)
        return compare(of, value, reference, {"last-digit": last_digit / 2}, detail=text)

    def _read(self, text: str, *keys: str) -> tuple[float, float]:
        """Return a printed value and its last digit, which is 0 for a count or a class."""
        with self._at(*keys):
            value, last_digit = parse_printed(text).in_unit(self.result.unit)
        return value, 0.0 if self.result.exact else last_digit

    def _at(self, *keys: str) -> AbstractContextManager[None]:
        return self.run.case.errors_at("checks", self.index, *keys)
