"""What a model's statement assumes of the observations among its inputs."""

import math

from gumcheck.kinds import scatter
from gumcheck.kinds.results import Results
from refimpl.model import Budget, Model, Observations, Output

_MATTERS = 0.3  # of an output's u: a smaller term adds less than 5 % to it


def test(results: Results, model: Model, budget: Budget) -> None:
    joint = {name for names in model.joint for name in names}
    for name, stated in model.inputs.items():
        outputs = [budget[y] for y in model.outputs if budget[y].sensitivities.get(name)]
        for part in stated.parts if outputs else ():
            if isinstance(part, Observations):
                _test_resolution(results, model, name, part, outputs, name in joint)
                if name not in joint and any(_matters(name, part, one) for one in outputs):
                    what, one = f"the observations of {name}", f"Of {name}, observation"
                    scatter.of_series(results, part.values, what, one)
    results.take_on_trust("The model holds every effect that matters, and every correlation")


def _test_resolution(
    results: Results,
    model: Model,
    name: str,
    part: Observations,
    outputs: list[Output],
    joint: bool,
) -> None:
    """A column that never varies among joint observations is taken to be a setting."""
    claim, what = f"The scatter of {name} shows its resolution", f"The observations of {name}"
    if joint and not part.variance:
        results.take_on_trust(claim, "It never varies.")
        results.notes.append(f"{what} are all equal, so {name} counts as exact.")
        return
    sd = part.standard_uncertainty * math.sqrt(len(part.data))
    U = min((y.U or 2 * (y.u or 0.0)) / abs(y.sensitivities[name]) for y in outputs)
    coarse = scatter.unresolved(part.values, sd, U, what)
    if coarse and (added := _added_to(model, name, outputs[0])):
        results.assume(claim, allowed_for=f"It does not; {added} is taken to hold the resolution.")
    else:
        results.assume(claim, coarse)


def _added_to(model: Model, name: str, output: Output) -> str:
    """A Type B term that is added to the input, or that multiplies it."""
    c = abs(output.sensitivities[name])
    sizes = (c, c * abs(model.float_estimates[name]))
    for other in model.uncertain:
        parts = model.inputs[other].parts
        if any(part.variance and not isinstance(part, Observations) for part in parts):
            its = abs(output.sensitivities.get(other, 0.0))
            if its and any(math.isclose(its, size, rel_tol=0.01) for size in sizes):
                return f"a component of {name}" if other == name else other
    return ""


def _matters(name: str, part: Observations, output: Output) -> bool:
    return abs(output.sensitivities[name]) * part.standard_uncertainty > _MATTERS * (output.u or 0)
