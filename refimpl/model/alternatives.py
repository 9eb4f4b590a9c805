"""Two other evaluations that the guides use: by finite differences, and row by row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from refimpl.errors import ProblemError, require
from refimpl.formula.operations import Real, mp
from refimpl.model.distributions import Observations
from refimpl.model.evaluation import gradients_at, values_at
from refimpl.model.problem import Model


@dataclass(frozen=True)
class RowWise:
    """An output's mean over the rows of joint observations, and its standard uncertainty."""

    estimate: float
    u: float


def by_differences(model: Model) -> dict[str, float]:
    """Find u by raising each input by its u in turn: EURACHEM CG 4 E.2's spreadsheet method."""
    centre = values_at(model, model.estimates)
    raised = {
        name: values_at(model, model.estimates | {name: centre[name] + _u(model, name)})
        for name in model.uncertain
    }
    changes = {y: {x: raised[x][y] - centre[y] for x in raised} for y in model.outputs}
    return {y: float(mp.sqrt(_variance(model, changes[y]))) for y in model.outputs}


def by_rows(model: Model) -> dict[str, RowWise]:
    """Evaluate the model for each row of the joint observations, then average.

    This is the second approach of JCGM 100 H.2 and H.4. Other inputs enter by their mean
    sensitivity over the rows.
    """
    names = model.joint[0] if len(model.joint) == 1 else ()
    series = {n: d.values for n in names if isinstance(d := model.inputs[n], Observations)}
    require(series, "by_rows", "it needs one joint set of observations", "give 'joint'")
    rows = [dict(zip(series, row, strict=True)) for row in zip(*series.values(), strict=True)]
    others = [name for name in model.uncertain if name not in series]
    values = [values_at(model, model.estimates | row) for row in rows]
    gradients = [gradients_at(model, model.estimates | row, others) for row in rows]
    results = {}
    for y in model.outputs:
        mean, n = _mean(row[y] for row in values), len(rows)
        type_a = mp.fsum((row[y] - mean) ** 2 for row in values) / (n * (n - 1))
        slopes = [_or_raise(row[y]) for row in gradients]
        changes = {x: _mean(c.get(x, 0) for c in slopes) * _u(model, x) for x in others}
        results[y] = RowWise(float(mean), float(mp.sqrt(type_a + _variance(model, changes))))
    return results


def _variance(model: Model, changes: Mapping[str, Real]) -> Real:
    of = model.correlated.of
    cross = (d * r * changes.get(b, 0) for a, d in changes.items() for b, r in of[a].items())
    return max(mp.fsum(d * d for d in changes.values()) + mp.fsum(cross), mp.zero)


def _u(model: Model, name: str) -> Real:
    return mp.sqrt(model.inputs[name].variance)


def _mean(values: Iterable[Real]) -> Real:
    listed = list(values)
    return mp.fsum(listed) / len(listed)


def _or_raise(gradient: dict[str, Real] | ProblemError) -> dict[str, Real]:
    if isinstance(gradient, ProblemError):
        raise gradient
    return gradient
