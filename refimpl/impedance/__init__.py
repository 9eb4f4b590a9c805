"""Noise and accumulating jitter through a multi-channel DFT, and the impedance from two channels.

Equation numbers are those of "Uncertainty evaluation of the processing algorithm of a
time-variable quantities in multi-channel measurement systems". Units are SI; phases are radians.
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
