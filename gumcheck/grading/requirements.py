"""The traceability matrix: from requirements to cases to results."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase, translate
from functools import cache, cached_property

from gumcheck.files import resources
from gumcheck.files.messages import validated
from gumcheck.files.tables import Table
from gumcheck.files.text import read_toml
from gumcheck.grading import verdicts
from gumcheck.loading.bibliography import bibliography
from gumcheck.loading.selection import bundled_files
from gumcheck.record.evidence import Traced
from gumcheck.record.schema import WRONG, Case, Check, Method, Record, Status

Conventions = Mapping[str, str]
ByConvention = dict[str, dict[str, str]]  # by its key, then its value


class Requirement(Table):
    """cases/requirements.toml explains the keys."""

    source: str
    clause: str
    title: str
    kind: str = "model"
    method: Method = "analytic"
    cases: list[str]
    results: list[str]
    others: list[str] | None = None
    refuted_by: list[str] = []
    contradicted_by: ByConvention = {}
    diverted_by: ByConvention = {}

    @cached_property
    def _case_ids(self) -> re.Pattern[str]:
        return re.compile("|".join(map(translate, self.cases)))

    def names(self, case_id: str) -> bool:
        return bool(self._case_ids.fullmatch(case_id))

    def may_be_refuted_by(self, case: Case) -> bool:
        return case.bundled and any(fnmatchcase(case.id, pattern) for pattern in self.refuted_by)

    def applies_to(self, case: Case) -> bool:
        """Tell whether a case counts. An id counts only if the case is the bundled one itself."""
        if case.bundled:
            return self.names(case.id)
        if self.others is None or case.invalid:
            return False
        return case.kind == self.kind and set(self.others) <= set(case.features)


@cache
def requirements() -> dict[str, Requirement]:
    text = read_toml(resources.REQUIREMENTS)
    return {key: validated(Requirement, table, text, [key]) for key, table in text.data.items()}


def trace(cases: Sequence[Case], conventions: Conventions | None = None) -> list[Traced]:
    """Trace every requirement to its checks. ``conventions`` are those of the graded tool."""
    run = {case.id for case in cases if case.bundled}
    left_out = [name for name in bundled_files() if name not in run]
    return [_traced(key, cases, left_out, conventions or {}) for key in requirements()]


def contradicted_passes(record: Record) -> list[str]:
    """Warn of each requirement that a stored record credits, and its conventions contradict."""
    conventions = record.qualification.tool.conventions if record.qualification else {}
    against = {traced.id: " and ".join(traced.contradicted_by) for traced in trace([], conventions)}
    credited = (traced.id for traced in record.traceability if traced.status in ("pass", "partial"))
    return [
        f"Warning: the record credits {key}, which {against[key]} contradicts. Repeat the run."
        for key in credited
        if against.get(key)
    ]


def _declared(table: ByConvention, conventions: Conventions) -> dict[str, str]:
    return {
        f"{key} = {value}": text
        for key, values in table.items()
        for value, text in values.items()
        if conventions.get(key) == value
    }


def _traced(
    key: str, cases: Sequence[Case], left_out: list[str], conventions: Conventions
) -> Traced:
    requirement = requirements()[key]
    by_case: dict[str, Counter[Status]] = {}
    by_result: dict[str, set[Status]] = {pattern: set() for pattern in requirement.results}
    for case in filter(requirement.applies_to, cases):
        followed = {**conventions, **case.problem}
        if set(_declared(requirement.diverted_by, followed).values()).intersection(case.features):
            continue
        for pattern, check in _bearing(requirement, case):
            by_case.setdefault(case.id, Counter())[check.status] += 1
            if not check.weak:
                by_result[pattern].add(check.status)
    for case in (case for case in cases if requirement.may_be_refuted_by(case)):
        for pattern, check in _bearing(requirement, case):
            if check.status in WRONG:
                by_case.setdefault(case.id, Counter())[check.status] += 1
                by_result[pattern].add(check.status)
    contradicted_by = _declared(requirement.contradicted_by, conventions)
    return Traced(
        id=key,
        source=bibliography()[requirement.source].name,
        clause=requirement.clause,
        title=requirement.title,
        method=requirement.method,
        results=requirement.results,
        status=verdicts.of_requirement(list(by_result.values()), bool(contradicted_by)),
        cases={name: dict(counts) for name, counts in by_case.items()},
        left_out=list(filter(requirement.names, left_out)),
        contradicted_by=contradicted_by,
    )


def _bearing(requirement: Requirement, case: Case) -> Iterator[tuple[str, Check]]:
    outputs = case.problem.get("outputs", ())
    for pattern in requirement.results:
        for check in case.checks:
            if _selects(pattern, check, outputs) and _is_by(check, requirement.method):
                yield pattern, check


def _selects(pattern: str, check: Check, outputs: Collection[str]) -> bool:
    """Tell whether one of a requirement's ``results`` stands for this check.

    Where the case chose the names, the pattern is filled in with the check's own subject, so
    that no name can pass for another result. Other names are the kind's, and never change.
    """
    if check.role == "formula":
        return False
    if "{y}" not in pattern:
        return bool(re.fullmatch(re.escape(pattern).replace(r"\*", r"\w+"), check.quantity))
    template, chosen = pattern.replace("{y}", "{}").replace("*", "{}"), pattern.count("{y}")
    return (
        len(check.subject) == template.count("{}")
        and all(name in outputs for name in check.subject[:chosen])
        and template.format(*check.subject) == check.quantity
    )


def _is_by(check: Check, method: Method) -> bool:
    """Tell whether a check bears on a method. One of ``validate`` may bear on both."""
    if check.method:
        return check.method == method
    if method == "analytic":
        return not check.reference_origin
    return any(comparison.of == "monte-carlo" for comparison in check.comparisons)
