"""One input of a model, and the ways in which each distribution may be stated."""

import math
from collections.abc import Callable
from typing import Any, Self

from pydantic import model_validator

from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import MAX_POINTS, Number, written
from gumcheck.kinds.model.names import NAMES, Name, canonical
from refimpl import ProblemError, model
from refimpl.errors import located, require
from refimpl.exact import exact
from refimpl.formula.operations import Real
from refimpl.formula.precise import precise
from refimpl.model.distributions import (
    Distribution,
    centre_and_half_width,
    certificate_factor,
    dof_of_doubt,
)
from refimpl.type_a.sums import exact_mean

Forms = dict[tuple[str, ...], Callable[..., Distribution]]


def _bounded(build: Callable[..., Distribution], *more: str) -> Forms:
    """Return the two forms of a bounded distribution: by value and half-width, and by limits."""

    def between(low: float, high: float, *others: float, dof: float) -> Distribution:
        return build(*centre_and_half_width(low, high), *others, dof=dof)

    return {("value", "half_width", *more): build, ("low", "high", *more): between}


def _observations(data: list[float], *, dof: float) -> Distribution:
    return model.Observations(data)


def _pooled(data: list[float], sd: float, *, dof: float) -> Distribution:
    require(data, "data", "there is no reading", "give one or more")
    mean = precise(exact_mean([exact(value) for value in data]))
    return model.Normal.pooled(mean, sd, len(data), dof=dof)


# For each distribution, the sets of keys that state it. Each may add 'dof' or 'doubt'.
FORMS: dict[str, dict[tuple[str, ...], Any]] = {
    "normal": {
        ("value", "u"): model.Normal,
        ("value", "U", "k"): model.Normal.expanded,
        ("value", "U", "coverage"): model.Normal.expanded,
        ("value", "sd", "count"): model.Normal.pooled,
        ("data", "sd"): _pooled,
    },
    "rectangular": {
        **_bounded(model.Rectangular),
        ("low", "high", "value"): model.OffCentreRectangular,
        ("value", "resolution"): model.Rectangular.of_resolution,
    },
    "triangular": {**_bounded(model.Triangular), ("low", "high", "mode"): model.SkewTriangular},
    "trapezoidal": _bounded(model.Trapezoidal, "beta"),
    "curvilinear_trapezoid": _bounded(model.CurvilinearTrapezoid, "limit_half_width"),
    "arcsine": _bounded(model.Arcsine),
    "student_t": {("value", "scale"): model.StudentT},
    "exponential": {("value",): model.Exponential},
    "gamma": {("shape", "scale"): model.Gamma},
    "lognormal": {("value", "u"): model.Lognormal, ("mu", "sigma"): model.Lognormal.of_logarithm},
    "constant": {("value",): model.Constant},
    "observations": {("data",): _observations},
}


class Component(Table):
    """A distribution. As a component of an input its ``value`` is 0 unless given."""

    distribution: Name | None = entry("Distribution", default=None)
    value: Number | None = entry("Estimate", default=None)
    u: Number | None = entry("Standard uncertainty", default=None)
    U: Number | None = entry("Expanded uncertainty", default=None)
    k: Number | None = entry("Its coverage factor", default=None)
    coverage: Number | None = entry("Its coverage probability", default=None)
    half_width: Number | None = entry("Half-width", default=None)
    resolution: Number | None = entry("Resolution: one whole step", default=None)
    low: Number | None = entry("Lower limit", default=None)
    high: Number | None = entry("Upper limit", default=None)
    mode: Number | None = entry("Peak of a triangle", default=None)
    beta: Number | None = entry("Top of a trapezoid over its base", default=None)
    limit_half_width: Number | None = entry("How well each limit is known", default=None)
    scale: Number | None = entry("Scale", default=None)
    shape: Number | None = entry("Shape", default=None)
    mu: Number | None = entry("Mean of the logarithm", default=None)
    sigma: Number | None = entry("Standard deviation of the logarithm", default=None)
    data: list[Number] | None = entry("Observations", default=None, max_length=MAX_POINTS)
    sd: Number | None = entry("Pooled standard deviation of one reading", default=None)
    count: int | None = entry("Readings averaged", default=None, le=10**15)
    dof: Number | None = entry("Degrees of freedom", default=None)
    doubt: Number | None = entry("Relative uncertainty of u", default=None)

    @model_validator(mode="before")
    @classmethod
    def _distribution_by_its_own_name(cls, data: Any) -> Any:
        """Resolve an alias. An unknown name gets no guess: the most like 'uniform' is 'normal'."""
        if not isinstance(data, dict):
            return data
        if "components" in data and "distribution" not in data:
            return data
        name = word = data.get("distribution")
        if isinstance(word, str) and (name := canonical(word)) is None:
            cause = f"{word[:50]!r} is not known here"
            raise invalid("distribution", cause, f"use one of: {', '.join(NAMES)}")
        if "sd" in data and name in (None, "observations"):
            name = "normal"
        elif "resolution" in data and name is None:
            name = "rectangular"
        return data if name is None else data | {"distribution": name}

    def build(self, **defaults: Real) -> Distribution:
        """Build the distribution. ``defaults`` supply keys that the table may leave out."""
        given = self._parameters()
        forms: Forms = FORMS[str(self.distribution)]
        for keys, build in forms.items():
            if given.keys() <= set(keys) <= given.keys() | defaults.keys():
                stated = defaults | given
                if self.coverage is not None:  # 'doubt' is the user's, and no part of that k
                    dof = math.inf if self.dof is None else self.dof
                    stated["coverage"] = certificate_factor(self.coverage, dof)
                return build(*(stated[key] for key in keys), dof=self._dof())
        raise self._misstated(forms, {*given, *defaults})

    def described(self) -> tuple[str, str]:
        """Return the distribution's name, and its parameters as they were written."""
        stated = self._parameters() | self.model_dump(include={"dof", "doubt"}, exclude_none=True)
        text = ", ".join(f"{key} = {written(value)}" for key, value in stated.items())
        return str(self.distribution).replace("_", " "), text

    def _parameters(self) -> dict[str, Any]:
        apart = {"distribution", "dof", "doubt", "components"}
        return {k: v for k, v in self.model_dump().items() if v is not None and k not in apart}

    def _dof(self) -> float:
        if self.doubt is not None:
            known = self.dof is not None or self.distribution == "observations"
            cause = "the degrees of freedom are given already"
            require(not known, "doubt", cause, "remove 'doubt'")
            return dof_of_doubt(self.doubt)
        if self.distribution == "student_t" and self.dof is None:
            raise ProblemError("dof", "'dof' is missing", "add it: a t distribution needs it")
        if self.sd is None and self.data is not None and self.dof not in (None, len(self.data) - 1):
            cause = f"{len(self.data)} observations have {len(self.data) - 1} degrees of freedom"
            raise ProblemError("dof", cause, "remove 'dof'")
        return math.inf if self.dof is None else self.dof

    def _misstated(self, forms: Forms, available: set[str]) -> ProblemError:
        best = max(forms, key=lambda keys: len(available.intersection(keys)))
        choices = "; or ".join(", ".join(keys) for keys in forms)
        remedy = f"state a {self.distribution} input by {choices}"
        if self.resolution is not None:
            remedy += "; a resolution beside another term is one of the 'components'"
        elif self.U is not None and self.distribution != "normal":
            remedy += "; a certificate's U, with or without 'dof', is a normal input"
        if extra := [key for key in self._parameters() if key not in best]:
            return ProblemError(extra[0], f"'{extra[0]}' does not belong here", remedy)
        missing = next(key for key in best if key not in available)
        return ProblemError(missing, f"'{missing}' is missing", remedy)


class Input(Component):
    components: list[Component] | None = entry("Components", default=None, max_length=100)

    @model_validator(mode="after")
    def _has_a_distribution_or_components(self) -> Self:
        if self.one_of("distribution", "components") == "components":
            others = sorted(self.model_fields_set - {"value", "components"})
            self.forbid_keys(*others, because="state it in one of the components")
        for index, component in enumerate(self.components or []):
            if component.distribution is None:
                raise invalid(f"components.{index}", "'distribution' is missing", "add it")
        return self

    def build(self, **defaults: Real) -> Distribution:
        if self.components is None:
            return super().build(**defaults)
        parts = []
        for index, component in enumerate(self.components):
            with located(f"components.{index}"):
                parts.append(component.build(value=0.0))
        return model.Components(self.value or 0.0, parts)

    def described(self) -> tuple[str, str]:
        if self.components is None:
            return super().described()
        parts = (": ".join(component.described()) for component in self.components)
        return "components", "\n".join([f"value = {written(self.value or 0.0)}", *parts])

    def shape_name(self) -> str:
        """Name the distribution, or those of the components, for a budget."""
        names = (str(part.distribution) for part in self.components or [self])
        joined = " + ".join(dict.fromkeys(names))
        return joined.replace("student_t", "Student's t").replace("_", " ")
