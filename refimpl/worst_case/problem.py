"""A formula over readings, and the device on which each is taken."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from refimpl.errors import require
from refimpl.formula import Formula, parse
from refimpl.worst_case.specifications import SeparateErrors, Specification, TotalError


@dataclass(frozen=True)
class Reading:
    """A value in its device's unit: measured by it, or reproduced by a material measure."""

    value: float
    device: str


@dataclass(frozen=True)
class IndirectMeasurement:
    """X = f(X₁, …, Xₙ) (eq. 1), with no unit converted. Each of ``devices`` is on one range."""

    formula: str
    readings: Mapping[str, Reading]
    devices: Mapping[str, Specification]

    def __post_init__(self) -> None:
        for name, reading in self.readings.items():
            cause = f"there is no device '{reading.device}'"
            remedy = f"choose one of: {', '.join(self.devices)}"
            require(reading.device in self.devices, f"readings.{name}.device", cause, remedy)

    @cached_property
    def function(self) -> Formula:
        """The parsed formula."""
        return parse(self.formula, self.readings)

    @property
    def values(self) -> dict[str, float]:
        """The readings' values by name."""
        return {name: reading.value for name, reading in self.readings.items()}

    def errors_of(self, device: str) -> SeparateErrors:
        """Return a device's limits in one form: a total error has no part that readings share."""
        stated = self.devices[device]
        return (
            SeparateErrors(0, 0, stated.a, stated.b) if isinstance(stated, TotalError) else stated
        )

    def rearranged(self, devices: Mapping[str, str]) -> "IndirectMeasurement":
        """Move the named readings to other devices or ranges."""
        moved = {name: replace(self.readings[name], device=to) for name, to in devices.items()}
        return replace(self, readings={**self.readings, **moved})

    def on_separate_devices(self) -> "IndirectMeasurement":
        """Give every reading a device of its own (eq. 13)."""
        readings = {name: Reading(r.value, name) for name, r in self.readings.items()}
        devices = {name: self.devices[r.device] for name, r in self.readings.items()}
        return IndirectMeasurement(self.formula, readings, devices)
