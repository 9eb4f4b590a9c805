"""Type A and B errors through a linear algorithm on a window of samples.

Equation numbers are those of Jakubiec and Topór-Kamiński, "Type A and B errors as a basis for
determining the uncertainty of algorithms for processing of measurement data series". An error is
the true value less its estimate (eq. 1), in the unit of the signal. By eq. 9, the mean of 100
samples has a tenth of their noise, and for normal noise U is 1.96·u:

>>> mean = budget(Window([0.01] * 100, Sine(mean=2, amplitude=1), Converter(noise=0.1)))
>>> round(mean.u, 4), round(mean.U, 4)
(0.01, 0.0196)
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
