"""The figures that a budget shows between its inputs and its results."""

import math
from collections.abc import Mapping

from gumcheck.kinds.model.schema import ModelTable


def steps(problem: ModelTable, results: Mapping[str, float]) -> dict[str, float]:
    """Return these figures, under keys that only tell one from another."""
    figures: dict[str, float] = {}
    inputs = problem.model().inputs
    for x, built in inputs.items():
        stated, u, estimate = problem.inputs[x], built.standard_uncertainty, float(built.estimate)
        width = stated.half_width or stated.U or stated.resolution or stated.sd or u
        figures |= {f"{x} u": u, f"{x} estimate": estimate, f"{x} width": width}
        figures |= {f"{x} divisor": width / u} if u else {}
        figures |= {f"{x} relative": u / estimate} if estimate else {}
        figures |= {f"{x} dof": built.dof} if built.dof < math.inf else {}
        if count := len(stated.data or ()):
            root = math.sqrt(count)
            figures |= {f"{x} count": count, f"{x} root": root, f"{x} sd": u * root}
        for index, part in enumerate(built.parts):
            figures[f"{x} part {index}"] = part.standard_uncertainty
    for y in problem.outputs:
        parts = {x: results.get(f"{y}.contribution.{x}", 0.0) for x in inputs}
        terms = {x: part**4 / inputs[x].dof for x, part in parts.items() if part < 1e70}
        figures |= {f"{y} term {x}": term for x, term in terms.items()}
        figures[f"{y} terms"] = sum(terms.values())
        if u := results.get(f"{y}.u", 0.0):
            figures |= {f"{y} share {x}": part / u for x, part in parts.items()}
            figures |= {f"{y} relative": u / y0} if (y0 := results.get(f"{y}.estimate")) else {}
    return figures
