"""An instrument's accuracy class from its corrections and its repeatability.

Section and equation numbers are those of Tokarska and Gniotek, "The measuring instrument accuracy
class as a measure of the Type B uncertainty". Class and index are in percent of the span. By eq. 4,
2·√(0.03² + 0.04²) is 0.125 % of a span of 80, which rounds up to the class 0.2:

>>> assessment = assess(Instrument(span=80, corrections=Summary(0.03), repeats=Summary(0.04)))
>>> assessment.index, assessment.accuracy_class
(0.125, 0.2)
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
