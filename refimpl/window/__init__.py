"""Type A and B errors through a linear algorithm on a window of samples.

Equation numbers are those of Jakubiec and Topór-Kamiński, "Type A and B errors as a basis for
determining the uncertainty of algorithms for processing of measurement data series". An error is
the true value less its estimate (eq. 1), in the unit of the signal.
"""

from refimpl.window.analytic import Budget, budget, interpolate
from refimpl.window.problem import Converter, Samples, Sine, UniformLevel, Window
from refimpl.window.simulation import Simulation, simulate

__all__ = [
    "Budget",
    "Converter",
    "Samples",
    "Simulation",
    "Sine",
    "UniformLevel",
    "Window",
    "budget",
    "interpolate",
    "simulate",
]
