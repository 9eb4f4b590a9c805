"""Mistakes in evaluating a model. ``base`` has the correct steps that they override."""

from gumcheck.kinds.common.fault import Faults
from gumcheck.kinds.model.mistakes import first_order, inputs, monte_carlo, reading

_PARTS = (inputs, reading, first_order, monte_carlo)
FAULTS = Faults([fault for part in _PARTS for fault in part.FAULTS.entries])
