"""What page one and the terminal say about a run."""

from collections.abc import Sequence
from itertools import groupby

from gumcheck.files.notation import plural
from gumcheck.grading.verdicts import lacks_evidence
from gumcheck.record.schema import Case, Check, Record, Status
from gumcheck.rendering.tool_checks import Tally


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
    lacking = ", no Monte Carlo" if not_simulated else ""
    return f"{given} of {plural(asked, 'check')} answered{lacking}"


def verdict_line(record: Record) -> str:
    covered = f"{extent(record)}. " * bool(record.qualification)
    return f"{verdict_words(record).upper()}: {covered}{headline(record)}"


def headline(record: Record) -> str:
    """State the verdict's grounds."""
    if record.standing and record.standing.failed:
        return "This installation of gumcheck did not reproduce its own references."
    unmet = f" {plural(len(record.unmet), 'needed requirement')} did not pass."
    weak = sum(record.weak_counts.values())
    departs = any(traced.contradicted_by for traced in record.traceability)
    return (
        _of_checks(record)
        + f" {plural(weak, 'check')} could hardly have failed." * bool(weak)
        + " The tool's conventions depart from a guide." * departs
        + unmet * bool(record.unmet)
    )


def _of_checks(record: Record) -> str:
    counts, unchecked = record.counts, sum(not case.checks for case in record.cases)
    checks = f"{plural(sum(counts.values()), 'check')} in {plural(len(record.cases), 'case')}"
    if record.command == "qualify":
        return _of_tool(counts, len(record.cases), lacks_evidence(record.cases))
    if counts["fail"]:
        return f"{counts['fail']} of {checks} failed."
    if unchecked:
        return f"Nothing could be checked in {unchecked} of {plural(len(record.cases), 'case')}."
    return f"{checks}; none failed."


def _of_tool(counts: dict[Status, int], cases: int, is_empty: bool) -> str:
    unanswered = Tally(counts).unanswered
    lacking = "were unsupported" if counts["unsupported"] > 1 else "was unsupported"
    parts = {
        "failed": counts["fail"],
        "went unanswered": unanswered,
        lacking: counts["unsupported"],
    }
    others = "".join(f", {count} {what}" for what, count in parts.items() if count)
    empty = " No valid problem passed." * is_empty
    return f"In {plural(cases, 'case')}, {plural(counts['pass'], 'check')} passed{others}.{empty}"


def detection_statement(record: Record) -> str:
    detection = record.detection
    caught, missed = (len(detection.caught), len(detection.missed)) if detection else (0, 0)
    subject = "Put to a tool, these cases"
    if record.qualification:
        subject = "The checks that the tool answered"
    return f"{subject} would catch {caught} of the {caught + missed} catalogued mistakes."


def are_comparable(records: Sequence[Record]) -> bool:
    """Tell whether qualifications had the same cases and the same required accuracy."""
    terms = {(r.cases_sha256, r.qualification and r.qualification.digits) for r in records}
    return len(terms) == 1
