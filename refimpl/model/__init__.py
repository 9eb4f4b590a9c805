"""Any measurement model, by JCGM 100, 101 and 102.

The sum of four rectangular inputs, with the first-order u and U of JCGM 101 9.2.3, Table 3:

>>> inputs = dict.fromkeys("abcd", Rectangular(0, half_width=3**0.5))
>>> y = propagate(Model({"y": "a + b + c + d"}, inputs))["y"]
>>> round(y.u, 2), round(y.U, 2)
(2.0, 3.92)
"""

from refimpl.model.budget import Budget, Output, propagate
from refimpl.model.distributions import (
    Arcsine,
    Components,
    Constant,
    CurvilinearTrapezoid,
    Exponential,
    Gamma,
    Lognormal,
    Normal,
    Observations,
    OffCentreRectangular,
    Rectangular,
    SkewTriangular,
    StudentT,
    Trapezoidal,
    Triangular,
)
from refimpl.model.problem import Model
from refimpl.model.second_order import SecondOrder, second_order
from refimpl.model.simulation import Simulation, simulate, simulate_adaptively
from refimpl.model.validation import Validation, validate

__all__ = [
    "Arcsine",
    "Budget",
    "Components",
    "Constant",
    "CurvilinearTrapezoid",
    "Exponential",
    "Gamma",
    "Lognormal",
    "Model",
    "Normal",
    "Observations",
    "OffCentreRectangular",
    "Output",
    "Rectangular",
    "SecondOrder",
    "Simulation",
    "SkewTriangular",
    "StudentT",
    "Trapezoidal",
    "Triangular",
    "Validation",
    "propagate",
    "second_order",
    "simulate",
    "simulate_adaptively",
    "validate",
]
