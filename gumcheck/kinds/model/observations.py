"""What a model's statement assumes of the observations among its inputs."""

import math
from collections.abc import Mapping

from gumcheck.kinds.common import Results, scatter
from gumcheck.kinds.model import resolution
from gumcheck.kinds.model.inputs import Input
from gumcheck.kinds.model.workspace import Workspace
from gumcheck.record.messages import message
from refimpl.model import Observations, Output
from refimpl.type_a.residuals import step_of

_MATTERS = 0.3  # of an output's u: a smaller term adds less than 5 % to it


def test_series(work: Workspace) -> None:
    _, model, budget, _, results = work
    joint = {name for names in model.joint for name in names}
    for name, stated in model.inputs.items():
        outputs = [y for y in model.outputs if budget[y].sensitivities.get(name)]
        for part in stated.parts if outputs else ():
            if isinstance(part, Observations):
                _test_resolution(work, name, part, outputs)
                if name not in joint and any(_matters(name, part, budget[y]) for y in outputs):
                    what = message("model.observations-of", name=name)
                    member = message("model.observation-of", name=name)
                    scatter.test_series(results, part.values, what, member)
    results.leave_untested(message("model.complete"))


def test_pooled(results: Results, inputs: Mapping[str, Input]) -> None:
    for name, stated in inputs.items():
        for part in stated.components or [stated]:
            if part.sd is not None:
                scatter.test_pooled(results, part.data or [], part.sd, part.dof, name)


def _test_resolution(work: Workspace, name: str, part: Observations, outputs: list[str]) -> None:
    """Test that readings show their resolution, or that the case declares what holds it."""
    claim, budgets = message("model.shows-resolution", name=name), [work.budget[y] for y in outputs]
    sd = part.standard_uncertainty * math.sqrt(len(part.data))
    U = min((y.U or 2 * (y.u or 0.0)) / abs(y.sensitivities[name]) for y in budgets)
    what = message("model.observations-of", name=name)
    remedy = message("model.declare-resolution", name=name, unit=work.units[name])
    coarse = scatter.unresolved(part.values, sd, U, what, remedy)
    holders = resolution.holders(work, name, outputs) if coarse else []
    if holders and sd and _is_belied(work, name, holders, budgets[0], step_of(part.values)):
        work.results.assume(claim, message("model.resolution-belied", name=name))
    elif holders:
        how = message("model.resolution-held", name=name, holder=" or ".join(holders))
        work.results.assume(claim, allowed_for=how)
    else:
        work.results.assume(claim, coarse)


def _is_belied(work: Workspace, name: str, holders: list[str], output: Output, step: float) -> bool:
    """Tell whether the readings lack the last digit that the declared resolution would give."""
    c, inputs = output.sensitivities, work.problem.inputs
    declared = (
        (part.resolution or 0.0) * abs(c.get(holder, 0.0) / c[name])
        for holder in holders
        for part in inputs[holder].components or [inputs[holder]]
    )
    return 10 * max(declared) <= step * (1 + 1e-9)


def _matters(name: str, part: Observations, output: Output) -> bool:
    return abs(output.sensitivities[name]) * part.standard_uncertainty > _MATTERS * (output.u or 0)
