"""A formula's value and exact derivatives, to 60 digits."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

from refimpl.errors import ProblemError
from refimpl.exact import exact
from refimpl.formula.operations import (
    CANCELLED,
    COMPARISONS,
    MAX_DECADES,
    OPERATIONS,
    SWITCHES,
    Real,
    mp,
    tied,
)
from refimpl.formula.parser import Formula, Step, parse

_LARGEST = mp.mpf(10) ** MAX_DECADES
_RESTATE = "first-order propagation needs a derivative at the estimates; restate the formula"


class SwitchError(ProblemError):
    """A ``min``, ``max`` or ``if`` changes over at the very point where a derivative is wanted."""


def precise(value: float | Fraction | Real) -> Real:
    """Convert a number to high precision; a float is read as the decimal that was written."""
    if isinstance(value, float | int | Fraction):
        ratio = exact(value)
        return mp.mpf(ratio.numerator) / ratio.denominator
    return value


def evaluate(
    formula: Formula, values: Mapping[str, float | Real], near: Mapping[int, float] | None = None
) -> Real:
    """Evaluate the formula. A step outside its function's domain is refused by name.

    The steps in ``near`` are ``angles``, and are taken within half a turn of those.
    """
    return step_values(formula, values, near)[-1]


def gradient(
    formula: Formula, values: Mapping[str, float | Real], by: Collection[str] | None = None
) -> dict[str, Real]:
    """Return ∂f/∂x for the names ``by``, or for all."""
    names = formula.names if by is None else [name for name in formula.names if name in by]
    return dict.fromkeys(names, mp.zero) | slopes(formula, values, set(names))


def slopes(
    formula: Formula,
    values: Mapping[str, float | Real],
    by: Collection[str],
    jumping: Collection[str] = (),
) -> dict[str, Real]:
    """Return ∂f/∂x for those of the names ``by`` that stand in a branch that is taken.

    The names in ``jumping`` are not continuous here, so no switch can be decided by them.
    """
    terms: dict[str, list[Real]] = {name: [] for name in formula.names}
    for step, _, adjoint in _adjoints(formula, values, by, jumping):
        if step.operation == "name":
            terms[step.text].append(adjoint)
    return {name: net(parts) for name, parts in terms.items() if parts}


def jumps(
    formula: Formula,
    values: Mapping[str, float | Real],
    by: Collection[str],
    jumping: Collection[str] = (),
) -> bool:
    """Return whether the least change in the names ``by`` may make the value jump."""
    return _local_variation(formula, step_values(formula, values), by, jumping)[1][-1]


def choices(formula: Formula, values: Mapping[str, float | Real]) -> dict[int, int]:
    """Return the position of the argument that each switch with a value takes, by its step."""
    results = step_values(formula, values) if formula.switches else []
    return {
        i: formula.steps[i].arguments.index(
            _branches_taken(formula.steps[i], results, results[i])[0]
        )
        for i in formula.switches
        if results[i] is not None
    }


def net(terms: Iterable[Real]) -> Real:
    """Add the terms, giving exactly zero where they cancel."""
    if len(parts := list(terms)) == 1:
        return parts[0]
    total = mp.fsum(parts)
    return total if abs(total) > CANCELLED * mp.fsum(parts, absolute=True) else mp.zero


def angles(formula: Formula, values: Mapping[str, float | Real]) -> dict[int, float]:
    """Return each atan2's value, by its step. Near these values it is continued across ±π."""
    steps = [i for i, step in enumerate(formula.steps) if step.operation == "atan2"]
    results = step_values(formula, values) if steps else []
    return {i: float(results[i]) for i in steps if results[i] is not None}


def rounding_reach(
    formula: Formula, values: Mapping[str, float | Real], by: Collection[str]
) -> Real:
    """Return Σ|∂f/∂s·s| over the varying steps s: times ε, it bounds f's error in doubles."""
    return mp.fsum(abs(value * adjoint) for _, value, adjoint in _adjoints(formula, values, by))


def _adjoints(
    formula: Formula,
    values: Mapping[str, float | Real],
    by: Collection[str],
    jumping: Collection[str] = (),
) -> Iterator[tuple[Step, Real, Real]]:
    """Yield each varying step s with its value and ∂f/∂s, by the chain rule from the last back."""
    results = step_values(formula, values)
    varying, unsteady = _local_variation(formula, results, by, jumping)
    adjoints = {len(results) - 1: mp.one}
    for index in reversed(range(len(results))):
        if not varying[index] or index not in adjoints:
            continue
        step, adjoint = formula.steps[index], adjoints.pop(index)
        yield step, results[index], adjoint
        if step.operation in SWITCHES:
            adjoints[_steady_branch(formula, index, results, varying, unsteady)] = adjoint
            continue
        local = dict(zip("ab", (results[i] for i in step.arguments), strict=False))
        if (
            step.operation == "^"
            and local["a"] == 0 < local["b"]
            and not varying[step.arguments[0]]
        ):
            adjoints[step.arguments[1]] = mp.zero  # an exact 0 to any positive power is 0
            continue
        for position, argument in enumerate(step.arguments):
            if varying[argument]:
                partial = _partial(formula, step, position, local | {"y": results[index]})
                adjoints[argument] = adjoint * partial


def _branches_taken(step: Step, results: Sequence[Real], result: Real) -> list[int]:
    """Return the steps whose value a switch gives: several, where a ``min`` or ``max`` is tied."""
    if step.operation == "if":
        return [step.arguments[1 if results[step.arguments[0]] else 2]]
    return [i for i in step.arguments if tied(results[i], result)]


def _steady_branch(
    formula: Formula, index: int, results: list[Real], varying: list[bool], unsteady: list[bool]
) -> int:
    """Return the one step that a switch gives all around the point."""
    step = formula.steps[index]
    taken = _branches_taken(step, results, results[index])
    if step.operation == "if":
        changes, condition = unsteady[step.arguments[0]], formula.steps[step.arguments[0]]
        shown = f"if({_step_text(condition, [results[i] for i in condition.arguments])}, …)"
    else:
        changes = unsteady[index] or (len(taken) > 1 and any(varying[i] for i in taken))
        shown = _step_text(step, [results[i] for i in step.arguments])
    if changes:
        cause = f"{shown} is at a kink or a jump, where there is no derivative"
        raise SwitchError(formula.place, cause, _RESTATE)
    return taken[0]


def _local_variation(
    formula: Formula, results: list[Real], by: Collection[str], jumping: Collection[str]
) -> tuple[list[bool], list[bool]]:
    """Tell for every step whether it varies around this point, and whether it may jump there.

    A kink is no jump: ``abs(x) < 1`` holds all around x = 0. Nor does ``max(x, 1)`` vary there.
    """
    varying: list[bool] = []
    unsteady: list[bool] = []
    for step, result in zip(formula.steps, results, strict=True):
        used = list(step.arguments) if result is not None else []
        is_variable = step.operation == "name" and step.text in by
        jump = is_variable and step.text in jumping
        if used and step.operation in SWITCHES:
            deciding = used[:1] if step.operation == "if" else used
            jump, used = any(unsteady[i] for i in deciding), _branches_taken(step, results, result)
        elif any(varying[i] for i in used):
            jump = _is_discontinuous(step.operation, [results[i] for i in used], result)
        unsteady.append(jump or any(unsteady[i] for i in used))
        varying.append(is_variable or jump or any(varying[i] for i in used))
    return varying, unsteady


def _is_discontinuous(operation: str, arguments: list[Real], result: Real) -> bool:
    """Return whether the operation is not continuous at these arguments."""
    if operation in COMPARISONS:
        return tied(*arguments)
    if operation == "round":
        return tied(2 * abs(arguments[0] - result), abs(arguments[1]))
    return operation == "atan2" and not any(arguments)


def step_values(
    formula: Formula, values: Mapping[str, float | Real], near: Mapping[int, float] | None = None
) -> list[Real]:
    """Evaluate every step; None for one that is undefined, in a branch that is not taken."""
    results: list[Real] = []
    for index, step in enumerate(formula.steps):
        if step.arguments:
            results.append(_value_or_refusal(formula, step, [results[i] for i in step.arguments]))
            if near and index in near and not isinstance(results[-1], ProblemError):
                results[-1] -= 2 * mp.pi * mp.nint((results[-1] - near[index]) / (2 * mp.pi))
        elif step.operation == "name":
            results.append(precise(values[step.text]))
        else:
            results.append(+mp.pi if step.operation == "pi" else mp.mpf(step.text))
    if isinstance(results[-1], ProblemError):
        raise results[-1]
    return [None if isinstance(result, ProblemError) else result for result in results]


def _value_or_refusal(formula: Formula, step: Step, arguments: list[Real]) -> Real | ProblemError:
    """Apply a step, passing a refusal on like a value, since an ``if`` may yet leave it aside."""
    if step.operation == "if" and not isinstance(arguments[0], ProblemError):
        return OPERATIONS["if"].precise(*arguments)
    for argument in arguments:
        if isinstance(argument, ProblemError):
            return argument
    try:
        return _apply(formula, step, arguments)
    except ProblemError as error:
        return error


def varying_steps(formula: Formula, by: Collection[str]) -> list[bool]:
    """Tell for every step whether it depends on one of the names ``by``."""
    varying: list[bool] = []
    for step in formula.steps:
        is_variable = step.operation == "name" and step.text in by
        varying.append(is_variable or any(varying[i] for i in step.arguments))
    return varying


@cache
def partial_formula(operation: str, position: int) -> Formula:
    """Return the derivative of an operation by one of its arguments."""
    return parse(OPERATIONS[operation].partials[position], ("a", "b", "y"))


def _partial(formula: Formula, step: Step, position: int, local: dict[str, Real]) -> Real:
    if step.operation == "^" and position == 0 and local["b"] == 0:
        return mp.zero
    try:
        return evaluate(partial_formula(step.operation, position), local)
    except ProblemError:
        shown = _step_text(step, [local[name] for name in "ab" if name in local])
        raise ProblemError(formula.place, f"{shown} has no derivative", _RESTATE) from None


def _apply(formula: Formula, step: Step, arguments: list[Real]) -> Real:
    try:
        result = OPERATIONS[step.operation].precise(*arguments)
        if isinstance(result, mp.mpf) and mp.isfinite(result):
            if abs(result) > _LARGEST:
                raise OverflowError
            return result
    except OverflowError:
        cause = f"{_step_text(step, arguments)} exceeds 1e{MAX_DECADES}"
        raise ProblemError(formula.place, cause, "check the formula and its units") from None
    except ZeroDivisionError:
        pass
    cause = f"{_step_text(step, arguments)} is not a finite real number"
    raise ProblemError(formula.place, cause, "check the formula and the values put into it")


def _step_text(step: Step, arguments: list[Real]) -> str:
    texts = [mp.nstr(argument, 6) for argument in arguments]
    if step.operation.isalnum():
        return f"{step.operation}({', '.join(texts)})"
    return f" {step.operation} ".join(texts)
