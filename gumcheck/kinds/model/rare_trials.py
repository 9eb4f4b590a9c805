"""The simulated figures that a single rare trial can carry beyond their sampling error.

A run that has such a trial has a large standard error too, and agrees with the reference. Another
run's standard error says nothing of it, so these figures cannot be required of a tool.
"""

import math
from itertools import combinations

from gumcheck.kinds.common import Results
from refimpl.model import Model, Simulation
from refimpl.model.rare_trials import farthest
from refimpl.model.sources import sources_of

_RARE = 3e-5  # the chance that a run has such a trial: a small part of all false alarms
_STANDARD_ERRORS = 4.0


def mark(results: Results, model: Model, simulation: Simulation) -> None:
    """Mark these figures as unsteady."""
    trials, spreads = simulation.trials, set()
    for name, reach in farthest(model, sources_of(model), _RARE / trials).items():
        mean, sd = simulation[name].mean, simulation[name].sd
        if mean.standard_error and reach / trials > _STANDARD_ERRORS * mean.standard_error:
            results.unsteady.add(f"{name}.estimate")
        raised = math.hypot(sd.value, reach / math.sqrt(trials)) - sd.value
        if sd.standard_error and raised > _STANDARD_ERRORS * sd.standard_error:
            spreads.add(name)
            results.unsteady |= {f"{name}.u"} if model.k is None else {f"{name}.u", f"{name}.U"}
        if reach == math.inf and mean.standard_error:
            results.note("model.unbounded", name=name)
    pairs = (pair for pair in combinations(model.outputs, 2) if spreads.intersection(pair))
    results.unsteady |= {f"r.{a}.{b}" for a, b in pairs}
    if spreads:
        results.unsteady |= {f"region.{name}" for name in simulation.region_factors}
