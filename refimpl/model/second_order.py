"""The terms of next order, for independent inputs (JCGM 100 5.1.2, note)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from refimpl.errors import ProblemError
from refimpl.formula.operations import Real, mp
from refimpl.model.evaluation import Gradient, degrees, gradients_at
from refimpl.model.problem import Model

# Higher derivatives are central differences of the exact gradient, with a step of this many u.
# At 60 digits, truncation and rounding both stay below double precision.
_STEP = mp.mpf("1e-12")
_NEGLIGIBLE = mp.mpf("1e-20")


@dataclass(frozen=True)
class SecondOrder:
    """An output's ``u`` with the terms of next order; None if they make the variance negative.

    ``terms`` are what each pair of inputs adds to the variance, in the output's unit squared.
    """

    u: float | None
    terms: Mapping[tuple[str, str], float]


def second_order(model: Model) -> dict[str, SecondOrder]:
    """Add the terms of next order to the variance of each output of ``model``, in its own unit.

    They are ΣΣ[½(∂²f/∂xᵢ∂xⱼ)² + (∂f/∂xᵢ)(∂³f/∂xᵢ∂xⱼ²)]·u²(xᵢ)·u²(xⱼ), for normal inputs (JCGM 100
    5.1.2, note). An output is left out if it depends on correlated inputs, or lacks a derivative.
    """
    variances = {name: model.inputs[name].variance for name in model.uncertain}
    centre = gradients_at(model, model.estimates, model.uncertain)
    terms: dict[str, dict[tuple[str, str], Real]] = {
        name: defaultdict(lambda: mp.zero) for name in model.outputs if _is_eligible(model, name)
    }
    curved = any(degree > 1 for name, degree in degrees(model, variances).items() if name in terms)
    order = {name: index for index, name in enumerate(variances)}
    for j in variances if curved else ():
        step = _STEP * mp.sqrt(variances[j])
        up, down = (_gradients_beside(model, j, shift) for shift in (step, -step))
        for name in list(terms):
            c, above, below = centre[name], up.get(name), down.get(name)
            if not (isinstance(c, dict) and isinstance(above, dict) and isinstance(below, dict)):
                del terms[name]
                continue
            for i in c:
                second = (above[i] - below[i]) / (2 * step)
                third = (above[i] - 2 * c[i] + below[i]) / step**2
                pair = (i, j) if order[i] <= order[j] else (j, i)
                terms[name][pair] += (second**2 / 2 + c[i] * third) * variances[i] * variances[j]
    gradients = ((name, centre[name]) for name in terms)
    return {name: _total(c, variances, terms[name]) for name, c in gradients if isinstance(c, dict)}


def _is_eligible(model: Model, name: str) -> bool:
    used = model.depends_on[name]
    return all(used.isdisjoint(model.correlated.of[i]) for i in used)


def _gradients_beside(model: Model, name: str, shift: Real) -> dict[str, Gradient | ProblemError]:
    point = model.estimates | {name: model.estimates[name] + shift}
    try:
        return gradients_at(model, point, model.uncertain)
    except ProblemError:  # the estimate lies on the edge of a function's domain
        return {}


def _total(
    c: Gradient, variances: Mapping[str, Real], terms: Mapping[tuple[str, str], Real]
) -> SecondOrder:
    first = mp.fsum(c[i] ** 2 * variances[i] for i in c)
    size, total = first + mp.fsum(map(abs, terms.values())), first + mp.fsum(terms.values())
    kept = {pair: float(term) for pair, term in terms.items() if abs(term) > _NEGLIGIBLE * size}
    return SecondOrder(float(mp.sqrt(total)) if total >= 0 else None, kept)
