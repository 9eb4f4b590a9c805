"""Mistakes in an impedance from a DFT."""

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from gumcheck.kinds.impedance import ImpedanceProblem
from refimpl.impedance import Channel, Sampling, phasors
from refimpl.impedance.analytic import dft_weights, timing_sensitivity

FAULTS = Faults()
_SAMPLING = "Multi-channel sampling paper"


@FAULTS.miscomputed("impedance", f"{_SAMPLING} eq. 20", "sampling-eq-20-accumulating-jitter")
def jitter_not_accumulating(data: Data) -> Values:
    """Each sampling instant is given an independent error.
    An interval's error delays every later sample too."""
    problem = ImpedanceProblem.model_validate(data)
    sampling = Sampling(problem.frequency, problem.samples, problem.interval, problem.basis)
    channels = [Channel(**c.model_dump()) for c in (problem.current, problem.voltage)]
    (i, u), errors = phasors(sampling, channels).values, []
    for channel, slope in zip(channels, (-u / i / i, 1 / i), strict=True):
        noise, timing = dft_weights(sampling) * channel.noise, timing_sensitivity(sampling, channel)
        errors += [slope * (rows[0] + 1j * rows[1]) for rows in (noise, timing * channel.jitter)]
    joined = np.concatenate(errors)
    return {"R.u": float(np.linalg.norm(joined.real)), "X.u": float(np.linalg.norm(joined.imag))}


@FAULTS.misread("impedance", f"{_SAMPLING} eq. 31", "sampling-eq-20-accumulating-jitter")
def basis_at_true_instants(data: Data) -> None:
    """The DFT's sine and cosine move with the jitter, although the instrument does not know it.
    With the nominal basis, only the signal depends on the instants."""
    data["basis"] = "actual"


@FAULTS.misread("impedance", f"{_SAMPLING} eq. 21", "sampling-eq-21-cross-block")
def cross_block_dropped(data: Data) -> None:
    """The covariance between samples and instants is left out.
    Eq. 38 holds only where that block is zero."""
    for channel in ("current", "voltage"):
        data[channel].pop("correlation", None)


@FAULTS.misread("impedance", f"{_SAMPLING} eq. 39", "trap-impedance-unequal-channels")
def channels_taken_as_equal(data: Data) -> None:
    """The voltage channel's noise and jitter are used for both.
    Eq. 39 and 40 assume equal channels; use eq. 21."""
    data["current"] |= {key: data["voltage"].get(key, 0) for key in ("noise", "jitter")}


@FAULTS.misread("impedance", f"{_SAMPLING} eq. 29", "trap-impedance-unequal-channels")
def odd_sample_dropped(data: Data) -> None:
    """With an odd number of samples, the last is lost to an integer division by 2.
    Sum over all N."""
    data["samples"] -= data["samples"] % 2


@FAULTS.miscomputed("impedance", f"{_SAMPLING} eq. 28", "sampling-eq-39-noise")
def phasor_conjugated(data: Data) -> Values:
    """The DFT has the opposite sign of j, so that an inductor reads as a capacitor.
    The phasor is (2/N)·Σ x·(sin ωt + j·cos ωt)."""
    correct = correct_results("impedance", data)
    return {name: -(correct[name] or 0.0) for name in ("X.estimate", "r.R.X")}
