"""What the report, the terminal and the answers file say about an audited workbook."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import get_args

from gumcheck.files.notation import listed
from gumcheck.record.audit import Answer, Audit, AuditedBudget, Finding, Severity, Shown
from gumcheck.rendering.numbers import Aligned, align, digits_apart, significant
from gumcheck.rendering.wording import entries, file_text, say, sentence

_MOST_QUESTIONS, _MOST_GAPS, _MOST_CELLS = 10, 5, 4


def worded(audit: Audit) -> Audit:
    """Return the audit with the sentence of each message."""
    update = {
        name: [part.model_copy(update={"text": sentence(part.message)}) for part in parts]
        for name in ("findings", "conventions", "gaps")
        for parts in [getattr(audit, name)]
    }
    return audit.model_copy(update=update | {"notes": list(map(sentence, audit.note_codes))})


def folded(audit: Audit) -> list[Finding]:
    """List each mistake and question once, the gravest first, with its other cells as copies."""
    groups: dict[tuple[str, ...], list[Finding]] = {}
    for finding in sorted(audit.findings, key=lambda finding: bool(finding.same_as)):
        name: tuple[str, ...] = (finding.same_as or finding.cell, finding.message.code)
        if finding.key and (finding.is_open or finding.answered):
            name = (finding.key,)
        elif name in groups and not finding.same_as:
            name += (finding.text,)
        groups.setdefault(name, []).append(finding)
    firsts = []
    for group in groups.values():
        first = min(group, key=_gravity)
        cells = dict.fromkeys(cell for other in group for cell in (other.cell, *other.copies))
        firsts.append(first.model_copy(update={"copies": [c for c in cells if c != first.cell]}))
    return sorted(firsts, key=_gravity)


def _gravity(finding: Finding) -> tuple[int, bool]:
    return get_args(Severity).index(finding.severity), not finding.changes_result


def headline(audit: Audit) -> str:
    """State the verdict's grounds."""
    findings = folded(audit)
    return say(
        "audit-report.headline",
        file=audit.file,
        budgets=len(audit.budgets),
        mistakes=sum(finding.severity != "question" for finding in findings),
        questions=sum(finding.is_open and finding.changes_result for finding in findings),
        gaps=sum(gap.essential for gap in audit.gaps),
    )


def details(finding: Finding) -> Iterator[str]:
    """Yield the sentences that follow a finding's own: its effect, proof, copies and answer."""
    home = finding.cell.rpartition("!")[0] + "!"
    is_asked = finding.severity == "question"
    if effect := finding.effect:
        size = significant(100 * abs(effect), 2) if abs(effect) >= 1e-4 else ""
        yield say("audit-report.effect", size=size, is_large=effect > 0, is_asked=is_asked)
    if finding.harmless_while:
        yield say("audit-report.harmless", constants=_entries(finding.harmless_while, home))
    if proof := finding.proof:
        gives, should, digits = proof.gives, proof.should, 6
        if isinstance(gives, float) and isinstance(should, float):
            digits = digits_apart(gives, should)
        yield say(
            "audit-report.proof",
            typed=_entries(proof.typed, home),
            cell=proof.cell.removeprefix(home),
            gives=_as_typed(gives, digits),
            should=_as_typed(should, digits),
            is_asked=is_asked,
        )
    if finding.copies:
        yield say("audit-report.copies", cells=listed(finding.copies, _MOST_CELLS))
    if finding.answered:
        yield say("audit-report.answered", answered=finding.answered)
    elif finding.is_open and not finding.changes_result:
        yield say("audit-report.changes-no-result")


def _entries(values: Mapping[str, Shown], home: str) -> str:
    return ", ".join(f"{cell.removeprefix(home)} = {_as_typed(v)}" for cell, v in values.items())


def _as_typed(value: Shown, digits: int = 15) -> str:
    if value is None:
        return "(empty)"
    return f'"{value}"' if isinstance(value, str) else f"{value:.{digits}g}"


def scope(audit: Audit) -> str:
    """Say what became of the workbook's formulas."""
    return say("audit-report.scope", audit=audit, sheets=audit.scope)


def steps(budget: AuditedBudget) -> str:
    return ", ".join(entries("audit-report.steps")[step] for step in budget.steps)


def with_copies(audit: Audit) -> list[tuple[AuditedBudget, list[AuditedBudget]]]:
    """Pair each budget that was tested with those that were proved to be copies of it."""
    copies: dict[str, list[AuditedBudget]] = {b.u: [] for b in audit.budgets if not b.copy_of}
    for budget in audit.budgets:
        copies.get(budget.copy_of, []).append(budget)
    return [(b, copies.get(b.u, [])) for b in audit.budgets if b.copy_of not in copies]


def saved_columns(budgets: Iterable[AuditedBudget], names: Collection[str]) -> list[list[Aligned]]:
    """Format these saved values of the budgets, column by column."""
    rows = [map(budget.values.get, names) for budget in budgets]
    return [
        align([significant(v, 4) if isinstance(v, float) else v or "–" for v in column])
        for column in zip(*rows, strict=True)
    ]


def percent_range(probabilities: Iterable[float | None], digits: int) -> str:
    known = sorted(p for p in probabilities if p is not None)
    ends = dict.fromkeys(significant(100 * p, digits) for p in known[:1] + known[-1:])
    return " to ".join(ends) or "–"


def terminal_lines(audit: Audit) -> Iterator[str]:
    """Yield each mistake, each open question with the lines that answer it, and the scope."""
    findings = folded(audit)
    mistakes = [finding for finding in findings if finding.severity != "question"]
    questions = [finding for finding in findings if finding.is_open]
    for finding in mistakes + questions[:_MOST_QUESTIONS]:
        about = [f"{finding.severity}  {finding.cell}  {_one_line(finding.label)}".rstrip()]
        about += filter(None, map(_one_line, [finding.formula, finding.text, *details(finding)]))
        if finding.is_open and finding.key:
            about.append(say("audit-report.how-to-answer", file=audit.answers_file))
            about += (f"  {line}" for line in answer_lines(finding.key))
        yield from ("", "\n  ".join(about))
    if questions[_MOST_QUESTIONS:]:
        yield from ("", f"and {len(questions) - _MOST_QUESTIONS} more questions in the report")
    yield ""
    gaps = sorted(audit.gaps, key=lambda gap: not gap.essential)
    yield from (f"not checked  {gap.cell}: {gap.text}" for gap in gaps[:_MOST_GAPS])
    if gaps[_MOST_GAPS:]:
        yield f"and {len(gaps) - _MOST_GAPS} more in the report"
    yield from (f"note  {text}" for text in audit.notes)
    yield scope(audit)


def answer_lines(key: str, given: Answer | None = None) -> list[str]:
    """Write a question's table in TOML: with the answer that was given, or to be filled in."""
    answer = _quoted(given.answer) if given else '"intended"  # or "mistake"'
    return [
        f"[{_quoted(key)}]",
        f"answer = {answer}",
        f"reason = {_quoted(given.reason if given else '')}",
    ]


def answers_text(audit: Audit, answers: Mapping[str, Answer]) -> str:
    """Write an answers file that has the answers so far, and the open questions as comments."""
    asked = {finding.key: finding for finding in folded(audit) if finding.key}
    blocks = []
    for key in [*answers, *(key for key in asked if asked[key].is_open and key not in answers)]:
        about = f"{asked[key].cell}: {asked[key].text}" if key in asked else "No longer asked."
        prefix = "" if key in answers else "# "
        lines = (prefix + line for line in answer_lines(key, answers.get(key)))
        blocks.append([f"## {_one_line(about)}", *lines])
    return file_text("new/answers.txt", file=_one_line(audit.file), blocks=blocks)


def _quoted(text: str) -> str:
    """Quote text for TOML, which has JSON's escapes but forbids one more character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
