"""How far one rare trial can throw an output, which no standard error of a sample shows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.formula import Formula
from refimpl.formula.operations import OPERATIONS, SWITCHES
from refimpl.model.problem import Model
from refimpl.model.sources import Source, inputs_from

# An operation whose value is zero where one of that many first arguments is.
_KEEPS_ZERO = {"*": 2, "/": 1, "^": 1, "sqrt": 1, "abs": 1, "negate": 1}


@dataclass(frozen=True)
class _Probed:
    """Values at the centre, then at each probe; and what lies on the way to some probe."""

    values: Array | float
    zero: bool = False
    pole: bool = False


def farthest(model: Model, sources: Sequence[Source], probability: float) -> dict[str, float]:
    """Find each output's largest deviation as one source at a time goes to that probability.

    It is infinite if a divisor passes through zero on the way.
    """
    probes = [_extremes(source, probability) for source in sources]
    ends = np.cumsum([1, *(len(rows[0]) for rows in probes)])
    deviations = [
        [np.pad(row, (start, ends[-1] - start - len(row))) for row in rows]
        for rows, start in zip(probes, ends, strict=False)
    ]
    inputs = inputs_from(model, sources, deviations)
    known = {name: _Probed(values, _changes_sign(values)) for name, values in inputs.items()}
    with np.errstate(all="ignore"):
        for name, formula in model.formulas.items():
            known[name] = _probe(formula, known)
        return {name: _largest_deviation(known[name]) for name in model.outputs}


def _extremes(source: Source, probability: float) -> Sequence[Array]:
    """Probe both ways along each independent score and, among correlated inputs, each input."""
    if len(source.names) == 1:
        directions = np.eye(source.dimension)
    else:
        directions = np.hstack([np.eye(source.factor.shape[1]), source.factor.T])
    both_ways = np.hstack([directions, -directions])
    if source.dof == math.inf:
        return source.of_scores(scipy.special.ndtri(probability) * both_ways)
    scores = scipy.special.stdtrit(source.dof, probability) * both_ways
    return source.of_scores(np.vstack([scores, np.zeros(scores.shape[1])]))


def _probe(formula: Formula, known: Mapping[str, _Probed]) -> _Probed:
    stack: list[_Probed] = []
    for step in formula.steps:
        if count := len(step.arguments):
            stack[-count:] = [_apply(step.operation, stack[-count:])]
        elif step.operation == "name":
            stack.append(known[step.text])
        else:
            stack.append(_Probed(math.pi if step.operation == "pi" else float(step.text)))
    return stack[0]


def _apply(operation: str, arguments: list[_Probed]) -> _Probed:
    values = OPERATIONS[operation].on_arrays(*(argument.values for argument in arguments))
    if operation in SWITCHES:
        return _switched(operation, arguments, values)
    first, last = arguments[0], arguments[-1]
    pole = bool(
        (operation == "/" and last.zero)
        or (operation == "^" and first.zero and bool(np.any(np.less(last.values, 0))))
        or (operation == "tan" and np.ptp(np.round(np.divide(first.values, math.pi))) > 0)
    )
    zero = any(argument.zero for argument in arguments[: _KEEPS_ZERO.get(operation, 0)])
    return _Probed(values, zero or _changes_sign(values), pole or any(a.pole for a in arguments))


def _switched(operation: str, arguments: list[_Probed], values: Array | float) -> _Probed:
    """Probe a switch: an untaken branch has no effect, and ``max(x, 1)`` keeps x from zero."""
    if operation == "if":
        holds = arguments[0].values
        arguments = [arguments[2 - truth] for truth in (0, 1) if np.any(np.equal(holds, truth))]
        zero = any(a.zero for a in arguments)
    else:
        beyond = np.greater if operation == "max" else np.less
        kept_off = any(not a.zero and np.all(beyond(a.values, 0)) for a in arguments)
        zero = any(a.zero for a in arguments) and not kept_off
    return _Probed(values, zero or _changes_sign(values), any(a.pole for a in arguments))


def _changes_sign(values: Array | float) -> bool:
    return bool(np.any(np.less(values, 0)) and np.any(np.greater(values, 0)))


def _largest_deviation(output: _Probed) -> float:
    values = np.atleast_1d(output.values)
    deviations = np.abs(values - values[0])
    return math.inf if output.pole else float(deviations[~np.isnan(deviations)].max(initial=0))
