"""An interlaboratory comparison: its reference value, degrees of equivalence, and scores.

By derivation, the weights 1 and 1/4 give the mean (10 + 15/4)/1.25, with u = 1/√1.25:

>>> mean = weighted_mean(Participants(values=[10, 15], u=[1, 2]))
>>> mean.estimate, round(mean.u, 4)
(11.0, 0.8944)
"""

from refimpl.comparison.means import (
    Consensus,
    Participants,
    dersimonian_laird,
    paule_mandel,
    weighted_mean,
)
from refimpl.comparison.robust import Robust, algorithm_a, median

__all__ = [
    "Consensus",
    "Participants",
    "Robust",
    "algorithm_a",
    "dersimonian_laird",
    "median",
    "paule_mandel",
    "weighted_mean",
]
