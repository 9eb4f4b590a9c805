"""What a qualification found, in words: what holds, what is wrong, and what was not tested."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gumcheck.grading import verdicts
from gumcheck.grading.causes import Cause, causes
from gumcheck.record.schema import METHODS, Case, Check, Method, Qualification, Record
from gumcheck.rendering.tool_checks import Tally
from gumcheck.rendering.wording import say

_MOST_SPELT_OUT = 3


@dataclass(frozen=True)
class Area:
    """One kind by one method: the outcome of each feature, on valid problems."""

    subject: str
    method: Method
    outcomes: dict[str, str]
    tally: Tally
    passed: list[str]  # the features for which there is evidence
    cases: int  # in which there is
    is_reliable: bool

    @property
    def is_part(self) -> bool:
        return set(self.outcomes.values()) != {"pass"}


@dataclass(frozen=True)
class Findings:
    """``grid`` has, for each kind that was tested, its areas by method."""

    reliable: list[str]
    where_wrong: str
    causes: list[Cause]
    untested: list[str]
    grid: dict[str, dict[Method, Area]]
    refusals: str


def findings(record: Record, qualification: Qualification) -> Findings:
    areas = list(_areas(record.cases, qualification.subjects))
    grid: dict[str, dict[Method, Area]] = defaultdict(dict)
    tested = {area.subject for area in areas if set(area.outcomes.values()) != {"untested"}}
    for area in (area for area in areas if area.subject in tested):
        grid[area.subject][area.method] = area
    refusals = [check for case in record.cases if case.invalid for check in case.checks]
    failed = _by_subject([area for area in areas if area.tally.counts["fail"]])
    return Findings(
        list(_reliable(record, areas)),
        say("summary.where-wrong", subjects=failed) if failed else "",
        causes(record.cases, qualification.mistakes),
        list(_untested(record, qualification, areas, tested)),
        grid,
        verdicts.of_feature(refusals) if refusals else "",
    )


def _areas(cases: Sequence[Case], subjects: dict[str, str]) -> Iterator[Area]:
    by_area: dict[tuple[str, Method], list[tuple[Case, Check]]] = defaultdict(list)
    for case in (case for case in cases if not case.invalid):
        for check in case.checks:
            by_area[case.kind, check.method or "analytic"].append((case, check))
    order = [*subjects, *(kind for kind, _ in by_area)]
    for kind, method in sorted(by_area, key=lambda key: (order.index(key[0]), key[1])):
        some, by_feature = by_area[kind, method], defaultdict(list)
        for _, check in some:
            by_feature[check.feature].append(check)
        evidence = [(case, c) for case, c in some if c.status == "pass" and not c.weak]
        yield Area(
            subjects.get(kind, kind),
            method,
            {name: verdicts.of_feature(checks) for name, checks in by_feature.items()},
            Tally.of(check for _, check in some),
            list(dict.fromkeys(check.feature for _, check in evidence)),
            len({case.id for case, _ in evidence}),
            verdicts.is_reliable([check for _, check in some]),
        )


def _reliable(record: Record, areas: Sequence[Area]) -> Iterator[str]:
    """Say what the run vouches for."""
    if record.standing and record.standing.failed:
        yield "Nothing: this installation of gumcheck did not reproduce its own references."
        return
    clean = [area for area in areas if area.is_reliable]
    if not clean:
        yield "This run vouches for no kind of problem."
        return
    tool = record.qualification
    if tool and tool.tool.medium == "workbook":
        features = ", ".join(name for area in clean for name in area.passed)
        yield f"The mapped results of its own budget ({features}), over the values that were tried."
    else:
        is_few = len(clean) <= _MOST_SPELT_OUT  # of many, the grid has the features
        yield say("summary.vouched", subjects=_by_subject(clean), with_features=is_few)
    yield say("summary.none-wrong", unjudged=sum(area.tally.unanswered for area in clean))
    book = tool and tool.workbook
    if book and book.has_untested_branches:
        yield "That holds only for the branches and choices that were tried."
    if any(traced.contradicted_by for traced in record.traceability):
        yield "It was graded by its own conventions, which depart from a guide."


def _by_subject(areas: Sequence[Area]) -> list[tuple[str, list[Area]]]:
    subjects = dict.fromkeys(area.subject for area in areas)
    return [(subject, [area for area in areas if area.subject == subject]) for subject in subjects]


def _untested(
    record: Record, qualification: Qualification, areas: Sequence[Area], tested: set[str]
) -> Iterator[str]:
    tool = qualification.tool
    for method in (method for method in METHODS if method not in tool.methods):
        yield say("summary.method-untested", method=method, medium=tool.medium)
    asked = list(dict.fromkeys(area.subject for area in areas))
    if declined := [subject for subject in asked if subject not in tested]:
        yield f"It gave no evidence on {_listed(declined)}."
    gaps = Counter(o for area in areas if area.subject in tested for o in area.outcomes.values())
    if count := gaps["untested"] + gaps["partial"]:
        yield say("summary.features-untested", count=count, medium=tool.medium)
    if left_out := [subject for subject in qualification.subjects.values() if subject not in asked]:
        others = _listed(left_out) if len(left_out) <= 3 else f"the {len(left_out)} other kinds"
        yield f"No problem of {others} was put to it."
    if not any(case.invalid and case.verdict != "unsupported" for case in record.cases):
        yield "Whether it refuses impossible problems was not tested."


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
