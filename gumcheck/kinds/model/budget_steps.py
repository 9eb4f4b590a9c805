"""The figures that a budget shows between its inputs and its results."""

import math
from collections.abc import Mapping

from gumcheck.kinds.model.schema import ModelTable


def steps(problem: ModelTable, results: Mapping[str, float]) -> dict[tuple[str, ...], float]:
    """Return these figures, each under what it is and the quantities that it is of."""
    figures: dict[tuple[str, ...], float] = {}
    inputs = problem.model().inputs
    for x, built in inputs.items():
        stated, u, estimate = problem.inputs[x], built.standard_uncertainty, float(built.estimate)
        width = stated.half_width or stated.U or stated.resolution or stated.sd or u
        figures |= {("u", x): u, ("estimate", x): estimate, ("width", x): width}
        figures |= {("divisor", x): width / u} if u else {}
        figures |= {("relative", x): u / estimate} if estimate else {}
        figures |= {("dof", x): built.dof} if built.dof < math.inf else {}
        if count := len(stated.data or ()):
            root = math.sqrt(count)
            figures |= {("count", x): count, ("root", x): root, ("sd", x): u * root}
        for index, part in enumerate(built.parts):
            figures[f"part {index}", x] = part.standard_uncertainty
    for y in problem.outputs:
        parts = {x: results.get(f"{y}.contribution.{x}", 0.0) for x in inputs}
        terms = {x: part**4 / inputs[x].dof for x, part in parts.items() if part < 1e70}
        figures |= {("term", y, x): term for x, term in terms.items()}
        figures["terms", y] = sum(terms.values())
        if u := results.get(f"{y}.u", 0.0):
            figures |= {("share", y, x): part / u for x, part in parts.items()}
            figures |= {("relative", y): u / y0} if (y0 := results.get(f"{y}.estimate")) else {}
    return figures
