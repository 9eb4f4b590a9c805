"""Mistakes that implementers make, each as a computation that really makes it.

They measure what the cases can catch, and they name the mistake behind a tool's wrong numbers.
"""

from gumcheck.kinds import KINDS, module_of
from gumcheck.kinds.common.fault import Fault

# Records list the mistakes of these kinds first, and then those of the others.
_FIRST = ("model", "series", "anova", "regression", "calibration", "window", "impedance")

CATALOGUE: dict[str, Fault] = {
    fault.id: fault
    for kind in dict.fromkeys([*_FIRST, *KINDS])
    for fault in module_of(kind, "mistakes").FAULTS.entries
}
