"""One Monte Carlo engine for every method, and statistics that know their own sampling error."""

from refimpl.montecarlo.engine import Settings
from refimpl.montecarlo.intervals import Histogram, Intervals
from refimpl.montecarlo.statistic import Statistic

__all__ = ["Histogram", "Intervals", "Settings", "Statistic"]
