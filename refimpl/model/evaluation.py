"""A model's values and derivatives at a point, its values on trials, and its degree."""

import math
import sys
from collections.abc import Collection, Mapping

from refimpl.arrays import Array
from refimpl.errors import ProblemError
from refimpl.formula import Formula
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import (
    evaluate,
    gradient,
    jumps,
    net,
    rounding_reach,
    slopes,
    step_values,
    varying_steps,
)
from refimpl.formula.vectorised import evaluate_arrays
from refimpl.model.problem import Model

Gradient = dict[str, Real]


def values_at(model: Model, point: Mapping[str, Real]) -> dict[str, Real]:
    """Evaluate the inputs, intermediates and outputs at a point, in high precision."""
    values = dict(point)
    for name, formula in model.formulas.items():
        values[name] = evaluate(formula, values)
    return values


def gradients_at(
    model: Model, point: Mapping[str, Real], by: Collection[str]
) -> dict[str, Gradient | ProblemError]:
    """Differentiate each formula by the inputs ``by`` (JCGM 100 eq. 11b), or say why not."""
    values = values_at(model, point)
    gradients: dict[str, Gradient | ProblemError] = {name: {name: mp.one} for name in by}
    jumping: set[str] = set()
    level: set[str] = set()  # constant around this point, by the branches that are taken
    for name, formula in model.formulas.items():
        varying = _varying(model, formula, by)
        try:
            partials = slopes(formula, values, varying - level, jumping)
            gradients[name] = c = _chain_rule(partials, gradients)
            if not partials:
                level.add(name)
            if len(partials) < len(varying):  # the others stand in branches that are not taken
                c |= {i: mp.zero for i in by if i in model.depends_on[name] and i not in c}
        except ProblemError as error:
            gradients[name] = error
            if jumps(formula, values, varying - level, jumping):
                jumping.add(name)
    return {name: gradients[name] for name in model.formulas}


def rounding_bounds(model: Model) -> dict[str, float]:
    """Bound each formula's floating-point error in one trial near the estimates."""
    values, bounds = values_at(model, model.estimates), dict.fromkeys(model.inputs, mp.zero)
    for name, formula in model.formulas.items():
        varying, own = _varying(model, formula, model.uncertain), abs(values[name])
        try:
            inherited = (abs(c) * bounds[n] for n, c in gradient(formula, values, varying).items())
            bounds[name] = own + rounding_reach(formula, values, varying) + mp.fsum(inherited)
        except ProblemError:
            bounds[name] = own * len(formula.steps)
    return {name: float(bounds[name] * sys.float_info.epsilon) for name in model.formulas}


def outputs_on(model: Model, inputs: Mapping[str, Array | float]) -> dict[str, Array]:
    """Evaluate the outputs on arrays of trials, in double precision."""
    values = dict(inputs)
    results = {}
    for name, formula in model.formulas.items():
        values[name] = results[name] = evaluate_arrays(formula, values, model.angles.get(name))
    return {name: results[name] for name in model.outputs}


def degrees(model: Model, variables: Collection[str]) -> dict[str, float]:
    """Return each output's degree as a polynomial in ``variables``; infinite if it is none."""
    values = values_at(model, model.estimates)
    by_name: dict[str, float] = {name: float(name in variables) for name in model.inputs}
    for name, formula in model.formulas.items():
        random = varying_steps(formula, _varying(model, formula, model.uncertain))
        constants = step_values(formula, values)
        of_step: list[float] = []
        for step in formula.steps:
            last = step.arguments[-1] if step.arguments else 0
            exponent = None if random[last] else constants[last]
            own = by_name[step.text] if step.operation == "name" else 0.0
            arguments = [of_step[i] for i in step.arguments]
            if step.operation == "if" and not random[condition := step.arguments[0]]:
                of_step.append(arguments[1 if constants[condition] else 2])
                continue
            of_step.append(_degree(step.operation, arguments, exponent) if arguments else own)
        by_name[name] = of_step[-1]
    return {name: by_name[name] for name in model.outputs}


def has_random_switch(model: Model) -> bool:
    """Return whether an uncertain input decides the branch of a ``min``, ``max`` or ``if``."""
    for formula in (formula for formula in model.formulas.values() if formula.switches):
        random = varying_steps(formula, _varying(model, formula, model.uncertain))
        for index in formula.switches:
            step = formula.steps[index]
            if random[step.arguments[0] if step.operation == "if" else index]:
                return True
    return False


def _degree(operation: str, arguments: list[float], exponent: Real | None) -> float:
    if not any(arguments):
        return 0.0
    if operation in ("+", "-", "negate") or (operation == "if" and arguments[0] == 0):
        return max(arguments)
    if operation == "*" or (operation == "/" and arguments[1] == 0):
        return sum(arguments)
    if operation == "^" and exponent is not None and mp.isint(exponent) and exponent > 0:
        return arguments[0] * float(exponent)
    return math.inf


def _varying(model: Model, formula: Formula, by: Collection[str]) -> set[str]:
    wanted = set(by)
    return {name for name in formula.names if not wanted.isdisjoint(model.depends_on[name])}


def _chain_rule(partials: Gradient, known: Mapping[str, Gradient | ProblemError]) -> Gradient:
    terms: dict[str, list[Real]] = {}
    for name, partial in partials.items():
        if isinstance(inner := known[name], ProblemError):
            raise inner
        for source, derivative in inner.items():
            terms.setdefault(source, []).append(partial * derivative)
    return {source: net(parts) for source, parts in terms.items()}
