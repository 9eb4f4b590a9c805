"""The parts of a record that an assessment needs beyond the checks."""

from typing import Literal

from gumcheck.record.base import Method, Part, Status

Paper = Literal["A4", "Letter"]
Coverage = Literal["pass", "partial", "fail", "incomplete", "untested"]
REQUIREMENT = "(requirement)"  # stands for the case, in a change that is a requirement's


class Software(Part):
    """As the laboratory describes it."""

    name: str = ""
    version: str = ""
    maker: str = ""
    installed_at: str = ""
    intended_use: str = ""


class Laboratory(Part):
    """``logo`` is a PNG in base 64. ``unfilled`` keys still have the text of the starter."""

    name: str
    address: str = ""
    logo: str = ""
    report_number: str
    replaces: str = ""
    prepared_by: str = ""
    approved_by: str = ""
    paper: Paper = "A4"
    round_u: Literal["nearest", "up", "up-over-5-percent"] | None = None  # for an evaluation
    software: Software
    unfilled: list[str] = []


class Traced(Part):
    """A requirement, with the statuses of the checks that bear on it in each case.

    One that the tool's conventions contradict is never passed: its checks were graded against
    those conventions, and so at best leave it untested.
    """

    id: str
    source: str
    clause: str
    title: str
    method: Method
    results: list[str]
    needed: bool = False
    status: Coverage
    cases: dict[str, dict[Status, int]]
    left_out: list[str]  # its bundled cases that were not run
    contradicted_by: dict[str, str] = {}  # each such convention, as "key = value", and why

    @property
    def is_unmet(self) -> bool:
        return self.needed and self.status != "pass"

    @property
    def outcome(self) -> Coverage | Literal["contradicted"]:
        return "contradicted" if self.contradicted_by and self.status == "untested" else self.status


class ReferenceSelfCheck(Part):
    """This installation's references, held against the expected values in the bundled cases."""

    cases: int
    stated: int  # checks against a published value or a closed form
    simulated: int  # checks against our own simulation
    open: int  # published values that are known not to be reproduced
    indirect: int  # cases of the run that have no such check of their own
    failed: list[str]


class Changed(Part):
    """A status is None in the run that lacks the check."""

    case: str
    method: str
    quantity: str
    old: Status | None
    new: Status | None
    detail: str = ""  # what changed, where the statuses do not show it

    @property
    def is_of_requirement(self) -> bool:
        return self.case == REQUIREMENT


class Baseline(Part):
    """An earlier run, and how this one differs from it."""

    id: str
    created: str
    tool: str
    worse: list[Changed]
    better: list[Changed]
    other: list[Changed]
    unchanged: int
    remarks: list[str]
