"""An instrument's accuracy class from its corrections and its repeatability.

Section and equation numbers are those of Tokarska and Gniotek, "The measuring instrument accuracy
class as a measure of the Type B uncertainty". Class and index are in percent of the span.
"""

from refimpl.accuracy_class.analytic import Assessment, Instrument, Summary, assess
from refimpl.accuracy_class.characteristic import Characteristic, Passes, characteristic
from refimpl.accuracy_class.simulation import Simulation, simulate

__all__ = [
    "Assessment",
    "Characteristic",
    "Instrument",
    "Passes",
    "Simulation",
    "Summary",
    "assess",
    "characteristic",
    "simulate",
]
