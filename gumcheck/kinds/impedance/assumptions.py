"""Whether the DFT gives the signals' impedance, as the propagation of noise and jitter assumes."""

import sys

from gumcheck.kinds.common import Results
from gumcheck.record.messages import message
from refimpl.impedance import Channel, Sampling
from refimpl.impedance.analytic import impedance_of_signals

_NEGLIGIBLE = 0.2  # of u; such a bias costs a 95 % interval half a percent


def relative_rounding(sampling: Sampling) -> float:
    """Bound the relative rounding of a sum of N terms, each with that of an angle up to ωt_N."""
    return (sampling.samples + float(sampling.angles[-1])) * 4 * sys.float_info.epsilon


def leakage(results: Results, sampling: Sampling, current: Channel, voltage: Channel) -> complex:
    """Return the DFT's own error, or zero if that is negligible."""
    return _if_significant(
        results, sampling, _estimate(results) - impedance_of_signals(current, voltage)
    )


def test_dft(
    results: Results, sampling: Sampling, current: Channel, voltage: Channel, mean: complex
) -> None:
    """Test for leakage and for bias. ``mean`` is the expectation of the measured impedance."""
    periods = sampling.samples * sampling.interval * sampling.frequency
    half_periods, fails = 2 * periods / sampling.samples, None  # from one sample to the next
    if error := abs(leakage(results, sampling, current, voltage)):
        if abs(half_periods - round(half_periods)) < 1e-9:
            fails = message("impedance.aliasing", error=error)
        else:
            fails = message("impedance.leakage", periods=periods, error=error)
    results.assume(message("impedance.whole-periods"), fails)
    bias = abs(_if_significant(results, sampling, mean - _estimate(results)))
    fails = message("impedance.biased", bias=bias) if bias else None
    results.assume(message("impedance.linear"), fails)
    results.leave_untested(message("impedance.pure-sines"))


def _estimate(results: Results) -> complex:
    return complex(*(results.by_name[f"{name}.estimate"].analytic or 0.0 for name in "RX"))


def _if_significant(results: Results, sampling: Sampling, error: complex) -> complex:
    rounding = relative_rounding(sampling) * abs(_estimate(results))
    u_r, u_x = (results.by_name[f"{name}.u"].analytic or 0.0 for name in "RX")
    excess = max(abs(error.real) - _NEGLIGIBLE * u_r, abs(error.imag) - _NEGLIGIBLE * u_x)
    return error if excess > rounding else 0j
