"""The ``impedance`` kind."""

from typing import Literal

from gumcheck.files.tables import Table, entry
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.common.units import Units
from gumcheck.kinds.impedance.components import add_components
from gumcheck.kinds.impedance.statement import state
from gumcheck.record.schema import Equation
from refimpl import impedance
from refimpl.errors import located
from refimpl.montecarlo import Settings

_EQUATIONS = [
    Equation(
        latex=r"R + jX = \frac{U}{I}, \qquad U, I = \frac{2}{N} \sum_{n} x_n "
        r"(\sin \omega t_n + j \cos \omega t_n), \qquad t_n = \sum_{m \le n} \tau_m",
        text="R + jX = U/I, each phasor being (2/N)·Σ x_n·(sin ωt_n + j·cos ωt_n), with t_n the "
        "sum of the intervals so far",
        reference="simulated: eq. 12, 28, 29",
    ),
    Equation(
        latex=r"C(Y) = J_X C(X) J_X^{\mathrm{T}} + J_T C(T) J_T^{\mathrm{T}} "
        r"+ J_X C(X,T) J_T^{\mathrm{T}} + J_T C(T,X) J_X^{\mathrm{T}}",
        text="C(Y) = J_X·C(X)·J_Xᵀ + J_T·C(T)·J_Tᵀ + J_X·C(X,T)·J_Tᵀ + J_T·C(T,X)·J_Xᵀ",
        reference="analytic: eq. 21",
    ),
]


class Channel(Table):
    amplitude: Number = entry("amplitude", "V")
    phase: Number = entry("phase", "rad", default=0.0)
    noise: Number = entry("noise", "V", default=0.0)
    jitter: Number = entry("jitter of one interval", "s", default=0.0)
    correlation: float = entry("correlation of noise and jitter", default=0.0)


class CurrentChannel(Channel):
    amplitude: Number = entry("amplitude", "A")
    noise: Number = entry("noise", "A", default=0.0)


class ImpedanceProblem(Expanded):
    SUBJECT = "impedance from samples"
    ASKS_FOR_SIMULATION = True

    frequency: Number = entry("Frequency", "Hz")
    samples: int = entry("Samples N", ge=2, le=1_000_000)
    interval: Number = entry("Sampling interval", "s")
    basis: Literal["nominal", "actual"] = entry("Instants of the DFT's basis", default="nominal")
    current: CurrentChannel = entry("Current")
    voltage: Channel = entry("Voltage")
    cmc: Cmc | None = entry(CMC, "Ω", default=None)

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        sampling = impedance.Sampling(self.frequency, self.samples, self.interval, self.basis)
        with located("current"):
            current = impedance.Channel(**self.current.model_dump())
        with located("voltage"):
            voltage = impedance.Channel(**self.voltage.model_dump())
        results = Results()
        add_components(results, sampling, current, voltage, settings, self.coverage)
        if document:
            state(results, sampling, current, voltage, self.coverage, self.certificate(self.cmc))
        return results

    def equations(self) -> list[Equation]:
        return _EQUATIONS

    def draws_per_trial(self) -> int:
        return 4 * self.samples

    def main_quantities(self) -> list[str]:
        return ["R.estimate", "R.u"]


PROBLEM = ImpedanceProblem
