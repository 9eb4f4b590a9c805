"""A case file, format 1: everything but the [problem] table, which belongs to its kind."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Table, invalid
from gumcheck.kinds import KINDS
from gumcheck.kinds.common.quantities.temperatures import Declared
from gumcheck.loading.bibliography import bibliography
from gumcheck.loading.printed_values import parse_printed
from refimpl import ProblemError
from refimpl.montecarlo.engine import MAX_TRIALS, MIN_TRIALS


def _printed(text: str) -> str:
    try:
        parse_printed(text)
    except ProblemError as error:
        raise invalid("", error.cause, error.remedy) from None
    return text


PrintedText = Annotated[str, AfterValidator(_printed)]
Reason = Annotated[str, Field(min_length=1)]


class Source(Table):
    """A key of the bundled bibliography, or a citation written out."""

    reference: str | None = None
    citation: str | None = None
    clause: str = ""
    provenance: str = ""

    @model_validator(mode="after")
    def _cites_one_work(self) -> Self:
        if self.one_of("reference", "citation") == "reference":
            key = str(self.reference)
            if key not in bibliography():
                remedy = nearest(key, list(bibliography()), "write your own source as 'citation'")
                raise invalid("reference", f"the bibliography has no '{key}'", remedy)
        return self


class Rounding(Table):
    """``formula`` gives the quantity from other results, which the source used as printed."""

    formula: str
    intermediates: Annotated[dict[str, PrintedText], Field(min_length=1)]


class Erratum(Table):
    """``cause`` is a formula that arrives at the misprint."""

    correction: PrintedText
    reason: Reason
    cause: str | None = None


class Open(Table):
    """Regression pins of our value and of the published value less ours."""

    ours: PrintedText
    gap: PrintedText
    reason: Reason


class Check(Table):
    quantity: str
    formula: str | None = None
    label: str | None = None
    unit: str | None = None
    published: PrintedText | None = None
    minus: PrintedText | None = None
    where: str = ""
    source_trials: Annotated[int, Field(ge=1)] | None = None
    method: Literal["monte-carlo"] | None = None
    certified: bool = False
    closed_form: str | None = None
    rounding: Rounding | None = None
    erratum: Erratum | None = None
    open: Open | None = None
    disagreement: Reason | None = None
    note: str = ""

    @property
    def is_of_simulation(self) -> bool:
        """Whether it is about what a simulation should give, and not the analytic result."""
        return bool(self.source_trials or self.method)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.published is None:
            keys = ("minus", "certified", "source_trials", "rounding", "erratum", "open")
            self.forbid_keys(*keys, because="it describes a 'published' value")
        if self.rounding or self.erratum or self.open:
            self.one_of("rounding", "erratum", "open")
        if self.formula is None:
            self.forbid_keys("unit", because="a result has the unit that [units] gives it")
        return self


class Remark(Table):
    where: str
    text: str


class CaseFile(Table):
    format: Literal[1]
    id: Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=100)]
    title: str = ""
    kind: str
    description: str = ""
    cost: str = ""
    source: Source | None = None
    units: dict[str, str] = {}
    temperature_differences: Declared | None = None  # it has none, or marks them all with Δ
    trials: Annotated[int, Field(ge=MIN_TRIALS, le=MAX_TRIALS)] | None = None
    stream: str = ""  # the name from which its random numbers are seeded, if not its id
    figures: bool = True
    headline: str = ""
    packed: bool = False
    refusal: Reason | None = None
    problem: dict[str, Any]
    checks: list[Check] = []
    remarks: list[Remark] = []

    @model_validator(mode="after")
    def _is_solved_or_refused(self) -> Self:
        if self.refusal:
            self.forbid_keys("checks", because="a problem that is refused has no results")
        if self.headline and self.headline not in (named := [c.quantity for c in self.checks]):
            remedy = nearest(self.headline, named, "name the quantity of one of the checks")
            raise invalid("headline", f"no check has the quantity '{self.headline}'", remedy)
        if self.packed and all(check.is_of_simulation or check.formula for check in self.checks):
            cause = "a tool is asked only for what a packed case checks"
            raise invalid("packed", cause, "add a check of an analytic result")
        return self

    @property
    def is_simulated(self) -> bool:
        return not self.packed or any(check.is_of_simulation for check in self.checks)

    @field_validator("kind")
    @classmethod
    def _is_known(cls, kind: str) -> str:
        if kind not in KINDS:
            raise invalid("", f"unknown kind '{kind}'", nearest(kind, list(KINDS)))
        return kind
