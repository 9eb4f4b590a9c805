"""Evaluate a formula's JSON tree with a library's own numbers and functions."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_DEFAULTS: dict[str, Callable[..., Any]] = {
    "negate": operator.neg,
    "min": min,
    "max": max,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def evaluate_tree(
    tree: Mapping[str, Any], values: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]]
) -> Any:
    """Evaluate a tree with Python's operators. A name or function that is missing is a KeyError.

    Python also does ``min``, ``max``, the comparisons and ``if``, unless ``functions`` has them.
    Its ``if`` evaluates only the branch that is taken; one in ``functions`` is given both.
    """
    if "number" in tree:
        return tree["number"]
    if "name" in tree:
        return values[tree["name"]]
    if tree["op"] == "if" and "if" not in functions:
        condition, then, otherwise = tree["args"]
        taken = then if evaluate_tree(condition, values, functions) else otherwise
        return evaluate_tree(taken, values, functions)
    arguments = [evaluate_tree(argument, values, functions) for argument in tree["args"]]
    if tree["op"] in _OPERATORS:
        return reduce(_OPERATORS[tree["op"]], arguments)
    if tree["op"] in _DEFAULTS and tree["op"] not in functions:
        return _DEFAULTS[tree["op"]](*arguments)
    return functions[tree["op"]](*arguments)
