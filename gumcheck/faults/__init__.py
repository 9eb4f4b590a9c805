"""Mistakes that implementers make, each as a computation that really makes it.

They measure what the cases can catch, and they name the mistake behind a tool's wrong numbers.
Nothing in ``refimpl`` depends on them.
"""

from gumcheck.faults import (
    fits,
    instruments,
    model_first_order,
    model_inputs,
    model_monte_carlo,
    model_reading,
    signals,
)
from gumcheck.faults.fault import Fault

_MODULES = (
    model_inputs,
    model_reading,
    model_first_order,
    model_monte_carlo,
    fits,
    signals,
    instruments,
)

CATALOGUE: dict[str, Fault] = {f.id: f for module in _MODULES for f in module.FAULTS.entries}
