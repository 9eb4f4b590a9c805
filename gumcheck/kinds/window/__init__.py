"""The ``window`` kind."""

from collections.abc import Iterator

from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.common.idle_keys import IdleKey, among
from gumcheck.kinds.window.levels import add_levels
from gumcheck.kinds.window.output import add_output
from gumcheck.kinds.window.schema import WindowTable
from gumcheck.kinds.window.statement import state
from gumcheck.record.messages import message
from refimpl.montecarlo import Settings
from refimpl.window import budget


class WindowProblem(WindowTable):
    POINTS = ("samples", "value", "mean", "low", "high", "indication", "levels", "at")
    KIND = "window"
    UNIT_ROLES = ("signal",)
    ASKS_FOR_SIMULATION = True

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, window, unit = Results(), self.window(), units["signal"]
        analytic = budget(window)
        centre = analytic.estimate if self.indication is None else self.indication
        add_output(results, window, analytic, centre, unit, settings)
        if self.levels:
            add_levels(results, window, self.levels, self.at, unit, settings, document)
        if document:
            is_mean = window.signal_varies and self.indication is None
            state(results, window, analytic, centre, is_mean, unit, self.certificate(self.cmc))
        return results

    def idle_keys(self) -> Iterator[IdleKey]:
        if "temperature_half_range" not in self.converter.model_fields_set:
            reason = message("window.no-temperature-range")
            keys = among(self.converter, "zero_drift", "gain_drift", reason=reason)
            yield from (key.under("converter") for key in keys)

    def draws_per_trial(self) -> int:
        return len(self.coefficients) * (1 + len(self.levels))


PROBLEM = WindowProblem
