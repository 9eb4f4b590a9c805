"""A formula as a JSON tree."""

import math
from typing import Any

from gumcheck.files.notation import as_written
from refimpl.formula import Formula

Tree = dict[str, Any]
_LONG = 200  # steps


def tree_of(formula: Formula) -> Tree:
    """Convert a formula. A run of one operator is one node, to be folded from the left.

    In a long formula a - b becomes a + (-b), which is the same number. A sum of hundreds of terms
    then stays one node, where JSON readers would refuse the nesting.
    """
    nodes: list[Tree] = []
    for step in formula.steps:
        operation, arguments = step.operation, [nodes[i] for i in step.arguments]
        if operation == "-" and len(formula.steps) > _LONG:
            operation, arguments[1] = "+", {"op": "negate", "args": [arguments[1]]}
        if operation == "name":
            nodes.append({"name": step.text})
        elif not arguments:
            nodes.append({"number": math.pi if operation == "pi" else as_written(step.text)})
        elif operation in "+-*/" and arguments[0].get("op") == operation:
            arguments[0]["args"].append(arguments[1])
            nodes.append(arguments[0])
        else:
            nodes.append({"op": "ln" if operation == "log" else operation, "args": arguments})
    return nodes[-1]
