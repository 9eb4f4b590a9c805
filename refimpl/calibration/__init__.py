"""A polynomial conversion function, with Type A and both instruments' Type B uncertainty.

Equation numbers are those of Dorozhovets, "Uncertainty of the conversion function caused by
systematic effects in measurements of input and output quantities", Metrol. Meas. Syst. 30(3), 2023.
By derivation, a gain error within 0.3 % gives the slope 2 a Type B uncertainty of 0.006/√3:

>>> line = fit(Calibration([0, 1, 2], [0, 2, 4], degree=1, y_instrument=Instrument(0.003)))
>>> line.coefficient(1).estimate, round(line.coefficient(1).u_b, 5)
(2.0, 0.00346)
"""

from refimpl.calibration.analytic import Fit, Uncertainty, fit
from refimpl.calibration.problem import Calibration, Instrument, TrueCurve
from refimpl.calibration.simulation import Simulation, simulate

__all__ = [
    "Calibration",
    "Fit",
    "Instrument",
    "Simulation",
    "TrueCurve",
    "Uncertainty",
    "fit",
    "simulate",
]
