"""What a record says of an audited workbook. A cell is written ``Sheet name!F17``."""

from typing import Literal

from gumcheck.record.base import Part
from gumcheck.record.messages import Message
from gumcheck.record.workbook import Drawing

Severity = Literal["wrong", "latent", "question"]
Step = Literal[
    "combination",
    "term",
    "divisor",
    "type-a",
    "sensitivity",
    "dof",
    "k",
    "U",
    "reported",
    "decision",
    "copy",
    "saved",
    "coverage",
]
Shown = float | str | None  # what a cell holds; None is an empty one


class Proof(Part):
    """Numbers to type in, and what ``cell`` then gives and should give."""

    typed: dict[str, Shown]
    cell: str
    gives: Shown
    should: Shown


class Answer(Part):
    """The user's answer to a question."""

    answer: Literal["intended", "mistake"]
    reason: str = ""


class Finding(Part):
    """A mistake or a question, at its own cell. ``text`` is the sentence of ``message``."""

    cell: str
    severity: Severity
    text: str = ""
    message: Message
    step: Step
    label: str = ""  # the words beside the cell
    formula: str = ""
    proof: Proof | None = None
    harmless_while: dict[str, Shown] = {}  # the typed constants that hide a latent mistake
    effect: float | None = None  # the saved result over the right one, less 1
    same_as: str = ""  # the first cell with this mistake, where this is a copy of it
    copies: list[str] = []  # further cells of which a question is asked
    key: str = ""  # names a question in the answers file, wherever its cell moves
    changes_result: bool = True  # whether a question's answer could
    answered: Answer | None = None

    @property
    def is_open(self) -> bool:
        return self.severity == "question" and self.answered is None

    @property
    def is_intended(self) -> bool:
        return self.severity == "question" and self.answered is not None


class AuditedTerm(Part):
    cell: str
    label: str = ""
    distribution: str = ""
    contribution: float | None = None
    dof: float | None = None  # None is infinite, or not stated


class AuditedBudget(Part):
    """The cells of a budget. ``values`` has the numbers saved in them, by the same names."""

    u: str
    U: str | None = None
    dof: str | None = None
    k: str | None = None
    reported: str | None = None
    decision: str | None = None
    values: dict[str, Shown] = {}
    label: str = ""
    terms: list[AuditedTerm] = []
    steps: list[Step] = []  # those that were checked
    copy_of: str = ""  # the u of the first budget with the same formulas
    differs_from: str = ""  # the u of a budget that it is a copy of, but for ``differences``
    differences: list[str] = []
    claimed_coverage: float | None = None
    simulated_coverage: float | None = None


class Convention(Part):
    """A sound choice that the workbook makes, at ``count`` cells, of which these are the first."""

    text: str = ""
    message: Message
    cells: list[str]
    count: int


class SheetScope(Part):
    """What became of a sheet's formulas. ``unrelated`` ones neither feed nor follow a budget."""

    sheet: str
    checked: int
    copies: int
    not_checked: int
    unrelated: int
    not_checked_cells: list[str] = []  # every one, as ranges such as B2:B9


class Gap(Part):
    """A step that could not be tried. One that is ``essential`` leaves the audit incomplete."""

    cell: str
    step: Step
    text: str = ""
    message: Message
    essential: bool
    copies: int = 0


class Audit(Part):
    """One workbook's budgets, findings and scope."""

    file: str
    sha256: str
    engine: str
    budgets: list[AuditedBudget]
    intermediate_sums: int = 0  # root sums that are only steps on the way; they are checked too
    findings: list[Finding] = []
    conventions: list[Convention] = []
    gaps: list[Gap] = []
    scope: list[SheetScope] = []
    answers_file: str = ""
    answers_sha256: str = ""
    notes: list[str] = []
    note_codes: list[Message] = []
    drawings: list[Drawing] = []
