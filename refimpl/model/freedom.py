"""Finite degrees of freedom in the propagation of distributions."""

import math
from dataclasses import replace

from refimpl.model.budget import Output, coverage_factor
from refimpl.model.distributions import (
    CurvilinearTrapezoid,
    Distribution,
    Normal,
    Observations,
    StudentT,
)
from refimpl.model.problem import JointDof, Model
from refimpl.model.sources import sources_of


def counting_dof(model: Model, joint_dof: JointDof) -> Model:
    """Return the model with every normal input of finite dof as a t (JCGM 101 6.4.9.7).

    It is ``model`` itself if that is sampled so already.
    """
    if all(part.dof == math.inf for name in model.uncertain for part in model.inputs[name].parts):
        return model
    counted = replace(model, sampling="student-t", joint_dof=joint_dof)
    as_stated, as_counted = (
        [(s.shapes, s.dof) for s in sources_of(each_model)] for each_model in (model, counted)
    )
    return model if as_stated == as_counted else counted


def unsampled(model: Model, output: str) -> list[str]:
    """List the output's inputs with degrees of freedom that their distribution does not show."""
    used = (name for name in model.uncertain if name in model.depends_on[output])
    return [name for name in used if any(map(_is_unsampled, model.inputs[name].parts))]


def widening(model: Model, name: str, first: Output) -> float | None:
    """Return the factor by which those dof raise Student's k; None if there is no such k."""
    if not (names := unsampled(model, name)):
        return 1.0
    if not first.u or first.dof is None:
        return None
    missed = math.fsum(
        (first.sensitivities.get(x, 0.0) * part.standard_uncertainty / first.u) ** 4 / part.dof
        for x in names
        for part in filter(_is_unsampled, model.inputs[x].parts)
    )
    rest = 1 / first.dof - missed  # of the sum in eq. G.2b of JCGM 100
    whole, sampled = (
        coverage_factor(dof, model.coverage, "fractional")
        for dof in (first.dof, 1 / rest if rest > 1e-12 else math.inf)
    )
    return whole / sampled


def _is_unsampled(part: Distribution) -> bool:
    if isinstance(part, CurvilinearTrapezoid) and part.limit_half_width:
        return False  # its shape states the same doubt
    is_t = isinstance(part, Normal | Observations | StudentT)
    return bool(part.variance) and part.dof < math.inf and not is_t
