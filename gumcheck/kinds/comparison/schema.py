"""The [problem] table of a comparison."""

from functools import cached_property
from itertools import compress
from typing import Literal, Self

from pydantic import model_validator

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number, Numbers, each
from refimpl.comparison.robust import Factors, median
from refimpl.errors import require
from refimpl.formula.operations import Real
from refimpl.formula.precise import precise

Estimator = Literal["weighted", "dl", "pm", "median", "algorithm_a"]
ROBUST = ("median", "algorithm_a")
_MAX_PARTICIPANTS = 2000


class Assigned(Table):
    value: Number = entry("value", "{values}")
    u: Number | None = entry("standard uncertainty", "{values}", "value", default=None, ge=0)
    U: Number | None = entry("expanded uncertainty", "{values}", "value", default=None, ge=0)
    k: Number = entry("coverage factor", default=2.0, gt=0)

    @model_validator(mode="after")
    def _has_one_uncertainty(self) -> Self:
        self.one_of("u", "U")
        return self

    @property
    def standard(self) -> Real:
        return precise(self.u) if self.U is None else precise(self.U) / precise(self.k)


class ComparisonTable(Expanded):
    names: list[str] | None = entry("Participants", default=None)
    values: list[Number] = entry("Results", "{values}", max_length=_MAX_PARTICIPANTS)
    u: Numbers | None = entry("Standard uncertainties", "{values}", "values", default=None)
    U: Numbers | None = entry("Expanded uncertainties", "{values}", "values", default=None)
    k: Numbers = entry("Their coverage factors", default=2.0)
    excluded: list[str] = entry("Left out of the reference value", default=[])
    reference: Estimator | None = entry("Reference value", default=None)
    assigned: Assigned | None = entry("Assigned value", default=None)
    sigma_pt: Number | None = entry(
        "Standard deviation for proficiency assessment", "{values}", default=None, gt=0
    )
    robust_factors: Factors = entry("Factors of the robust statistics", default="iso")
    cmc: Cmc | None = entry(CMC, "{values}", default=None)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if self.has_uncertainties:
            self.one_of("u", "U")
        else:
            self.forbid_keys("k", because="no uncertainty is given")
            if self.reference not in (None, *ROBUST):
                self.require_keys("u", because="a weighted mean needs it")
        if self.assigned:
            self.forbid_keys("reference", because="the assigned value is the reference")
        if self.assigned and not self.has_uncertainties:
            self.require_keys("sigma_pt", because="with no uncertainties, nothing else scores")
        if self.names and len(set(self.names)) < len(self.names):
            raise invalid("names", "a name is there twice", "give each participant its own")
        for index, name in enumerate(self.excluded):
            if name not in self.labels:
                remedy = nearest(name, self.labels, 'use its name, or with no names "lab0", …')
                raise invalid(f"excluded.{index}", f"there is no participant '{name}'", remedy)
        return self

    @property
    def has_uncertainties(self) -> bool:
        return self.u is not None or self.U is not None

    @property
    def estimator(self) -> Estimator | None:
        """Return the estimator of the reference value; None if that is assigned."""
        usual: Estimator = "weighted" if self.has_uncertainties else "algorithm_a"
        return None if self.assigned else self.reference or usual

    @cached_property
    def labels(self) -> list[str]:
        return self.names or [f"lab{index}" for index in range(len(self.values))]

    @cached_property
    def included(self) -> list[bool]:
        return [label not in self.excluded for label in self.labels]

    @cached_property
    def is_tied(self) -> bool:
        """Say whether a robust reference is wanted of results of which over half are equal."""
        values = list(compress(self.values, self.included))
        return self.estimator in ROBUST and len(values) > 1 and not median(values).spread

    def require_possible(self) -> None:
        count = len(self.values)
        for key in ("names", "u", "U", "k"):
            if isinstance(given := getattr(self, key), list):
                cause = f"there are {len(given)} of '{key}' for {count} values"
                require(len(given) == count, key, cause, "give one for each participant")
            for number in each(given, count) if given is not None and key != "names" else ():
                cause = f"{key} = {number:g} cannot weight or score a result"
                require(number > 0, key, cause, "give a positive number")
        place = "excluded" if self.excluded else "values"
        cause, remedy = (
            "fewer than two results give no consensus",
            "give more, or an assigned value",
        )
        require(count if self.assigned else sum(self.included) > 1, place, cause, remedy)

    @cached_property
    def factors(self) -> list[float]:
        return each(self.k, len(self.values))

    @cached_property
    def standard(self) -> list[Real]:
        """Return each participant's standard uncertainty; none if they state none."""
        if self.U is None:
            return [] if self.u is None else [*map(precise, each(self.u, len(self.values)))]
        pairs = zip(each(self.U, len(self.values)), self.factors, strict=True)
        return [precise(U) / precise(k) for U, k in pairs]
