"""What changed between two runs, and which of it is for the worse."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt

from gumcheck.errors import bad_input
from gumcheck.record import store
from gumcheck.record.evidence import Baseline, Changed
from gumcheck.record.schema import WRONG, Method, Part, Record, Status

Key = tuple[str, str, str, int]  # case, method, quantity, and which of its checks
_RANKS: dict[Status | None, int] = {
    "reproduced": 4,
    "rounding": 4,
    "erratum": 4,
    "pass": 4,
    "open": 3,
    "unsupported": 2,
    None: 2,  # no longer checked
    "not-run": 1,
    "timeout": 1,
    "error": 1,
    "fail": 0,
}


class _Check(Part):
    quantity: str
    method: Method | None = None
    status: Status


class _Case(Part):
    id: str
    sha256: str = ""
    checks: list[_Check]


class _Tool(Part):
    name: str = ""
    version: str = ""


class _Qualification(Part):
    digits: int | None = None
    fresh: int = 0
    tool: _Tool = _Tool()


class Outcomes(Part):
    """The part of a record that a comparison needs. A baseline may be cut down to it."""

    format: Literal[1]
    id: str = ""
    command: str
    created: str = ""
    seed: NonNegativeInt | None = None
    qualification: _Qualification | None = None
    cases: list[_Case]

    def statuses(self) -> dict[Key, Status]:
        found: dict[Key, Status] = {}
        seen: Counter[tuple[str, str, str]] = Counter()
        for case in self.cases:
            for check in case.checks:
                name = (case.id, check.method or "", check.quantity)
                found[*name, seen[name]] = check.status
                seen[name] += 1
        return found

    @property
    def seed_of_fresh(self) -> int | None:
        return self.seed if self.qualification and self.qualification.fresh else None

    def require_overlap(self, command: str, ids: Sequence[str]) -> None:
        """With nothing in common nothing could get worse, which must not pass for success."""
        if command != self.command:
            cause = f"the earlier record is of '{self.command}', and this one of '{command}'"
            raise bad_input("", "", cause, "compare two runs of the same command")
        if not {case.id for case in self.cases} & set(ids):
            raise bad_input(
                "", "", "the two runs have no case in common", "check the earlier record"
            )


@dataclass(frozen=True)
class Change:
    """A status is None in the run that lacks the check."""

    key: Key
    old: Status | None
    new: Status | None


@dataclass(frozen=True)
class Difference:
    """``other`` has new checks, and changes between statuses of the same standing."""

    worse: list[Change]
    better: list[Change]
    other: list[Change]
    unchanged: int
    remarks: list[str]


def read_outcomes(path: Path) -> Outcomes:
    return store.read_as(Outcomes, store.record_in(path))


def outcomes_of(record: Record) -> Outcomes:
    return Outcomes.model_validate(record, from_attributes=True)


def between(old: Outcomes, new: Outcomes) -> Difference:
    """Cases that the new run left out are not compared. A check that has gone from one is."""
    run = {case.id: case.sha256 for case in new.cases}
    old.require_overlap(new.command, list(run))
    before, after = {k: s for k, s in old.statuses().items() if k[0] in run}, new.statuses()
    every = [Change(key, before.get(key), after.get(key)) for key in before | after]
    changed = [change for change in every if change.old != change.new]
    worse = [c for c in changed if c.old and _RANKS[c.new] < _RANKS[c.old]]
    better = [c for c in changed if c.old and c.new and _RANKS[c.new] > _RANKS[c.old]]
    ranked = {change.key for change in worse + better}
    other = [change for change in changed if change.key not in ranked]
    remarks = _remarks(old, new, run)
    if wrong := sum(change.old is None and change.new in WRONG for change in other):
        remarks.append(f"{wrong} check(s) that the earlier run lacks went wrong in this one.")
    return Difference(worse, better, other, len(every) - len(changed), remarks)


def as_baseline(old: Outcomes, found: Difference) -> Baseline:
    """The difference, for the new run's record."""

    def listed(changes: list[Change]) -> list[Changed]:
        return [
            Changed(case=c.key[0], method=c.key[1], quantity=c.key[2], old=c.old, new=c.new)
            for c in changes
        ]

    tool = old.qualification.tool if old.qualification else _Tool()
    return Baseline(
        id=old.id,
        created=old.created,
        tool=f"{tool.name} {tool.version}".strip(),
        worse=listed(found.worse),
        better=listed(found.better),
        other=listed(found.other),
        unchanged=found.unchanged,
        remarks=found.remarks,
    )


def _remarks(old: Outcomes, new: Outcomes, run: dict[str, str]) -> list[str]:
    remarks = []
    if left_out := sum(case.id not in run for case in old.cases):
        remarks.append(f"{left_out} of the earlier run's cases were not run, and are not compared.")
    if edited := [
        c.id for c in old.cases if c.sha256 and run.get(c.id, c.sha256) not in (c.sha256, "")
    ]:
        remarks.append(f"{len(edited)} case file(s) have changed since, such as {edited[0]}.")
    if len({run.qualification and run.qualification.digits for run in (old, new)}) > 1:
        remarks.append("The two runs required different accuracies.")
    return remarks
