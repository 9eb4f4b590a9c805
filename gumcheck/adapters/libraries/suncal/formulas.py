"""Write a formula's tree as text. suncal hands text to sympy, so a case's own is never passed."""

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Table

_ONE_ARGUMENT = "sqrt exp ln log10 sin cos tan asin acos atan sinh cosh tanh"
_FORMS = {
    **{name: name + "({})" for name in _ONE_ARGUMENT.split()},
    "atan2": "atan2({}, {})",
    "negate": "(-{})",
    "abs": "sqrt({}^2)",
    "hypot": "sqrt({}^2 + {}^2)",
}


def equation(name: str, tree: Table) -> str:
    return f"{_name(name)} = {_text(tree)}"


def _text(tree: Table) -> str:
    if "number" in tree:
        return _number(tree["number"])
    if "name" in tree:
        return _name(tree["name"])
    operation, arguments = tree["op"], [_text(argument) for argument in tree["args"]]
    if operation in ("+", "-", "*", "/", "^"):
        return "(" + f" {operation} ".join(arguments) + ")"
    if operation not in _FORMS:
        raise Unsupported(f"suncal's formulas have no '{operation}'")
    return _FORMS[operation].format(*arguments)


def _number(value: float) -> str:
    return f"({value!r})" if value < 0 else repr(value)


def _name(name: str) -> str:
    if not name.isidentifier():
        raise Unsupported(f"{name!r} cannot be written as a name in a formula")
    return name
