"""The worst-case error of an indirect measurement whose readings share devices.

Equation numbers are those of Didenko, "Improved evaluation of uncertainty for indirect
measurement", Acta IMEKO 6(2), 2017. By eq. 11, one meter's offset cancels in 10 − 9, and leaves
0.01·1 of gain and 2·0.05 of linearity:

>>> readings = {"a": Reading(10, "meter"), "b": Reading(9, "meter")}
>>> meter = SeparateErrors(offset=0.2, gain=0.01, linearity=0.05)
>>> round(limits(IndirectMeasurement("a - b", readings, {"meter": meter})).limit, 4)
0.11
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
