"""What a qualification found, in words: what holds, what is wrong, and what was not tested."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gumcheck.grading import verdicts
from gumcheck.grading.causes import Cause, causes
from gumcheck.record.schema import Case, Check, Method, Qualification, Record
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

    reliable: str
    where_wrong: str
    causes: list[Cause]
    untested: str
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
        _reliable(record, [area for area in areas if area.is_reliable]),
        say("summary.where-wrong", subjects=failed) if failed else "",
        causes(record.cases, qualification.mistakes),
        _untested(record, qualification, areas, tested),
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


def _reliable(record: Record, areas: Sequence[Area]) -> str:
    """Say what the run vouches for, from its reliable areas."""
    return say(
        "summary.reliable",
        record=record,
        subjects=_by_subject(areas),
        features=[name for area in areas for name in area.passed],
        with_features=len(areas) <= _MOST_SPELT_OUT,  # of many, the grid has them
        unjudged=sum(area.tally.unanswered for area in areas),
    )


def _by_subject(areas: Sequence[Area]) -> list[tuple[str, list[Area]]]:
    subjects = dict.fromkeys(area.subject for area in areas)
    return [(subject, [area for area in areas if area.subject == subject]) for subject in subjects]


def _untested(
    record: Record, qualification: Qualification, areas: Sequence[Area], tested: set[str]
) -> str:
    asked = dict.fromkeys(area.subject for area in areas)
    gaps = Counter(o for area in areas if area.subject in tested for o in area.outcomes.values())
    return say(
        "summary.untested",
        tool=qualification.tool,
        declined=[subject for subject in asked if subject not in tested],
        gaps=gaps["untested"] + gaps["partial"],
        left_out=[subject for subject in qualification.subjects.values() if subject not in asked],
        refusals=any(case.invalid and case.verdict != "unsupported" for case in record.cases),
    )
