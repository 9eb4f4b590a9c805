"""record.json, format 1. It holds everything that a report shows, plots included."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import AfterValidator

from gumcheck.record.audit import Audit
from gumcheck.record.base import Method as Method
from gumcheck.record.base import Part as Part
from gumcheck.record.base import Status as Status
from gumcheck.record.evidence import Baseline, Laboratory, ReferenceSelfCheck, Traced
from gumcheck.record.messages import Message
from gumcheck.record.roles import Role
from gumcheck.record.statements import Assumption, Budget, Stated
from gumcheck.record.workbook import Workbook

if TYPE_CHECKING:
    from pandas import DataFrame

Command = Literal["validate", "evaluate", "qualify", "audit"]
Verdict = Literal["pass", "fail", "incomplete"]
CaseVerdict = Verdict | Literal["unsupported"]
FirstOrder = Literal["validated", "refuted", "declined", "undecided"]  # by JCGM 101 section 8
MonteCarloCheck = Literal[
    "not-made",
    "disagrees",
    "first-order-doubted",
    "inconclusive",
    "assumption-fails",
    "few-trials",
    "warned",
    "agrees",
]
Basis = Literal[
    "accuracy",
    "last-digit",
    "source-sampling",
    "sampling",
    "reference",
    "lattice",
    "extreme",
    "few-events",
    "second-order",
    "arithmetic",
]
STATUSES: tuple[Status, ...] = get_args(Status)
METHODS: tuple[Method, ...] = get_args(Method)
WRONG: tuple[Status, ...] = ("fail", "error", "timeout", "not-run")
_OF_VALIDATION, _OF_TOOLS = STATUSES[:6], STATUSES[4:]


class Comparison(Part):
    """One value against one reference. The terms in ``basis`` add up to ``tolerance``."""

    of: Literal[
        "monte-carlo",
        "published",
        "tool",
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
    role: Role | None = None
    subject: list[str] = []
    label: str
    unit: str
    status: Status
    tolerance: float
    analytic: float | None
    monte_carlo: float | None
    published: float | None
    reference: float | None  # ours: the analytic value, or what a simulation should give
    reference_origin: str = ""  # how the latter is known
    method: Method | None = None  # this and the next three are of a tool under test
    feature: str = ""
    reported: float | None = None
    diagnosis: list[str] = []
    correct_digits: float | None = None
    standard_error: float | None = None
    printed: str | None = None
    printed_digits: str | None = None  # the printed number alone, where it is on the shown scale
    correction: str | None = None
    where: str = ""
    explanation: str = ""
    note: str = ""
    corners: bool = False  # as in Value
    weak: bool = False  # it agrees, but could hardly have failed: see gumcheck.grading.weak_checks
    shown: Scale
    comparisons: list[Comparison]


class Value(Part):
    """One result of the problem, checked or not. ``scale`` is its natural one, or else zero."""

    name: str
    role: Role | None = None
    subject: list[str] = []  # the quantities that it is of
    scale: float = 0.0
    label: str
    unit: str
    analytic: float | None
    monte_carlo: float | None
    standard_error: float | None
    infinite: bool = False
    corners: bool = False  # monte_carlo is from a search of the error box, and is no statistic


class Layer(Part):
    """One data set of a figure. A histogram's x are its edges; a band lies between ±y.

    ``spread`` gives each of the points an error bar, or a line a band about it.
    """

    style: Literal["histogram", "line", "dashed", "points", "crosses", "vertical", "band"]
    tone: Literal["analytic", "simulated", "second", "limit"]
    label: str = ""
    x: list[float]
    y: list[float] = []
    spread: list[float] = []


class Axis(Part):
    label: str
    unit: str = ""
    names: list[str] = []  # in place of the numbers 1, 2, …


class Figure(Part):
    """A plot as data. With no ``y`` axis, the values are probability densities."""

    caption: str = ""
    caption_code: Message | None = None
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
    role: Literal["", "result", "budget"] = ""  # the rounded statement; or its contributions
    section: Literal["", "inputs", "validation", "characteristics", "class"] = (
        ""  # of another table
    )
    name: str = ""  # what a budget is of
    unit: str = ""  # of a budget's contributions
    keys: list[str] = []  # what each column holds, in a budget or a plain list of inputs
    unit_column: int | None = None  # which column of another table holds the units, from 0

    def to_frame(self) -> "DataFrame":
        from gumcheck.record import frames

        return frames.table(self)


class Source(Part):
    reference: str  # a key of the record's bibliography
    name: str
    clause: str
    provenance: str = ""
    part: Literal["", "papers", "guides", "suite"] = ""  # of the report; none for a user's case


class Remark(Part):
    """A fault in a source that is no number, so that no run can confirm it."""

    where: str
    text: str


class Reproducer(Part):
    """A line to send to the tool, or what to enter in a workbook; and how the answer was graded.

    ``equations`` and ``inputs`` show the same problem to a reader.
    """

    request: str
    check: Check
    stderr: str = ""
    equations: list[Equation] = []
    inputs: list[DataTable] = []
    file: str = ""  # in the run's folder: the greeting and the request


class Case(Part):
    id: str
    kind: str
    title: str
    description: str = ""
    cost: str = ""  # of the mistake that a trap case isolates
    source: Source | None = None
    file: str
    sha256: str
    data_files: dict[str, str] = {}  # the SHA-256 of each file that a series was read from
    bundled: bool
    trials: int
    problem: dict[str, Any]
    method: list[str] = []  # paragraphs
    unsimulated: str = ""  # what agreement with the simulation leaves open
    equations: list[Equation]
    inputs: list[DataTable]
    budgets: list[Budget] = []
    tables: list[DataTable]  # with the budgets and the statement as they are printed
    figures: list[Figure]
    notes: list[str] = []
    warnings: list[str] = []
    note_codes: list[Message] = []
    warning_codes: list[Message] = []
    statements: list[Stated] = []
    assumptions: list[Assumption] = []
    first_order: dict[str, FirstOrder] = {}  # of each output that was simulated
    verdict: CaseVerdict = "incomplete"  # this and the next two are from gumcheck.grading.verdicts
    monte_carlo_check: MonteCarloCheck | None = None  # of an evaluation
    sound: bool | None = None  # of an evaluation: whether its page one is green
    remarks: list[Remark]
    results: list[Value]
    checks: list[Check]
    headline: str = ""  # the quantity whose check stands for the case in the summary
    invalid: bool = False  # the problem is meant to be refused
    packed: bool = False  # many small problems in one; it has its checks, and no other results
    features: list[str] = []
    reproducers: list[Reproducer] = []

    @property
    def counts(self) -> dict[Status, int]:
        return count_statuses(self.checks)


class Multiples(Part):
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


class Tool(Part):
    """``conventions`` are those that the reference followed; it knows no ``other_conventions``."""

    name: str
    version: str
    invoked: str
    medium: Literal["process", "answers", "workbook"] = "process"
    files: dict[str, str] = {}  # the SHA-256 of an answer sheet, or of a workbook and its map
    calculated_by: str = ""  # the program that recalculated a workbook
    kinds: list[str] = []
    methods: list[Method] = []
    takes: list[str] = []  # as a process or an answer sheet declared it
    conventions: dict[str, str] = {}
    other_conventions: dict[str, str] = {}


class Mistake(Part):
    id: str
    title: str
    clause: str
    fix: str


class Measured(Part):
    """How many faults of some origin all the bundled cases caught, at tight accuracy."""

    faults: str
    caught: int
    of: int
    in_sample: bool  # the cases were developed against these faults
    method: str


class Detection(Part):
    """Which catalogued mistakes this run's checks would catch."""

    caught: list[str]
    missed: list[Mistake]
    outside: list[Measured] = []  # of the suite, and not of this run


class MappedCell(Part):
    """An input of a workbook, with the extremes of what was written there; or a result."""

    name: str
    cell: str
    unit: str
    lowest: float | None = None
    highest: float | None = None
    varied: bool | None = None  # None for a result


class FewerDigits(Part):
    """Of the ``values`` that just missed the required accuracy, ``digits`` admits ``passing``."""

    digits: int
    values: int
    passing: int
    far: int = 0  # further values, which missed by more


class Qualification(Part):
    """The accuracy required: ``digits`` significant digits, or else the fraction ``tight``."""

    tool: Tool
    digits: int | None
    tight: float
    fresh: int = 0
    mistakes: dict[str, Mistake] = {}  # those that a diagnosis names
    cells: list[MappedCell] = []
    workbook: Workbook | None = None
    notes: list[str] = []  # what limits this run's evidence
    note_codes: list[Message] = []
    not_simulated: int = 0  # cases with simulated results, where the tool has no such method
    fewer_digits: FewerDigits | None = None
    subjects: dict[str, str] = {}  # each kind of the suite, in words


def _time(text: str) -> str:
    datetime.fromisoformat(text)
    return text


class Record(Part):
    format: Literal[1]
    id: str = ""  # see gumcheck.record.seal
    command: Command
    verdict: Verdict
    partial: bool = False  # the tool passed, but declined or redefined a part of the run
    created: Annotated[str, AfterValidator(_time)]
    seed: int
    trials: int | None = None  # as on the command line
    bundled_cases: int  # how many the suite has, of which ``cases`` may be a part
    bundled_sha256: str
    cases_sha256: str
    method: Multiples
    qualification: Qualification | None = None
    audit: Audit | None = None  # of a workbook; such a record has no cases
    detection: Detection | None = None
    laboratory: Laboratory | None = None  # without one, the report is a draft
    traceability: list[Traced] = []
    standing: ReferenceSelfCheck | None = None
    baseline: Baseline | None = None
    files: dict[str, str] = {}  # the SHA-256 of each copy in as-run/
    environment: Environment
    bibliography: dict[str, str]
    cases: list[Case]

    @property
    def counts(self) -> dict[Status, int]:
        """Of the statuses that this command can give."""
        counts = count_statuses(check for case in self.cases for check in case.checks)
        return {s: counts[s] for s in (_OF_TOOLS if self.command == "qualify" else _OF_VALIDATION)}

    def to_frame(self, what: Literal["checks", "budget"] = "checks") -> "DataFrame":
        """Tabulate each check, or each row of each budget; of an audit, each finding or term."""
        from gumcheck.record import frames

        if what not in ("checks", "budget"):
            raise ValueError(f"a record has 'checks' and a 'budget', and no {what!r}")
        if self.audit:
            return frames.findings(self.audit) if what == "checks" else frames.terms(self.audit)
        return frames.checks(self.cases) if what == "checks" else frames.budgets(self.cases)

    def __repr_args__(self) -> list[tuple[str, Any]]:
        """The whole of it would fill a notebook."""
        detail = ("file", self.audit.file) if self.audit else ("counts", self.counts)
        return [("command", self.command), ("verdict", self.verdict), detail]

    @property
    def weak_counts(self) -> dict[Status, int]:
        """How many of ``counts`` could hardly have failed."""
        return count_statuses(c for case in self.cases for c in case.checks if c.weak)

    @property
    def unmet(self) -> list[Traced]:
        """The requirements that the laboratory needs, and that did not pass."""
        return [traced for traced in self.traceability if traced.is_unmet]


def short_id(record_id: str) -> str:
    """As it stands on every page."""
    return "-".join(record_id[start : start + 4] for start in range(0, min(len(record_id), 16), 4))


def count_statuses(checks: Iterable[Check]) -> dict[Status, int]:
    """How many checks have each status, in the order of ``STATUSES``."""
    counts = Counter(check.status for check in checks)
    return {status: counts[status] for status in STATUSES}
