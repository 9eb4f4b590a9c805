"""record.json, format 1. It holds everything that a report shows, plots included."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

Status = Literal["reproduced", "rounding", "erratum", "open", "pass", "fail"]
Verdict = Literal["pass", "fail", "incomplete"]
Basis = Literal[
    "last-digit",
    "source-sampling",
    "sampling",
    "reference",
    "lattice",
    "extreme",
    "second-order",
    "arithmetic",
]
STATUSES: tuple[Status, ...] = get_args(Status)


class Part(BaseModel):
    """A part of the record. Unknown keys are passed over, so the format can grow."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Comparison(Part):
    """One value against one reference. The terms in ``basis`` add up to ``tolerance``."""

    of: Literal[
        "monte-carlo",
        "published",
        "closed-form",
        "intermediate",
        "relation",
        "rounded",
        "correction",
        "cause",
        "pin",
        "gap",
    ]
    value: float
    reference: float
    tolerance: float
    basis: dict[Basis, float]
    agrees: bool
    must_agree: bool = True
    one_sided: bool = False
    detail: str = ""


class Scale(Part):
    """How a check is shown: its values times ``factor`` are in 10^exponent of ``unit``."""

    unit: str
    factor: float = 1.0
    exponent: int | None = None


class Check(Part):
    """One quantity, three ways. Every number is in ``unit``."""

    quantity: str
    label: str
    unit: str
    status: Status
    tolerance: float
    analytic: float | None
    monte_carlo: float | None
    published: float | None
    reference: float  # ours: the analytic value, or what a simulation should give
    reference_origin: str = ""  # how the latter is known
    correct_digits: float | None = None
    standard_error: float | None = None
    printed: str | None = None
    printed_digits: str | None = None  # the printed number alone, where it is on the shown scale
    correction: str | None = None
    where: str = ""
    explanation: str = ""
    note: str = ""
    shown: Scale
    comparisons: list[Comparison]


class Value(Part):
    """One result of the problem, checked or not."""

    name: str
    label: str
    unit: str
    analytic: float | None
    monte_carlo: float | None
    standard_error: float | None
    infinite: bool = False


class Layer(Part):
    """One data set of a figure. A histogram's x are its edges; a band lies between ±y."""

    style: Literal["histogram", "line", "dashed", "points", "crosses", "vertical", "band"]
    tone: Literal["analytic", "simulated", "second", "limit"]
    label: str = ""
    x: list[float]
    y: list[float] = []


class Axis(Part):
    label: str
    unit: str = ""


class Figure(Part):
    """A plot as data. With no ``y`` axis, the values are probability densities."""

    caption: str
    x: Axis
    y: Axis | None = None
    layers: list[Layer]


class Equation(Part):
    latex: str
    text: str
    reference: str = ""


class DataTable(Part):
    """A table of text and numbers: the inputs, or a budget."""

    title: str
    columns: list[str]
    rows: Sequence[Sequence[str | float | None]]


class Source(Part):
    reference: str  # a key of the record's bibliography
    name: str
    clause: str
    provenance: str = ""


class Remark(Part):
    """A fault in a source that is no number, so that no run can confirm it."""

    where: str
    text: str


class Case(Part):
    id: str
    kind: str
    title: str
    description: str = ""
    source: Source | None = None
    file: str
    sha256: str
    bundled: bool
    trials: int
    problem: dict[str, Any]
    equations: list[Equation]
    inputs: list[DataTable]
    tables: list[DataTable]
    figures: list[Figure]
    notes: list[str]
    warnings: list[str]
    remarks: list[Remark]
    results: list[Value]
    checks: list[Check]

    @property
    def counts(self) -> dict[Status, int]:
        return count_statuses(self.checks)

    @property
    def verdict(self) -> Verdict:
        if not self.checks:
            return "incomplete"
        return "fail" if self.counts["fail"] else "pass"


class Method(Part):
    """The two multiples of a standard error, and where the first comes from."""

    comparisons: int
    false_alarm: float
    multiple: float
    source_multiple: float


class Environment(Part):
    gumcheck: str
    python: str
    platform: str
    libraries: dict[str, str]


class Record(Part):
    format: Literal[1]
    command: Literal["validate", "evaluate"]
    verdict: Verdict
    created: str
    seed: int
    bundled_cases: int  # how many the suite has, of which ``cases`` may be a part
    cases_sha256: str
    method: Method
    environment: Environment
    bibliography: dict[str, str]
    cases: list[Case]

    @property
    def counts(self) -> dict[Status, int]:
        return count_statuses(check for case in self.cases for check in case.checks)


def count_statuses(checks: Iterable[Check]) -> dict[Status, int]:
    """How many checks have each status, in the order of ``STATUSES``."""
    counts = Counter(check.status for check in checks)
    return {status: counts[status] for status in STATUSES}


def overall_verdict(cases: Iterable[Case]) -> Verdict:
    """One failed check fails the run; one case with nothing checked leaves it incomplete."""
    verdicts = {case.verdict for case in cases}
    if "fail" in verdicts:
        return "fail"
    return "pass" if verdicts == {"pass"} else "incomplete"
