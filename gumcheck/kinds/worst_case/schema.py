"""The [problem] table of a worst-case case."""

from typing import Self

from pydantic import model_validator

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import Number, Problem, require_names
from gumcheck.kinds.common import Units
from refimpl import worst_case
from refimpl.errors import located
from refimpl.worst_case.specifications import Specification

_MAX_ENTRIES = 200
_SEPARATE = ("offset", "gain", "linearity")
_STATED_LINEARITY = ("linearity_of_range", "linearity_of_reading")


class Device(Table):
    """Offset, gain and linearity; or a total error a + b·|X|, with what its conversion needs."""

    offset: Number = entry("Offset limit U0", default=0.0, ge=0)
    gain: Number = entry("Gain limit UG", default=0.0, ge=0)
    linearity: Number = entry("Linearity limit Uinl", default=0.0, ge=0)
    a: Number = entry("Constant part of the total error", default=0.0, ge=0)
    b: Number = entry("Proportional part of the total error", default=0.0, ge=0)
    full_scale: Number | None = entry("End of the range", default=None, gt=0)
    linearity_of_range: Number = entry("Stated linearity, of full scale", default=0.0, ge=0)
    linearity_of_reading: Number = entry("Stated linearity, of the reading", default=0.0, ge=0)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.is_total:
            self.forbid_keys(*_SEPARATE, because="a device has either 'a' and 'b' or the others")
        else:
            self.forbid_keys("full_scale", *_STATED_LINEARITY, because="it converts 'a' and 'b'")
        if self.model_fields_set & set(_STATED_LINEARITY):
            self.require_keys("full_scale", because="the conversion needs it")
        return self

    @property
    def is_total(self) -> bool:
        return bool(self.model_fields_set & {"a", "b"})

    def specification(self) -> Specification:
        if self.is_total:
            return worst_case.TotalError(self.a, self.b)
        return worst_case.SeparateErrors(self.offset, self.gain, self.linearity)

    def converted(self) -> worst_case.SeparateErrors | None:
        """Return a total error as separate errors, if the full scale is given."""
        if self.full_scale is None:
            return None
        stated = self.model_fields_set & set(_STATED_LINEARITY)
        linearity = (self.linearity_of_range, self.linearity_of_reading) if stated else None
        return worst_case.TotalError(self.a, self.b).as_separate(self.full_scale, linearity)


class Reading(Table):
    value: Number = entry("Value")
    device: str = entry("Device")


class WorstCaseTable(Problem):
    formula: str = entry("Formula")
    devices: dict[str, Device] = entry("Devices", min_length=1, max_length=_MAX_ENTRIES)
    readings: dict[str, Reading] = entry("Readings", min_length=1, max_length=_MAX_ENTRIES)
    arrangements: dict[str, dict[str, str]] = entry("Other arrangements", default={}, max_length=20)

    @model_validator(mode="after")
    def _names_are_declared(self) -> Self:
        require_names("readings", self.readings)
        require_names("arrangements", self.arrangements)
        used = {f"readings.{name}.device": r.device for name, r in self.readings.items()}
        for arrangement, moved in self.arrangements.items():
            for name, device in moved.items():
                place = f"arrangements.{arrangement}.{name}"
                used[place] = device
                if name not in self.readings:
                    remedy = nearest(name, [*self.readings])
                    raise invalid(place, f"there is no reading '{name}'", remedy)
        for place, device in used.items():
            if device not in self.devices:
                remedy = nearest(device, [*self.devices])
                raise invalid(place, f"there is no device '{device}'", remedy)
        return self

    def measurement(self) -> worst_case.IndirectMeasurement:
        readings = {n: worst_case.Reading(r.value, r.device) for n, r in self.readings.items()}
        with located("devices"):
            devices = {name: device.specification() for name, device in self.devices.items()}
        return worst_case.IndirectMeasurement(self.formula, readings, devices)

    def readings_on(self, device: str) -> list[str]:
        return [name for name, reading in self.readings.items() if reading.device == device]

    def unit_of(self, reading: str, units: Units) -> str:
        """Return a reading's own unit, or else that of all readings."""
        roles = (f"readings.{reading}", reading)
        return units[next((role for role in roles if role in units.by_role), "reading")]
