"""The [problem] table of a conformity decision."""

from typing import Literal, Self

from pydantic import model_validator

from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from gumcheck.kinds.model import ModelProblem
from gumcheck.kinds.model.inputs import Component

Rule = Literal[
    "simple",
    "multiple",
    "specific-risk",
    "guarded-rejection",
    "global-risk",
    "root-sum-square",
    "dobbert",
]
BY_RISK = ("specific-risk", "guarded-rejection", "global-risk")
_SHARED_WITH_MODEL = {"k", "coverage", "round_u", "cmc"}
USUAL_K = 2.0  # JCGM 106 8.3.2.3
_BY_RATIO = ("root-sum-square", "dobbert")
_PROCESSES = ("process", "in_tolerance", "worst_process")


class Acceptance(Table):
    lower: Number | None = entry("lower limit", "{value}", default=None)
    upper: Number | None = entry("upper limit", "{value}", default=None)


class ProcessTable(Component):
    """The items' distribution, stated as a model's input is, in the unit of the value."""

    value: Number | None = entry("mean", "{value}", default=None)
    u: Number | None = entry("standard deviation", "{value}", "value", default=None)
    U: Number | None = entry("k standard deviations", "{value}", "value", default=None)
    half_width: Number | None = entry("half-width", "{value}", "value", default=None)
    low: Number | None = entry("lowest", "{value}", default=None)
    high: Number | None = entry("highest", "{value}", default=None)
    mode: Number | None = entry("peak", "{value}", default=None)
    scale: Number | None = entry("scale", "{value}", default=None)

    @model_validator(mode="after")
    def _is_a_spread_of_items(self) -> Self:
        self.require_keys("distribution", because="the risks depend on it")
        self.forbid_keys("dof", "doubt", because="a process's distribution is taken as known")
        for key in sorted(self.model_fields_set & {"data", "sd", "count", "resolution"})[:1]:
            remedy = "give the mean of the items as 'value', and their standard deviation as 'u'"
            raise invalid(key, f"'{key}' states a measurement, and no process", remedy)
        return self


class ConformityTable(Expanded):
    lower: Number | None = entry("Lower tolerance limit", "{value}", default=None)
    upper: Number | None = entry("Upper tolerance limit", "{value}", default=None)
    value: Number | None = entry("Measured value", "{value}", default=None)
    u: Number | None = entry("Standard uncertainty", "{value}", "value", default=None)
    U: Number | None = entry("Expanded uncertainty", "{value}", "value", default=None)
    u_relative: Number | None = entry("Relative standard uncertainty", default=None)
    k: Number | None = entry("Coverage factor of U", default=None, gt=0)
    dof: Number | None = entry("Degrees of freedom", default=None)
    distribution: Literal["normal", "student_t", "lognormal"] = entry(
        "Distribution of the measurement", default="normal"
    )
    model: ModelProblem | None = entry("Model", default=None)
    rule: Rule | None = entry("Decision rule", default=None)
    multiple: Number | None = entry("Guard band over U", default=None)
    risk: Number | None = entry("Risk that the rule allows", default=None)
    acceptance: Acceptance | None = entry("Acceptance", default=None)
    process: ProcessTable | None = entry("Process", default=None)
    in_tolerance: Number | None = entry(
        "Share of a centred normal process in tolerance", default=None
    )
    worst_process: bool = entry("The centred normal process with the largest risk", default=False)
    cmc: Cmc | None = entry(CMC, "{value}", default=None)

    @model_validator(mode="after")
    def _measurement_is_stated_once(self) -> Self:
        if self.lower is None and self.upper is None:
            raise invalid("", "there is no tolerance limit", "give 'lower', 'upper' or both")
        if self.k is not None:
            self.forbid_keys("coverage", because="'k' is given")
        if self.one_of("u", "U", "u_relative", "model") == "model":
            self.forbid_keys("value", "dof", "distribution", because="the model gives it")
        if self.U is not None and "coverage" not in self.model_fields_set:
            self.require_keys("k", because="u is U/k")
        if self.distribution == "student_t":
            self.require_keys("dof", because="a t distribution needs it")
        if self.distribution == "lognormal":
            self.require_keys("u_relative", because="it is the spread of the logarithm")
        if self.u_relative is not None:
            self.forbid_keys("cmc", because="it is one U, and a relative uncertainty has many")
        if self.model and len(self.model.outputs) > 1:
            remedy = "keep one, and make the others intermediates"
            raise invalid("model.outputs", "the limits are for one output", remedy)
        return self

    @model_validator(mode="after")
    def _rule_has_what_it_needs(self) -> Self:
        rule = self.decision_rule
        if self.acceptance:
            self.forbid_keys("rule", "multiple", because="the acceptance limits are given")
        for key, rules in (("multiple", ("multiple",)), ("risk", BY_RISK)):
            if rule in rules:
                self.require_keys(key, because=f"the rule '{rule}' needs it")
            else:
                self.forbid_keys(key, because=f"it is for rule = {' or '.join(map(repr, rules))}")
        given = [key for key in _PROCESSES if getattr(self, key) not in (None, False)]
        if given[1:]:
            raise invalid(given[1], f"{' and '.join(given)} are given together", "give one")
        if rule == "global-risk" and not given:
            self.require_keys("process", because="a global risk is that of its items")
        if given and self.model:
            remedy = "give the measurement's 'u' in place of the model"
            raise invalid(given[0], "a model gives one item's distribution, and no more", remedy)
        if rule in _BY_RATIO or self.in_tolerance is not None or self.worst_process:
            self.require_keys("lower", "upper", because="this needs the middle of the tolerance")
        if self.u_relative is not None and (rule in _BY_RATIO or self.worst_process):
            raise invalid("u_relative", "this needs one U for both limits", "give 'u'")
        return self

    @property
    def decision_rule(self) -> Rule:
        """Return the rule, which a ``multiple`` by itself also names."""
        return self.rule or ("simple" if self.multiple is None else "multiple")

    @property
    def governed_model(self) -> ModelProblem | None:
        """Return the model with the decision's k, rounding and CMC, so that both have one U."""
        if not self.model:
            return None
        own = {key: getattr(self, key) for key in self.model_fields_set & _SHARED_WITH_MODEL}
        if "coverage" in own:
            own["k"] = None
        elif not (self.model.k or self.model.dominant or "coverage" in self.model.model_fields_set):
            own["k"] = self.k or USUAL_K
        if self.cmc is not None and isinstance(self.model.cmc, dict):
            own["cmc"] = dict.fromkeys(self.model.outputs, self.cmc)
        return self.model.model_copy(update=own)

    @property
    def has_process(self) -> bool:
        return bool(self.process or self.worst_process or self.in_tolerance is not None)
