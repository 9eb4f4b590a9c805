"""A polynomial conversion function, with Type A and both instruments' Type B uncertainty.

Equation numbers are those of Dorozhovets, "Uncertainty of the conversion function caused by
systematic effects in measurements of input and output quantities", Metrol. Meas. Syst. 30(3), 2023.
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
