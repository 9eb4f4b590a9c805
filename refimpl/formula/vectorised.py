"""A formula's value on arrays of trials, in double precision."""

from collections.abc import Mapping

import numpy as np

from refimpl.arrays import Array
from refimpl.formula.operations import OPERATIONS
from refimpl.formula.parser import Formula

_Operand = tuple[Array | float, bool]  # and whether it is an intermediate result, free to reuse


def evaluate_arrays(
    formula: Formula,
    values: Mapping[str, Array | float],
    angles: Mapping[int, float] | None = None,
    held: Mapping[int, int] | None = None,
) -> Array:
    """Evaluate every trial; NaN or infinite where a trial leaves a function's domain.

    The steps in ``angles`` are taken within half a turn of those angles, and so do not jump at ±π.
    The switches in ``held`` take the argument at that position in every trial.
    """
    stack: list[_Operand] = []
    with np.errstate(all="ignore"):
        for index, step in enumerate(formula.steps):
            count = len(step.arguments)
            if held and index in held:
                stack[-count:] = [stack[held[index] - count]]
            elif count:
                result = _apply(step.operation, stack[-count:])
                if angles and index in angles:
                    result -= 2 * np.pi * np.round((result - angles[index]) / (2 * np.pi))
                stack[-count:] = [(result, True)]
            elif step.operation == "name":
                stack.append((values[step.text], False))
            else:
                stack.append((np.pi if step.operation == "pi" else float(step.text), False))
    return np.asarray(stack[0][0], dtype=np.float64)


def _apply(operation: str, operands: list[_Operand]) -> Array | float:
    """Apply an operation, writing into a spare intermediate result if one fits: it is cached."""
    function, arguments = OPERATIONS[operation].on_arrays, [value for value, _ in operands]
    spare = [value for value, free in operands if free and isinstance(value, np.ndarray)]
    shapes = {getattr(value, "shape", ()) for value in arguments} - {()}
    fits = spare and shapes == {spare[0].shape} and spare[0].dtype == np.float64
    reused = {"out": spare[0]} if fits and isinstance(function, np.ufunc) else {}
    result: Array | float = function(*arguments, **reused)
    return result
