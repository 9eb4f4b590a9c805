"""One Monte Carlo engine for every method, and statistics that know their own sampling error.

By derivation, a variable that is uniform from 0 to 1 has the standard deviation 1/√12:

>>> from refimpl.montecarlo.engine import run
>>> sd = run(lambda rng, count: {"y": rng.random(count)}, Settings(trials=10_000)).moments["y"].sd
>>> abs(sd.value - 12**-0.5) < 4 * sd.standard_error
True
"""

from refimpl.montecarlo.engine import Settings
from refimpl.montecarlo.intervals import Histogram, Intervals
from refimpl.montecarlo.statistic import Statistic

__all__ = ["Histogram", "Intervals", "Settings", "Statistic"]
