"""The ``window`` kind."""

from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units
from gumcheck.kinds.window.levels import add_levels
from gumcheck.kinds.window.output import add_output
from gumcheck.kinds.window.schema import WindowTable
from gumcheck.kinds.window.statement import state
from gumcheck.record.schema import Equation
from refimpl.montecarlo import Settings
from refimpl.window import budget

_EQUATIONS = [
    Equation(
        latex=r"\hat{z} = \sum_{k} a_k \hat{x}_k, \qquad \hat{x}_k = q \, \mathrm{ent}\left["
        r"\frac{x_k + v_k + \varepsilon_{\mathrm{sh}} \Delta\vartheta}"
        r"{(1 + \varepsilon_{\mathrm{inc}} \Delta\vartheta) q} + 0.5\right]",
        text="output = sum of a_k times the converted samples q·ent[(x_k + noise + zero drift) "
        "/ drifted quantum + 0.5]",
        reference="simulated: eq. 6, 43",
    ),
    Equation(
        latex=r"u^2 = k_{\mathrm{A}}^2 \left(\frac{q^2}{12} + \sigma^2\right) + \frac{"
        r"(\varepsilon_{\mathrm{inc}} z - k_{\mathrm{B}} \varepsilon_{\mathrm{sh}})^2 "
        r"\Delta\vartheta_{\mathrm{max}}^2}{3}",
        text="u² = k_A²·(q²/12 + σ²) + (ε_inc·z − k_B·ε_sh)²·Δθ²/3",
        reference="analytic: eq. 31, 53",
    ),
]


class WindowProblem(WindowTable):
    POINTS = ("samples", "value", "mean", "low", "high", "indication", "levels", "at")
    SUBJECT = "sampled windows"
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

    def equations(self) -> list[Equation]:
        return _EQUATIONS

    def draws_per_trial(self) -> int:
        return len(self.coefficients) * (1 + len(self.levels))

    def unit_roles(self) -> list[str]:
        return ["signal"]


PROBLEM = WindowProblem
