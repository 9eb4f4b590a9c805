"""What a model's statement assumes of the observations among its inputs."""

import math
from collections.abc import Mapping

from gumcheck.kinds.common import Results, scatter
from gumcheck.kinds.model.inputs import Input
from gumcheck.record.messages import message
from refimpl.model import Budget, Model, Observations, Output
from refimpl.type_a.residuals import step_of

_MATTERS = 0.3  # of an output's u: a smaller term adds less than 5 % to it


def test_series(results: Results, model: Model, budget: Budget) -> None:
    joint = {name for names in model.joint for name in names}
    for name, stated in model.inputs.items():
        outputs = [budget[y] for y in model.outputs if budget[y].sensitivities.get(name)]
        for part in stated.parts if outputs else ():
            if isinstance(part, Observations):
                _test_resolution(results, model, name, part, outputs, name in joint)
                if name not in joint and any(_matters(name, part, y) for y in outputs):
                    what = message("model.observations-of", name=name)
                    member = message("model.observation-of", name=name)
                    scatter.test_series(results, part.values, what, member)
    results.leave_untested(message("model.complete"))


def test_pooled(results: Results, inputs: Mapping[str, Input]) -> None:
    for name, stated in inputs.items():
        for part in stated.components or [stated]:
            if part.sd is not None:
                scatter.test_pooled(results, part.data or [], part.sd, part.dof, name)


def _test_resolution(
    results: Results,
    model: Model,
    name: str,
    part: Observations,
    outputs: list[Output],
    joint: bool,
) -> None:
    """Test that readings show their resolution. A constant among joint ones is a setting."""
    claim = message("model.shows-resolution", name=name)
    if joint and not part.variance:
        results.leave_untested(claim, message("model.never-varies"))
        results.note("model.counts-as-exact", name=name)
        return
    sd = part.standard_uncertainty * math.sqrt(len(part.data))
    U = min((y.U or 2 * (y.u or 0.0)) / abs(y.sensitivities[name]) for y in outputs)
    coarse = scatter.unresolved(part.values, sd, U, message("model.observations-of", name=name))
    if coarse and (holder := _resolution_term(model, name, outputs[0], step_of(part.values))):
        how = message("model.resolution-held", name=name, holder=holder)
        results.assume(claim, allowed_for=how)
        results.notes.append(how)
    else:
        results.assume(claim, coarse)


def _resolution_term(model: Model, name: str, output: Output, step: float) -> str:
    """Name the input with a Type B term that keeps the estimate, and is not far below the step."""
    c, sizes = abs(output.sensitivities[name]), {}
    relative = c * abs(model.float_estimates[name])
    for other in model.uncertain:
        parts = (p for p in model.inputs[other].parts if not isinstance(p, Observations))
        its, estimate = abs(output.sensitivities.get(other, 0.0)), model.float_estimates[other]
        adds = other == name or (estimate == 0 and math.isclose(its, c, rel_tol=0.01))
        if adds or (estimate in (0, 1) and math.isclose(its, relative, rel_tol=0.01)):
            sizes[other] = its / c * math.hypot(*(part.standard_uncertainty for part in parts))
    largest = max(sizes, key=sizes.__getitem__, default="")
    return largest if sizes.get(largest, 0.0) > step / math.sqrt(12) / 2 else ""


def _matters(name: str, part: Observations, output: Output) -> bool:
    return abs(output.sensitivities[name]) * part.standard_uncertainty > _MATTERS * (output.u or 0)
