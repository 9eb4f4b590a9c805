"""A straight line through points that have their own uncertainties (ISO/TS 28037).

By derivation, for centred x and u(y) = 1, the slope is Σxy/Σx² and its uncertainty 1/√Σx²:

>>> line = fit(Points(x=[-1, 0, 1], y=[1, 2, 6], covariance_y=[1, 1, 1]))
>>> round(line.slope.value, 4), round(line.u(line.slope), 4)
(2.5, 0.7071)
"""

from refimpl.line.analytic import Estimate, Line, fit
from refimpl.line.points import Points

__all__ = ["Estimate", "Line", "Points", "fit"]
