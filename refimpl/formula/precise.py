"""A formula's value and exact derivatives, to 60 digits."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache

from refimpl.errors import ProblemError
from refimpl.exact import exact
from refimpl.formula.operations import MAX_DECADES, OPERATIONS, Real, mp
from refimpl.formula.parser import Formula, Step, parse

_LARGEST = mp.mpf(10) ** MAX_DECADES
CANCELLED = mp.mpf("1e-50")  # of the terms' size: what is left of an exact cancellation


def precise(value: float | Fraction | Real) -> Real:
    """A number in high precision; a float is read as the decimal that was written."""
    if isinstance(value, float | int | Fraction):
        ratio = exact(value)
        return mp.mpf(ratio.numerator) / ratio.denominator
    return value


def evaluate(
    formula: Formula, values: Mapping[str, float | Real], near: Mapping[int, float] | None = None
) -> Real:
    """The formula's value. A step outside its function's domain is refused by name.

    The steps in ``near`` are ``angles``, and are taken within half a turn of those.
    """
    return step_values(formula, values, near)[-1]


def gradient(
    formula: Formula, values: Mapping[str, float | Real], by: Collection[str] | None = None
) -> dict[str, Real]:
    """∂f/∂x for the names ``by``, or for all."""
    names = formula.names if by is None else [name for name in formula.names if name in by]
    terms: dict[str, list[Real]] = {name: [] for name in names}
    for step, _, adjoint in _backwards(formula, values, terms):
        if step.operation == "name":
            terms[step.text].append(adjoint)
    return {name: net(parts) for name, parts in terms.items()}


def net(terms: Iterable[Real]) -> Real:
    """Their sum, which is exactly zero where they cancel."""
    if len(parts := list(terms)) == 1:
        return parts[0]
    total = mp.fsum(parts)
    return total if abs(total) > CANCELLED * mp.fsum(parts, absolute=True) else mp.zero


def angles(formula: Formula, values: Mapping[str, float | Real]) -> dict[int, float]:
    """The value of each atan2, by its step. Near these values it is continued across ±π."""
    steps = [i for i, step in enumerate(formula.steps) if step.operation == "atan2"]
    results = step_values(formula, values) if steps else []
    return {i: float(results[i]) for i in steps}


def rounding_reach(
    formula: Formula, values: Mapping[str, float | Real], by: Collection[str]
) -> Real:
    """Σ|∂f/∂s·s| over the steps s that vary: times ε, it bounds f's error in double precision."""
    return mp.fsum(abs(value * adjoint) for _, value, adjoint in _backwards(formula, values, by))


def _backwards(
    formula: Formula, values: Mapping[str, float | Real], by: Collection[str]
) -> Iterator[tuple[Step, Real, Real]]:
    """Each varying step s with its value and ∂f/∂s, by the chain rule from the last step back."""
    results, varying = step_values(formula, values), varying_steps(formula, by)
    adjoints = {len(results) - 1: mp.one}
    for index in reversed(range(len(results))):
        if not varying[index]:
            continue
        step, adjoint = formula.steps[index], adjoints.pop(index)
        yield step, results[index], adjoint
        local = dict(zip("ab", (results[i] for i in step.arguments), strict=False))
        for position, argument in enumerate(step.arguments):
            if varying[argument]:
                partial = _partial(formula, step, position, local | {"y": results[index]})
                adjoints[argument] = adjoint * partial


def step_values(
    formula: Formula, values: Mapping[str, float | Real], near: Mapping[int, float] | None = None
) -> list[Real]:
    """The value of every step."""
    results: list[Real] = []
    for index, step in enumerate(formula.steps):
        if step.arguments:
            results.append(_apply(formula, step, [results[i] for i in step.arguments]))
            if near and index in near:
                results[-1] -= 2 * mp.pi * mp.nint((results[-1] - near[index]) / (2 * mp.pi))
        elif step.operation == "name":
            results.append(precise(values[step.text]))
        else:
            results.append(+mp.pi if step.operation == "pi" else mp.mpf(step.text))
    return results


def varying_steps(formula: Formula, by: Collection[str]) -> list[bool]:
    """For every step, whether it depends on one of the names ``by``."""
    varying: list[bool] = []
    for step in formula.steps:
        is_variable = step.operation == "name" and step.text in by
        varying.append(is_variable or any(varying[i] for i in step.arguments))
    return varying


@cache
def partial_formula(operation: str, position: int) -> Formula:
    """The derivative of an operation by one of its arguments."""
    return parse(OPERATIONS[operation].partials[position], ("a", "b", "y"))


def _partial(formula: Formula, step: Step, position: int, local: dict[str, Real]) -> Real:
    if step.operation == "^" and position == 0 and local["b"] == 0:
        return mp.zero
    try:
        return evaluate(partial_formula(step.operation, position), local)
    except ProblemError:
        shown = _shown(step, [local[name] for name in "ab" if name in local])
        remedy = "first-order propagation needs a derivative at the estimates; restate the formula"
        raise ProblemError(formula.place, f"{shown} has no derivative", remedy) from None


def _apply(formula: Formula, step: Step, arguments: list[Real]) -> Real:
    try:
        result = OPERATIONS[step.operation].precise(*arguments)
        if isinstance(result, mp.mpf) and mp.isfinite(result):
            if abs(result) > _LARGEST:
                raise OverflowError
            return result
    except OverflowError:
        cause = f"{_shown(step, arguments)} exceeds 1e{MAX_DECADES}"
        raise ProblemError(formula.place, cause, "check the formula and its units") from None
    except ZeroDivisionError:
        pass
    cause = f"{_shown(step, arguments)} is not a finite real number"
    raise ProblemError(formula.place, cause, "check the formula and the values put into it")


def _shown(step: Step, arguments: list[Real]) -> str:
    texts = [mp.nstr(argument, 6) for argument in arguments]
    if step.operation.isalnum():
        return f"{step.operation}({', '.join(texts)})"
    return f" {step.operation} ".join(texts)
