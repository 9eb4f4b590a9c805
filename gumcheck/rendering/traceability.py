"""The traceability matrix and the laboratory's statements, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gumcheck.record.evidence import Traced
from gumcheck.record.schema import STATUSES, Record
from gumcheck.rendering.wording import entries, say

_WORDS = entries("pages.requirement")


def coverage(requirements: Sequence[Traced]) -> str:
    counts = Counter[str](traced.outcome for traced in requirements)
    return ", ".join(f"{counts[key]} {word}" for key, word in _WORDS.items() if counts[key])


def tally(requirement: Traced) -> str:
    counts = {s: sum(case.get(s, 0) for case in requirement.cases.values()) for s in STATUSES}
    return ", ".join(f"{count} {status}" for status, count in counts.items() if count) or "–"


def contradictions(requirements: Sequence[Traced]) -> list[str]:
    """Write a sentence for each declared convention that departs from a guide."""
    by_convention: dict[str, list[Traced]] = {}
    for traced in requirements:
        for convention in traced.contradicted_by:
            by_convention.setdefault(convention, []).append(traced)
    return [
        say("summary.contradiction", name=name, requirements=some)
        for name, some in by_convention.items()
    ]


def contradicting_conventions(record: Record) -> str:
    """Name the declared conventions that depart from a guide."""
    names = (name for traced in record.traceability for name in traced.contradicted_by)
    return ", ".join(dict.fromkeys(names))


def version_conflict(record: Record) -> str:
    """Say so if the laboratory names one version, and the tool another."""
    if record.laboratory is None or record.qualification is None:
        return ""
    stated, own = record.laboratory.software.version, record.qualification.tool.version
    if not (stated and own) or stated == own or "software.version" in record.laboratory.unfilled:
        return ""
    return f"The laboratory states the version {stated}, but the tool gives {own[:120]}."


def terminal_lines(record: Record) -> Iterator[str]:
    if conflict := version_conflict(record):
        yield f"note  {conflict}"
    yield from (f"convention  {text}" for text in contradictions(record.traceability))
    for traced in record.unmet:
        yield f"needed  {traced.id} {_WORDS[traced.outcome]}: {traced.title}"
    missed = record.standing.failed if record.standing else []
    yield from (f"not reproduced by this installation  {name}" for name in missed[:10])
