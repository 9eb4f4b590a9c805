"""Turn what a library gives, lacks or rejects into answers, in the same way for all."""

import dis
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from gumcheck.adapters import Refused, Unsupported
from gumcheck.adapters.libraries import Answer, Table, read


def answers(request: Table, find: Callable[[str], Answer | None]) -> dict[str, Answer]:
    """Answer every quantity asked for. ``find`` gives None where the library has no such result."""
    values = {name: find(name) for name in request["quantities"]}
    lacking = Unsupported("the library has no such result")
    return {name: lacking if value is None else value for name, value in values.items()}


def evaluate_formulas(
    request: Table, inputs: Table, evaluate: Callable[[Table, Table], Any]
) -> dict[str, Any]:
    """Return the inputs and every formula's value, which ``evaluate(tree, values)`` gives."""
    values, unparsed = dict(inputs), "there is no formula parser to see an unknown name or a cycle"
    for name, tree in request["trees"].items():
        if name in values or not read.names_in(tree) <= values.keys():
            raise Unsupported(unparsed)
        values[name] = evaluate(tree, values)
    if not values.keys() >= request["problem"]["outputs"].keys():
        raise Unsupported(unparsed)
    return values


@contextmanager
def refusals(*modules: str) -> Iterator[None]:
    """Turn a ``raise`` in one of these modules into a refusal. An accident there stays an error."""
    try:
        yield
    except (ValueError, RecursionError, ZeroDivisionError) as error:
        if _raiser(error).startswith(modules):
            raise Refused(str(error)) from None
        raise


def _raiser(error: Exception) -> str:
    """Name the module whose ``raise`` statement this came from, or give ""."""
    place = error.__traceback__
    while place and place.tb_next:
        place = place.tb_next
    assert place is not None
    deliberate = place.tb_frame.f_code.co_code[place.tb_lasti] == dis.opmap["RAISE_VARARGS"]
    return str(place.tb_frame.f_globals.get("__name__", "")) if deliberate else ""


def lacking(owner: object, name: str) -> Unsupported | None:
    """Say so if an old release lacks this function, which is no fault of its numbers."""
    return None if hasattr(owner, name) else Unsupported(f"this release has no '{name}'")


def why_no_coverage_factor(problem: Table, dof: float) -> Unsupported | None:
    """Say why k is unsupported, if it is neither given nor Student's t at fractional dof."""
    if "k" in problem:
        return None
    if problem.get("dominant"):
        return Unsupported("no coverage factor from the shape of dominant inputs")
    if problem.get("dof_rounding") == "truncated" and math.isfinite(dof) and dof % 1:
        return Unsupported("degrees of freedom are not truncated")
    return None


def fit_answer(results: Mapping[str, Answer], name: str) -> Answer | None:
    """Return a fit's result, or why the library cannot have it."""
    part = name.rpartition(".")[2]
    if part in ("u_b", "u"):
        return Unsupported("a fit has no model of an instrument's offset and gain errors")
    if part in ("u_a", "underestimation"):
        return Unsupported("a fit has no posterior uncertainty")
    if name == "residual_sd" and name not in results:
        return Unsupported("there are no measured points to leave residuals")
    return results.get(name)
