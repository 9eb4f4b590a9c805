"""Whether the DFT gives the signals' impedance, as the propagation of noise and jitter assumes."""

import sys

from gumcheck.kinds.common.results import Results
from refimpl.impedance import Channel, Sampling
from refimpl.impedance.analytic import impedance_of_signals

_NEGLIGIBLE = 0.2  # of u; such a bias costs a 95 % interval half a percent


def relative_rounding(sampling: Sampling) -> float:
    """Of a sum of N terms, each with the rounding of an angle up to ωt_N."""
    return (sampling.samples + float(sampling.angles[-1])) * 4 * sys.float_info.epsilon


def leakage(results: Results, sampling: Sampling, current: Channel, voltage: Channel) -> complex:
    """The DFT's own error, or zero if that is negligible."""
    return _bias(results, sampling, _read(results) - impedance_of_signals(current, voltage))


def test(
    results: Results, sampling: Sampling, current: Channel, voltage: Channel, mean: complex
) -> None:
    """``mean`` is the expectation of the measured impedance."""
    periods = sampling.samples * sampling.interval * sampling.frequency
    cause = f"The window is {periods:.9g} periods, which is no whole number"
    if abs(2 * periods / sampling.samples - round(2 * periods / sampling.samples)) < 1e-9:
        cause = "The samples are whole half periods apart"
    error = leakage(results, sampling, current, voltage)
    results.assume(
        "The samples span a whole number of periods, with no aliasing",
        f"{cause}, so the DFT is off by {abs(error):.2g} Ω. The instrument's readings do not have "
        "the stated uncertainty." * bool(error),
    )
    bias = _bias(results, sampling, mean - _read(results))
    results.assume(
        "Noise and jitter are small enough to act linearly",
        f"Jitter and noise bias the measured impedance by {abs(bias):.2g} Ω, which first-order "
        "propagation does not show." * bool(bias),
    )
    results.take_on_trust("The signals are pure sines, and the channels agree in gain and phase")


def _read(results: Results) -> complex:
    return complex(*(results.by_name[f"{name}.estimate"].analytic or 0.0 for name in "RX"))


def _bias(results: Results, sampling: Sampling, error: complex) -> complex:
    rounding = relative_rounding(sampling) * abs(_read(results))
    u_r, u_x = (results.by_name[f"{name}.u"].analytic or 0.0 for name in "RX")
    excess = max(abs(error.real) - _NEGLIGIBLE * u_r, abs(error.imag) - _NEGLIGIBLE * u_x)
    return error if excess > rounding else 0j
