"""The ``impedance`` kind."""

from typing import Literal

from gumcheck.files.tables import Table, entry
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.impedance.components import add_components
from gumcheck.kinds.impedance.statement import state
from refimpl import impedance
from refimpl.errors import located
from refimpl.montecarlo import Settings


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
    KIND = "impedance"
    MAIN_QUANTITIES = ("R.estimate", "R.u")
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

    def draws_per_trial(self) -> int:
        return 4 * self.samples


PROBLEM = ImpedanceProblem
