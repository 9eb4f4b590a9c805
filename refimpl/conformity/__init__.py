"""Conformity with a tolerance, decision rules, and their risks (JCGM 106).

By eq. 11, a reading that is 2u below its only limit conforms with the probability Φ(2):

>>> round(conformance(Limits(upper=10), reading=9.8, measurement=Measurement(u=0.1)).inside, 4)
0.9772
"""

from refimpl.conformity.item import Chances, conformance
from refimpl.conformity.limits import Limits
from refimpl.conformity.measurement import Measurement
from refimpl.conformity.process import Process
from refimpl.conformity.production import Production

__all__ = ["Chances", "Limits", "Measurement", "Process", "Production", "conformance"]
