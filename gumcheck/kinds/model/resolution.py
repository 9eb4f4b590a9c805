"""Which inputs hold the resolution of which readings, as the case and its formulas declare it.

A step is an input of value 0 that is stated by ``resolution``. It belongs to the readings to which
a formula adds it, unit for unit. A sum of several readings needs a step for each.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from gumcheck.kinds.common.quantities.written import of_label
from gumcheck.kinds.model.inputs import Input
from gumcheck.kinds.model.workspace import Workspace

Tie = tuple[frozenset[str], frozenset[str]]  # readings, and the steps that are added to them


@dataclass(frozen=True)
class _Sum:
    """A part of a formula: its value if it is a ``number``, and the ``ties`` within it.

    ``untied`` has the factor on each reading and step that is still a plain term of it.
    """

    untied: dict[str, Fraction] = field(default_factory=dict)
    ties: frozenset[Tie] = frozenset()
    number: Fraction | None = None

    def times(self, factor: Fraction) -> "_Sum":
        untied = {name: own * factor for name, own in self.untied.items()}
        return _Sum(untied, self.ties, None if self.number is None else self.number * factor)


def holders(work: Workspace, name: str, outputs: list[str]) -> list[str]:
    """Name the inputs that hold the resolution of ``name``; none unless every output has one."""
    if _has_resolution(work.problem.inputs[name]):
        return [name]
    sums, steps = _sums(work), set[str]()
    for output in outputs:
        ties = sums[output].ties
        own = {step for readings, added in ties if name in readings for step in added}
        shared = {step for readings, added in ties if name not in readings for step in added}
        if not any(work.budget[output].sensitivities.get(step) for step in own - shared):
            return []
        steps |= own - shared
    return sorted(steps)


def _has_resolution(stated: Input) -> bool:
    return any(part.resolution for part in stated.components or [stated])


def _sums(work: Workspace) -> dict[str, _Sum]:
    """Follow the readings and the steps through every formula."""
    inputs, readings, steps = work.problem.inputs, set(), set()
    for name, stated in inputs.items():
        is_read = any(part.data or part.count for part in stated.components or [stated])
        if is_read and not _has_resolution(stated):
            readings.add(name)
        elif _has_resolution(stated) and not is_read and work.model.estimates[name] == 0:
            steps.add(name)
    sums = {name: _Sum() for name in inputs}
    for name in readings | steps:
        sums[name] = _Sum({name: 1 / Fraction(of_label(work.units[name]).scale)})
    for name, formula in work.model.formulas.items():
        parts: list[_Sum] = []
        for step in formula.steps:
            if step.operation == "name":
                parts.append(sums[step.text])
            elif step.operation == "number":
                parts.append(_Sum(number=Fraction(step.text)))
            else:
                parts.append(_apply(step.operation, [parts[i] for i in step.arguments], readings))
        sums[name] = parts[-1]
    return sums


def _apply(operation: str, operands: list[_Sum], readings: set[str]) -> _Sum:
    match operation, operands:
        case "negate", [operand]:
            return operand.times(Fraction(-1))
        case "+", [left, right]:
            return _add(left, right, readings)
        case "-", [left, right]:
            return _add(left, right.times(Fraction(-1)), readings)
        case "*", [operand, _Sum(number=factor)] if factor:
            return operand.times(factor)
        case "*", [_Sum(number=factor), operand] if factor:
            return operand.times(factor)
        case "/", [operand, _Sum(number=divisor)] if divisor:
            return operand.times(1 / divisor)
    return _Sum(ties=frozenset().union(*(operand.ties for operand in operands)))


def _add(left: _Sum, right: _Sum, readings: set[str]) -> _Sum:
    """Add two parts, and tie the readings and steps of one factor once there are steps enough."""
    factors = left.untied | {x: left.untied.get(x, 0) + own for x, own in right.untied.items()}
    untied = {name: factor for name, factor in factors.items() if factor}
    ties = set(left.ties | right.ties)
    for size in {abs(factor) for name, factor in untied.items() if name not in readings}:
        # A conversion of units writes its factor as a float.
        alike = frozenset(name for name in untied if math.isclose(abs(untied[name]), size))
        if 0 < len(alike & readings) <= len(alike - readings):
            ties.add((alike & readings, alike - readings))
            untied = {name: factor for name, factor in untied.items() if name not in alike}
    return _Sum(untied, frozenset(ties))
