"""The first-order limit of the error, eq. 11."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from refimpl.convolution import RectangularError, convolve
from refimpl.formula.operations import Real
from refimpl.formula.precise import SwitchError, evaluate, gradient, net, precise
from refimpl.worst_case.problem import IndirectMeasurement
from refimpl.worst_case.specifications import SeparateErrors


@dataclass(frozen=True)
class DeviceLimit:
    """One device's three terms of eq. 11, in the unit of the result."""

    offset: float
    gain: float
    linearity: float

    @property
    def total(self) -> float:
        return self.offset + self.gain + self.linearity


@dataclass(frozen=True)
class Limits:
    """Error limits in the result's unit: eq. 11, and eq. 2 as if the readings shared nothing."""

    estimate: float
    sensitivities: Mapping[str, float]
    by_device: Mapping[str, DeviceLimit]
    limit: float
    limit_independent: float

    @property
    def relative_limit(self) -> float | None:
        """The limit as a fraction of the result, or None if the result is zero."""
        return self.limit / abs(self.estimate) if self.estimate else None


def device_limit(errors: SeparateErrors, readings: Sequence[tuple[Real, float]]) -> DeviceLimit:
    """Return U₀·|Σk| + U_G·|Σk·X| + Σ|k|·U_inl over one device's readings (k, X): eq. 3, 11."""
    return DeviceLimit(
        offset=errors.offset * float(abs(net(k for k, _ in readings))),
        gain=errors.gain * float(abs(net(k * precise(x) for k, x in readings))),
        linearity=math.fsum(float(abs(k)) * errors.linearity_at(x) for k, x in readings),
    )


def limits(measurement: IndirectMeasurement) -> Limits:
    """Return the first-order worst-case error of ``measurement``, in the unit of its result.

    This is eq. 11 of Didenko, with exact sensitivities.
    """
    k = _sensitivities(measurement, measurement.values)
    by_device = {
        device: device_limit(
            measurement.errors_of(device),
            [(k[name], r.value) for name, r in measurement.readings.items() if r.device == device],
        )
        for device in measurement.devices
    }
    alone = _reading_limits(measurement)
    return Limits(
        estimate=float(evaluate(measurement.function, measurement.values)),
        sensitivities={name: float(value) for name, value in k.items()},
        by_device=by_device,
        limit=math.fsum(part.total for part in by_device.values()),
        limit_independent=math.fsum(float(abs(k[name])) * alone[name] for name in k),
    )


def half_width_if_random(measurement: IndirectMeasurement, coverage: float) -> float:
    """Return the first-order interval, were each term of eq. 11 uniform and independent."""
    first_order, readings = limits(measurement), measurement.readings.items()
    terms = [term for part in first_order.by_device.values() for term in (part.offset, part.gain)]
    for name, reading in readings:
        own = measurement.errors_of(reading.device).linearity_at(reading.value)
        terms.append(first_order.sensitivities[name] * own)
    return convolve(map(RectangularError, terms)).half_width(coverage)


def curvature_bound(measurement: IndirectMeasurement) -> float:
    """Bound what first order can miss: Σ Δᵢ times the change of kᵢ across the error box.

    This is the mean-value bound on Taylor's remainder, about twice its second-order term.
    """
    values, alone = measurement.values, _reading_limits(measurement)
    centre = _sensitivities(measurement, values)
    moved = []
    for j in values:
        with suppress(SwitchError):  # at a kink or a jump there is no k to compare
            moved.append(_sensitivities(measurement, values | {j: values[j] + alone[j]}))
    return math.fsum(float(abs(k[i] - centre[i])) * alone[i] for k in moved for i in values)


def _sensitivities(measurement: IndirectMeasurement, at: Mapping[str, float]) -> dict[str, Real]:
    return dict.fromkeys(measurement.readings, 0) | gradient(measurement.function, at)


def _reading_limits(measurement: IndirectMeasurement) -> dict[str, float]:
    readings = measurement.readings.items()
    return {name: measurement.errors_of(r.device).limit_at(r.value) for name, r in readings}
