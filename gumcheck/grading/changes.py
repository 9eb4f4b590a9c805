"""What changed between two runs, and which of it is for the worse."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import NonNegativeInt

from gumcheck.files.errors import bad_input
from gumcheck.record.evidence import REQUIREMENT, ReferenceSelfCheck, Traced
from gumcheck.record.messages import Message, message
from gumcheck.record.migration import was_asked_by_its_name
from gumcheck.record.schema import WRONG, Comparison, Method, Part, Record, Status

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
_MARKEDLY = 3.0  # times the error: about half a correct digit


class _Check(Part):
    quantity: str
    role: str | None = None
    method: Method | None = None
    status: Status
    reported: float | None = None
    reference: float | None = None
    tolerance: float = 0.0
    comparisons: list[Comparison] = []

    def misses(self) -> dict[str, "_Miss"]:
        """Return how far a failed check is off, by comparison. A baseline may lack the numbers."""
        if self.status != "fail":
            return {}
        if self.reported is None or self.reference is None:
            return {
                c.of: _Miss(c.value, c.reference, _noise(c))
                for c in self.comparisons
                if c.must_agree and not (c.one_sided and c.agrees)
            }
        noise = self.tolerance * (self.method == "monte-carlo")
        noise = next(map(_noise, self.comparisons), noise)
        return {"tool": _Miss(self.reported, self.reference, noise)}


@dataclass(frozen=True)
class _Miss:
    """Another seed, or another machine, may move the ``value`` by as much as ``noise``."""

    value: float
    reference: float
    noise: float

    @property
    def error(self) -> float:
        return abs(self.value - self.reference)

    def dwarfs(self, other: "_Miss", relative: bool) -> bool:
        """Tell whether this error is markedly larger than the other.

        A value that dwindles is never off by more than 100 %, so it is its own measure too.
        """
        both = relative and self.reference and other.reference
        scale = abs(self.reference / other.reference) if both else 1.0
        least, most = self.error - self.noise, other.error + other.noise
        large, small = abs(other.value) - other.noise, abs(self.value) + self.noise
        dwindled = least > most * scale and least * large > _MARKEDLY * most * small
        return dwindled or least > _MARKEDLY * most * scale


def _noise(comparison: Comparison) -> float:
    """Return the tolerance without the accuracy that was asked for, which is a choice."""
    return comparison.tolerance - comparison.basis.get("accuracy", 0.0)


class _Case(Part):
    id: str
    sha256: str = ""
    checks: list[_Check]


class _Tool(Part):
    name: str = ""
    version: str = ""
    conventions: dict[str, str] = {}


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
    traceability: list[Traced] = []
    standing: ReferenceSelfCheck | None = None
    cases: list[_Case]

    def statuses(self) -> dict[Key, Status]:
        return {key: check.status for key, check in self.checks().items()}

    def checks(self) -> dict[Key, _Check]:
        by_key: dict[Key, _Check] = {}
        seen: Counter[tuple[str, str, str]] = Counter()
        for case in self.cases:
            for check in case.checks:
                name = (case.id, check.method or "", check.quantity)
                by_key[*name, seen[name]] = check
                seen[name] += 1
        return by_key

    @property
    def seed_of_fresh(self) -> int | None:
        return self.seed if self.qualification and self.qualification.fresh else None

    def require_overlap(self, command: str, ids: Sequence[str]) -> None:
        """Refuse runs with nothing in common: nothing could get worse, which is no success."""
        if command != self.command:
            cause = f"the earlier record is of '{self.command}', and this one of '{command}'"
            raise bad_input("", "", cause, "compare two runs of the same command")
        if not {case.id for case in self.cases} & set(ids):
            cause = "the two runs have no case in common"
            raise bad_input("", "", cause, "check the earlier record")


@dataclass(frozen=True)
class Change:
    """A status is None in the run that lacks the check."""

    key: Key
    old: Status | None
    new: Status | None
    detail: str = ""


@dataclass(frozen=True)
class Difference:
    """``other`` has new checks, and changes between statuses of the same rank."""

    worse: list[Change]
    better: list[Change]
    other: list[Change]
    unchanged: int
    remarks: list[Message]

    @property
    def new_and_wrong(self) -> list[Change]:
        return [change for change in self.other if change.old is None and change.new in WRONG]


def outcomes_of(record: Record) -> Outcomes:
    return Outcomes.model_validate(record, from_attributes=True)


def compare_runs(old: Outcomes, new: Outcomes) -> Difference:
    """Compare two runs. Cases that the new one left out are ignored; a vanished check is not."""
    old.require_overlap(new.command, [case.id for case in new.cases])
    return differences(old, new)


def differences(old: Outcomes, new: Outcomes) -> Difference:
    """Compare a part of a run, which need have no case in common with the earlier one."""
    run = {case.id: case.sha256 for case in new.cases}
    before, after = {k: s for k, s in old.statuses().items() if k[0] in run}, new.statuses()
    every = [Change(key, before.get(key), after.get(key)) for key in before | after]
    changed = [change for change in every if change.old != change.new]
    retired = {key for key, c in old.checks().items() if was_asked_by_its_name(c.quantity, c.role)}
    comparable = (change for change in changed if change.new or change.key not in retired)
    worse = [c for c in comparable if c.old and _RANKS[c.new] < _RANKS[c.old]]
    better = [c for c in changed if c.old and c.new and _RANKS[c.new] > _RANKS[c.old]]
    ranked = {change.key for change in worse + better}
    other = [change for change in changed if change.key not in ranked]
    grown, shrunk, unmeasured = _errors(old, new, set(_edited(old, run)))
    unchanged = len(every) - len(changed) - len(grown) - len(shrunk)
    worse += [*grown, *_contradicted(old, new)]
    remarks = list(_remarks(old, new, run))
    if unmeasured:
        remarks.append(message("qualify.still-failing", count=unmeasured))
    difference = Difference(worse, better + shrunk, other, unchanged, remarks)
    if wrong := len(difference.new_and_wrong):
        difference.remarks.append(message("qualify.new-and-wrong", count=wrong))
    return difference


def _errors(
    old: Outcomes, new: Outcomes, edited: set[str]
) -> tuple[list[Change], list[Change], int]:
    """List the lasting failures whose error grew, and shrank; and how many cannot be compared.

    Where a case was edited, its values may be of another size, so relative errors are compared.
    """
    grown, shrunk, unmeasured, earlier = [], [], 0, old.checks()
    for key, check in new.checks().items():
        if key not in earlier or not earlier[key].status == check.status == "fail":
            continue
        before, after, relative = earlier[key].misses(), check.misses(), key[0] in edited
        unmeasured += bool(after and not before)
        pairs = [(before[of], after[of]) for of in after if of in before]
        if up := [(was, now) for was, now in pairs if now.dwarfs(was, relative)]:
            grown.append(_moved(key, "grew", *up[0]))
        elif down := [(was, now) for was, now in pairs if was.dwarfs(now, relative)]:
            shrunk.append(_moved(key, "shrank", *down[0]))
    return grown, shrunk, unmeasured


def _moved(key: Key, how: str, was: _Miss, now: _Miss) -> Change:
    errors = f"from {was.error:.2g} to {now.error:.2g}"
    return Change(key, "fail", "fail", f"its error {how} {errors}, on {now.reference:.3g}")


def _contradicted(old: Outcomes, new: Outcomes) -> Iterator[Change]:
    """Yield the requirements lost to a new convention, which no check would show."""
    earlier = old.qualification.tool.conventions if old.qualification else {}
    known = {f"{key} = {value}" for key, value in earlier.items()}
    met = {traced.id for traced in old.traceability if traced.status in ("pass", "partial")}
    for traced in new.traceability:
        if traced.id in met and (declared := [c for c in traced.contradicted_by if c not in known]):
            detail = f"the tool now declares {', '.join(declared)}"
            yield Change((REQUIREMENT, traced.method, traced.id, 0), "pass", "unsupported", detail)


def _edited(old: Outcomes, run: dict[str, str]) -> list[str]:
    return [c.id for c in old.cases if c.sha256 and run.get(c.id, c.sha256) not in (c.sha256, "")]


def _remarks(old: Outcomes, new: Outcomes, run: dict[str, str]) -> Iterator[Message]:
    if left_out := sum(case.id not in run for case in old.cases):
        yield message("qualify.cases-left-out", count=left_out)
    if edited := _edited(old, run):
        yield message("qualify.cases-edited", count=len(edited), case=edited[0])
    if len({run.qualification and run.qualification.digits for run in (old, new)}) > 1:
        yield message("qualify.other-accuracy")
