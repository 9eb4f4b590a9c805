"""A model's inputs as gummys, each on its own."""

from collections.abc import Callable
from typing import Any

import metrolopy as uc

from gumcheck.adapters.libraries import Table, read


def gummy_of(stated: Table, sampled: str | None) -> Any:
    value, parts = read.components(stated)
    gummys = [_component(part, sampled) for part in parts]
    return sum(gummys, uc.gummy(value)) if "components" in stated else gummys[0]


def _component(part: Table, sampled: str | None) -> Any:
    name = part["distribution"]
    if name == "observations":
        mean = uc.mean(part["data"])
        return uc.gummy(mean.x, u=mean.u) if sampled == "normal" else mean
    if name == "constant":
        return uc.gummy(part["value"])
    if name == "normal":
        return _normal(part, sampled)
    if sampled or "dof" not in part or name == "student_t":
        return uc.gummy(_distribution(part))
    return _with_dof(part)


def _normal(part: Table, sampled: str | None) -> Any:
    """Make a normal gummy. One with degrees of freedom is sampled as a scaled t."""
    given = {"u": part["U"], "k": part["k"]} if "U" in part else {"u": part["u"]}
    if "dof" in part and sampled in (None, "student-t"):
        given["dof"] = part["dof"]
    return uc.gummy(part["value"], **given)


def _with_dof(part: Table) -> Any:
    """Make a gummy of x, u and dof alone, since it cannot have both dof and a distribution."""
    if part["distribution"] == "curvilinear_trapezoid":
        part = {**part, "distribution": "rectangular"}
    shape = _distribution(part)
    return uc.gummy(shape.x(), u=shape.u(), dof=part["dof"])


def _distribution(part: Table) -> Any:
    build: dict[str, Callable[[], Any]] = {
        "rectangular": lambda: uc.UniformDist(**_limits(part)),
        "arcsine": lambda: uc.ArcSinDist(**_limits(part)),
        "curvilinear_trapezoid": lambda: uc.CurvlinearTrapDist(
            limit_half_range=part["limit_half_width"], **_limits(part)
        ),
        "triangular": lambda: _triangular(*read.centre_and_half_width(part)),
        "trapezoidal": lambda: uc.TrapezoidalDist(*_ends(part), part["beta"]),
        "student_t": lambda: uc.TDist(part["value"], part["scale"], part["dof"]),
        "exponential": lambda: uc.ExponentialDist(scale=part["value"]),
        "gamma": lambda: uc.GammaDist(part["shape"], part["scale"]),
        "lognormal": lambda: uc.LogNormalDist(*read.mu_and_sigma(part)),
    }
    return build[part["distribution"]]()


def _limits(part: Table) -> dict[str, float]:
    if "low" in part:
        return {"lower_limit": part["low"], "upper_limit": part["high"]}
    return {"center": part["value"], "half_width": part["half_width"]}


def _ends(part: Table) -> tuple[float, float]:
    if "low" in part:
        return part["low"], part["high"]
    return part["value"] - part["half_width"], part["value"] + part["half_width"]


def _triangular(centre: float, half_width: float) -> Any:
    return uc.TriangularDist(centre, half_width=half_width)
