"""Noise and accumulating jitter through a multi-channel DFT, and the impedance from two channels.

Equation numbers are those of "Uncertainty evaluation of the processing algorithm of a time-variable
quantities in multi-channel measurement systems" (the multi-channel paper). Units are SI; phases are
radians. By derivation, noise σ on N samples of one period gives each part of a phasor the variance
2σ²/N:

>>> signal = phasors(Sampling(frequency=50, samples=8, interval=0.0025), [Channel(1, noise=0.01)])
>>> print(f"{signal.covariance.total[0, 0]:.1e}")
2.5e-05
"""

from refimpl.impedance.analytic import Impedance, Phasors, impedance, phasors
from refimpl.impedance.problem import Channel, Sampling
from refimpl.impedance.propagation import instant_covariance, propagate, propagate_partitioned
from refimpl.impedance.simulation import Simulation, simulate

__all__ = [
    "Channel",
    "Impedance",
    "Phasors",
    "Sampling",
    "Simulation",
    "impedance",
    "instant_covariance",
    "phasors",
    "propagate",
    "propagate_partitioned",
    "simulate",
]
