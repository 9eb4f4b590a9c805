"""The error budget at the algorithm's output, and its interval by convolution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.convolution import Convolution, NormalError, RectangularError, convolve
from refimpl.errors import require
from refimpl.exact import dot, exact
from refimpl.type_a.residuals import rounding_bias
from refimpl.window.problem import Converter, Samples, Sine, UniformLevel, Window
from refimpl.window.temperature import Shape, TemperatureError


@dataclass(frozen=True)
class Budget:
    """Table 1 and the intervals, in the signal's unit. A ``limit_…`` is an error's largest size.

    ``U`` takes the Type A terms as one normal, as Table 1 does. ``U_exact`` convolves each
    sample's rectangular quantisation error instead; ``distribution`` is that convolution.
    """

    estimate: float
    k_a: float
    k_b: float
    u_quantisation_in: float
    u_quantisation: float
    u_noise: float
    u_temperature: float
    limit_zero: float
    limit_slope: float
    limit_temperature: float
    u: float
    U: float
    U_exact: float
    distribution: Convolution

    def measurand_interval(self, indication: float) -> tuple[float, float]:
        """Return the estimate plus the uncertainty interval (eq. 46, 47)."""
        return indication - self.U_exact, indication + self.U_exact


@dataclass(frozen=True)
class _Output:
    """The true output: centre + swing·s, with s of the given shape within ±1."""

    centre: float
    swing: float = 0.0
    shape: Shape = "rectangular"


def random_coefficient(coefficients: Sequence[float]) -> float:
    """Return k_A, which scales an error that is independent from sample to sample (eq. 9)."""
    return math.hypot(*coefficients)


def constant_coefficient(coefficients: Sequence[float]) -> float:
    """Return k_B, which scales an error that is the same in every sample (eq. 19)."""
    return float(sum(map(exact, coefficients)))


def quantisation_sd(quantum: float) -> float:
    """Return the standard deviation of one sample's quantisation error (eq. 15)."""
    return quantum / math.sqrt(12)


def temperature_error(output: _Output, k_b: float, converter: Converter) -> TemperatureError:
    """Return (ε_inc·z - k_B·ε_sh)·Δθ (eq. 31): one temperature drives both, so they can cancel."""
    per_kelvin = converter.gain_drift * output.centre - k_b * converter.zero_drift
    span = converter.temperature_half_range
    swing = converter.gain_drift * output.swing
    return TemperatureError(per_kelvin * span, swing * span, output.shape)


def budget(window: Window) -> Budget:
    """Propagate quantisation, noise and temperature through the algorithm of ``window``.

    This is eq. 8 to 53 of Jakubiec and Topór-Kamiński, in the signal's unit. Quantisation errors
    are taken as rectangular and independent of each other and of the noise; ``quantisation_bias``
    says how far that holds.
    """
    a, converter, output = window.coefficients, window.converter, _true_output(window)
    k_a, k_b = random_coefficient(a), constant_coefficient(a)
    u_in = quantisation_sd(converter.quantum)
    u_quantisation, u_noise = k_a * u_in, k_a * converter.noise
    temperature = temperature_error(output, k_b, converter)
    as_table_1 = convolve([NormalError(math.hypot(u_quantisation, u_noise)), temperature])
    each_sample = [RectangularError(abs(weight) * converter.quantum / 2) for weight in a]
    distribution = convolve([*each_sample, NormalError(u_noise), temperature])
    span = converter.temperature_half_range
    return Budget(
        estimate=output.centre,
        k_a=k_a,
        k_b=k_b,
        u_quantisation_in=u_in,
        u_quantisation=u_quantisation,
        u_noise=u_noise,
        u_temperature=temperature.sd,
        limit_zero=abs(k_b * converter.zero_drift) * span,  # eq. 23
        limit_slope=abs(converter.gain_drift) * (abs(output.centre) + output.swing) * span,  # 29
        limit_temperature=temperature.reach,
        u=math.hypot(u_quantisation, u_noise, temperature.sd),  # eq. 53
        U=as_table_1.half_width(window.coverage),
        U_exact=distribution.half_width(window.coverage),
        distribution=distribution,
    )


def at_level(window: Window, level: float) -> Window:
    """Raise the problem's signal until the output is ``level``: a node of Figure 4."""
    k_b = constant_coefficient(window.coefficients)
    cause = "the coefficients add up to zero, so no offset of the signal moves the output"
    require(k_b, "levels", cause, "remove 'levels'")
    return window.raised_by((level - _true_output(window).centre) / k_b)


def interpolate(levels: Sequence[float], uncertainties: Sequence[float], level: float) -> float:
    """Interpolate the uncertainty at ``level`` from the ``uncertainties`` at rising ``levels``.

    All are in the signal's unit. The segments are straight, as Jakubiec and Topór-Kamiński propose
    for their Figure 4, and a level beyond the nodes is refused.
    """
    return float(np.dot(interpolation_weights(levels, level), uncertainties))


def interpolation_weights(levels: Sequence[float], level: float) -> list[float]:
    """Return each node's share in the interpolated value. The curve is never extrapolated."""
    require(all(np.diff(levels) > 0), "levels", "they do not increase", "sort them, each once")
    inside = len(levels) > 1 and levels[0] <= level <= levels[-1]
    require(inside, "at", f"{level:g} is not between two levels", "add a level beyond it")
    return [float(np.interp(level, levels, node)) for node in np.eye(len(levels))]


def linearisation_bound(converter: Converter, limit: float) -> float:
    """Bound what eq. 26 loses, of an error within ±limit, by writing 1 - εΔθ for 1/(1 + εΔθ)."""
    stretch = abs(converter.gain_drift) * converter.temperature_half_range
    return limit * stretch / (1 - stretch)


def quantisation_bias(window: Window) -> float:
    """Bound the output error that noise fails to randomise."""
    converter = window.converter
    gain = math.fsum(map(abs, window.coefficients))
    return gain * rounding_bias(converter.quantum, converter.noise)


def quantisation_sd_bias(window: Window, u: float) -> float:
    """Bound what ``quantisation_bias`` does to a standard deviation ``u`` of the output's error.

    The variance of one rounded sample departs from σ² + q²/12 by up to (q/π + 4πσ²/q) times its
    bias, and the bias may follow the temperature.
    """
    q, noise = window.converter.quantum, window.converter.noise
    if not (u and (bias := rounding_bias(q, noise))):
        return 0.0
    variance = (q / math.pi + 4 * math.pi * noise**2 / q) * bias
    return variance * random_coefficient(window.coefficients) ** 2 / u + quantisation_bias(window)


def _true_output(window: Window) -> _Output:
    """Apply eq. 4 to the signal."""
    a, k_b = window.coefficients, constant_coefficient(window.coefficients)
    match window.signal:
        case Samples(values):
            return _Output(float(dot(map(exact, a), map(exact, values))))
        case UniformLevel(low, high):
            return _Output(k_b * (low + high) / 2, abs(k_b) * (high - low) / 2)
        case Sine(mean, amplitude, periods):
            response = np.exp(2j * np.pi * periods * np.arange(len(a)) / len(a)) @ np.array(a)
            return _Output(k_b * mean, float(abs(amplitude * response)), "arcsine")
