"""The worst-case error of an indirect measurement whose readings share devices.

Equation numbers are those of Didenko, "Improved evaluation of uncertainty for indirect
measurement", Acta IMEKO 6(2), 2017.
"""

from refimpl.worst_case.analytic import Limits, limits
from refimpl.worst_case.bounds import Bounds, bounds
from refimpl.worst_case.problem import IndirectMeasurement, Reading
from refimpl.worst_case.simulation import Simulation, simulate
from refimpl.worst_case.specifications import SeparateErrors, TotalError

__all__ = [
    "Bounds",
    "IndirectMeasurement",
    "Limits",
    "Reading",
    "SeparateErrors",
    "Simulation",
    "TotalError",
    "bounds",
    "limits",
    "simulate",
]
