"""Evaluate a formula's JSON tree with a library's own numbers and functions."""

from __future__ import annotations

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


def evaluate_tree(
    tree: Mapping[str, Any], values: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]]
) -> Any:
    """Python's operators do the arithmetic. A name or function that is missing is a KeyError."""
    if "number" in tree:
        return tree["number"]
    if "name" in tree:
        return values[tree["name"]]
    arguments = [evaluate_tree(argument, values, functions) for argument in tree["args"]]
    if tree["op"] in _OPERATORS:
        return reduce(_OPERATORS[tree["op"]], arguments)
    return -arguments[0] if tree["op"] == "negate" else functions[tree["op"]](*arguments)
