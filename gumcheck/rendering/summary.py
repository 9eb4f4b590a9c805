"""What page one and the terminal say about a run."""

from collections.abc import Sequence
from itertools import groupby

from gumcheck.grading.verdicts import lacks_evidence
from gumcheck.record.schema import Case, Check, Record, Status
from gumcheck.rendering import audit
from gumcheck.rendering.tool_checks import Tally
from gumcheck.rendering.wording import say


def with_status(record: Record, *statuses: Status) -> list[tuple[Case, list[list[Check]]]]:
    """List each case's checks of these statuses. Neighbours with one reason stay together."""
    by_case = []
    for case in record.cases:
        chosen = (check for check in case.checks if check.status in statuses)
        if runs := [list(run) for _, run in groupby(chosen, lambda c: (c.status, c.explanation))]:
            by_case.append((case, runs))
    return by_case


def verdict_words(record: Record) -> str:
    return "partial pass" if record.partial else record.verdict


def extent(record: Record) -> str:
    """Say how much a tool's verdict covers."""
    if not record.qualification:
        return ""
    return answered(record.counts, record.qualification.not_simulated)


def answered(counts: dict[Status, int], not_simulated: int) -> str:
    given, asked = counts["pass"] + counts["fail"], sum(counts.values())
    return say("summary.answered", given=given, asked=asked, not_simulated=not_simulated)


def verdict_line(record: Record) -> str:
    covered = f"{extent(record)}. " if record.qualification else ""
    return f"{verdict_words(record).upper()}: {covered}{headline(record)}"


def headline(record: Record) -> str:
    """State the verdict's grounds."""
    if record.audit:
        return audit.headline(record.audit)
    if record.standing and record.standing.failed:
        return "This installation of gumcheck did not reproduce its own references."
    weak, unmet = sum(record.weak_counts.values()), len(record.unmet)
    departs = any(traced.contradicted_by for traced in record.traceability)
    grounds = _grounds(record)
    return say("summary.headline", grounds=grounds, weak=weak, departs=departs, unmet=unmet)


def _grounds(record: Record) -> str:
    counts, cases = record.counts, len(record.cases)
    if record.command == "qualify":
        is_empty = lacks_evidence(record.cases)
        return say("summary.of-tool", cases=cases, tally=Tally(counts), is_empty=is_empty)
    checks, failed = sum(counts.values()), counts["fail"]
    empty = sum(not case.checks for case in record.cases)
    return say("summary.of-validation", cases=cases, checks=checks, failed=failed, unchecked=empty)


def detection_statement(record: Record) -> str:
    detection, of_tool = record.detection, bool(record.qualification)
    caught, missed = (len(detection.caught), len(detection.missed)) if detection else (0, 0)
    return say("summary.detection", of_tool=of_tool, caught=caught, total=caught + missed)


def are_comparable(records: Sequence[Record]) -> bool:
    """Tell whether qualifications had the same cases and the same required accuracy."""
    terms = {(r.cases_sha256, r.qualification and r.qualification.digits) for r in records}
    return len(terms) == 1
