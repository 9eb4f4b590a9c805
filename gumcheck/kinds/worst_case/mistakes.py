"""Mistakes in a worst-case limit."""

from collections.abc import Callable

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values
from gumcheck.kinds.worst_case import WorstCaseProblem
from refimpl.worst_case import SeparateErrors, limits

FAULTS = Faults()
Terms = list[tuple[float, float]]  # the sensitivity k and the value X of each reading on a device


def _limit_by(data: Data, of_device: Callable[[SeparateErrors, Terms], float]) -> Values:
    measurement = WorstCaseProblem.model_validate(data).measurement()
    correct, limit = limits(measurement), 0.0
    for device in measurement.devices:
        on_it = ((n, r.value) for n, r in measurement.readings.items() if r.device == device)
        terms = [(correct.sensitivities[name], x) for name, x in on_it]
        limit += of_device(measurement.errors_of(device), terms)
    relative = limit / abs(correct.estimate) if correct.estimate else None
    return {"limit": limit, "relative_limit": relative}


def _shared(offset: float, gain: float, terms: Terms) -> float:
    """Return the limit of the errors that a device's readings have in common."""
    return offset * abs(sum(k for k, _ in terms)) + gain * abs(sum(k * x for k, x in terms))


@FAULTS.miscomputed("worst-case", "Didenko eq. 11", "didenko-pci-6250-converters")
def shared_offset_independent(data: Data) -> Values:
    """Readings on one device are given independent offset and gain errors.
    Sum their sensitivities with signs, and take the magnitude afterwards."""
    return _limit_by(data, lambda e, terms: sum(abs(k) * e.limit_at(x) for k, x in terms))


@FAULTS.miscomputed("worst-case", "Didenko eq. 11", "didenko-pci-6250-converters")
def linearity_shared(data: Data) -> Values:
    """The linearity error is taken to be the same in every reading, so that it cancels.
    It may differ from reading to reading: sum the sensitivities' magnitudes."""
    return _limit_by(data, lambda e, terms: _shared(e.as_total().a, e.as_total().b, terms))


@FAULTS.miscomputed("worst-case", "Didenko eq. 3", "trap-worst-case-opposite-signs")
def gain_on_magnitudes(data: Data) -> Values:
    """The gain term is formed from the readings' magnitudes.
    A gain error follows the reading's sign: use |Σ k·X|."""

    def of_device(e: SeparateErrors, terms: Terms) -> float:
        shared = _shared(e.offset, e.gain, [(k, abs(x)) for k, x in terms])
        return shared + sum(abs(k) * e.linearity_at(x) for k, x in terms)

    return _limit_by(data, of_device)


@FAULTS.miscomputed("worst-case", "Didenko eq. 4", "trap-worst-case-negative-reading")
def reading_sign_kept(data: Data) -> Values:
    """A total error is a + b·X, which shrinks for a negative reading.
    It is a + b·|X|."""

    def of_device(e: SeparateErrors, terms: Terms) -> float:
        shared = _shared(e.offset, e.gain, terms)
        return shared + sum(abs(k) * (e.linearity + e.linearity_of_reading * x) for k, x in terms)

    return _limit_by(data, of_device)
