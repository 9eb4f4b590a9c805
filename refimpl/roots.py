"""The root of a function of one number, as nearly as a double holds it."""

import sys
from collections.abc import Callable


def root_between(function: Callable[[float], float], a: float, b: float) -> float:
    """Find a root between two ends at which the function does not have the same sign."""
    from scipy.optimize import brentq  # slow to import

    eps = sys.float_info.epsilon
    tolerance = max(eps * eps * abs(b - a), sys.float_info.min)
    return float(brentq(function, a, b, xtol=tolerance, rtol=4 * eps, maxiter=500, disp=False))
