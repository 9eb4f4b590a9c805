"""Mistakes in the statistics of a series."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values

FAULTS = Faults()


@FAULTS.miscomputed("series", "JCGM 100 4.2.2", "basics-series")
def population_sd(data: Data) -> Values:
    """The standard deviation of a series is taken with the divisor n.
    Divide by n − 1."""
    sd = float(np.std(np.array(data["data"]) - data["data"][0]))
    return {"sd": sd, "u": sd / math.sqrt(len(data["data"]))}


@FAULTS.miscomputed("series", "JCGM 100 4.2.2", "trap-series-offset", erratic=True)
def one_pass_variance(data: Data) -> Values:
    """The variance is computed from the sum of squares and the squared sum.
    Subtract the mean first."""
    values, n = np.array(data["data"], dtype=float), len(data["data"])
    sd = math.sqrt(abs(values @ values - values.sum() ** 2 / n) / (n - 1))
    return {"sd": sd, "u": sd / math.sqrt(n)}


@FAULTS.miscomputed("series", "NIST StRD, univariate statistics", "basics-series")
def autocorrelation_of_pairs(data: Data) -> Values:
    """The autocorrelation is the correlation coefficient of the series with its shifted self.
    Use one mean and one sum of squares, those of the whole series."""
    return {"autocorrelation": float(np.corrcoef(data["data"][:-1], data["data"][1:])[0, 1])}
