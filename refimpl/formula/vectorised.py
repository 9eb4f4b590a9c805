"""A formula's value on arrays of trials, in double precision."""

from collections.abc import Mapping

import numpy as np

from refimpl.arrays import Array
from refimpl.formula.operations import OPERATIONS
from refimpl.formula.parser import Formula


def evaluate_arrays(formula: Formula, values: Mapping[str, Array | float]) -> Array:
    """The value for each trial; NaN or infinite where a trial leaves a function's domain."""
    stack: list[Array | float] = []
    with np.errstate(all="ignore"):
        for step in formula.steps:
            if count := len(step.arguments):
                stack[-count:] = [OPERATIONS[step.operation].on_arrays(*stack[-count:])]
            elif step.operation == "name":
                stack.append(values[step.text])
            else:
                stack.append(np.pi if step.operation == "pi" else float(step.text))
    return np.asarray(stack[0], dtype=np.float64)
