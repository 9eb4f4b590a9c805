"""The order of a validation report: its parts, their sources, and each source's cases."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gumcheck.record.schema import Case, Check, Record, Status, count_statuses
from gumcheck.rendering.check_rows import Row, checks_table

_PAPERS_IN_ALL, _FEW = 5, 20
_PARTS = {
    "papers": "The papers",
    "guides": "The guides, and other published examples",
    "suite": "The suite's own cases",
    "": "Further cases",
}


@dataclass(frozen=True)
class Group:
    """The cases of one source. ``number`` is that of its chapter."""

    name: str
    reference: str | None
    part: str
    cases: list[Case]
    number: int = 0

    @property
    def counts(self) -> dict[Status, int]:
        return count_statuses(check for case in self.cases for check in case.checks)

    @property
    def weak_counts(self) -> dict[Status, int]:
        return count_statuses(c for case in self.cases for c in case.checks if c.weak)


@dataclass(frozen=True)
class Division:
    """A part of the report."""

    key: str
    title: str
    groups: list[Group]


def groups(record: Record) -> list[Group]:
    """Group the cases by part, then as in the bibliography, each in its publication's order."""
    by_source: dict[tuple[str, str | None], Group] = {}
    for case in record.cases:
        source, part = case.source, part_of(case)
        key, name = (source.reference, source.name) if source else (None, "No source")
        by_source.setdefault((part, key), Group(name, key, part, [])).cases.append(case)
    parts, cited = list(_PARTS), {key: i for i, key in enumerate(record.bibliography)}
    ordered = sorted(
        by_source.values(),
        key=lambda g: (parts.index(g.part), cited.get(g.reference or "", len(cited))),
    )
    return [
        replace(group, number=number, cases=sorted(group.cases, key=_place))
        for number, group in enumerate(ordered, 1)
    ]


def divisions(chapters: list[Group]) -> list[Division]:
    parts = []
    for key, title in _PARTS.items():
        some = [group for group in chapters if group.part == key]
        if key == "papers" and len(some) == _PAPERS_IN_ALL:
            parts.append(Division(key, "The five papers", some))
        elif some:
            parts.append(Division(key or "own", "The cases" if some == chapters else title, some))
    return parts


def part_of(case: Case) -> str:
    return case.source.part if case.source else ""


def clause_of(case: Case) -> str:
    """Say where a published example stands in its source, to begin a heading."""
    clause = case.source.clause if case.source and part_of(case) in ("papers", "guides") else ""
    return clause[:1].upper() + clause[1:]


def heading(case: Case) -> str:
    return f"{clause} — {case.title}" if (clause := clause_of(case)) else case.title


def is_routine(case: Case) -> bool:
    """Tell whether a row of a table is enough for it on paper."""
    return case.verdict == "pass" and (case.packed or part_of(case) == "suite")


def in_brief(cases: Sequence[Case], paged: bool) -> list[Case]:
    """List the graded cases that get one row: in a long PDF, all that have little to show."""
    is_long = paged and len(cases) > _FEW
    return [
        case
        for case in cases
        if case.packed or (is_long and (is_routine(case) or case.verdict == "unsupported"))
    ]


def asks_attention(case: Case) -> bool:
    """Tell whether a case warns. The suite's own cases are written to draw their warnings."""
    return bool(case.warnings) and part_of(case) != "suite"


def headlines(group: Group) -> Iterator[tuple[Case, str, Row]]:
    """Yield a check for each case, named by its clause or, if others share that, its title."""
    clauses = Counter(map(clause_of, group.cases))
    for case in (case for case in group.cases if case.checks):
        name = clause_of(case) if clauses[clause_of(case)] == 1 else case.title
        yield case, name, checks_table([_headline(case)]).rows[0]


def _headline(case: Case) -> Check:
    """Choose a case's check for the summary: a failed one before the one that the case names."""
    return min(
        case.checks,
        key=lambda check: (
            check.status != "fail",
            check.quantity != case.headline,
            check.published is None,
            check.monte_carlo is None,
        ),
    )


def _place(case: Case) -> list[tuple[int, int | str]]:
    """Return a key that sorts 9.3 before 10.1, and Tables 1 and 2 before Table 3."""
    words = re.findall(r"\d+|[^\W\d]+", clause_of(case).lower())
    return [(0, int(word)) if word.isdecimal() else (1, word.removesuffix("s")) for word in words]
