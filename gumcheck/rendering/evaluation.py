"""What an evaluation's document says of its decision, notes, assumptions and Monte Carlo check."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from gumcheck.grading.verdicts import is_rejection
from gumcheck.record.schema import Case, Check, Comparison, DataTable, MonteCarloCheck
from gumcheck.rendering import numbers
from gumcheck.rendering.scales import CheckScale
from gumcheck.rendering.tables import ShownTable, by_rows, shown_table
from gumcheck.rendering.wording import entries, of_kind, say, section_of

Tone = Literal["pass", "fail", "incomplete", "none"]
_TONES: dict[MonteCarloCheck, Tone] = {"agrees": "pass", "disagrees": "fail", "not-made": "none"}
_NUMERIC = ("analytic", "expected", "simulated", "corners", "tolerance")


@dataclass(frozen=True)
class Outcome:
    """Only the tone ``pass`` reassures; ``none`` is neither good news nor bad."""

    tone: Tone
    word: str
    text: str


def outcome(case: Case) -> Outcome:
    """Put the record's outcome of the Monte Carlo check into words."""
    check = case.monte_carlo_check or "not-made"
    trials = f"{case.trials:,} trials".replace(",", "\N{NO-BREAK SPACE}")
    doubted = {
        doubt: names
        for doubt in entries("pages.first-order")
        if (names := [name for name, validation in case.first_order.items() if validation == doubt])
    }
    # Agreement shows that the simulation is right, and not that first order is.
    agreement = say(
        "pages.agreement",
        trials=trials,
        checks=len(case.checks),
        validated=bool(case.first_order) and not doubted,
        unsimulated=case.unsimulated or of_kind(case.kind, "unsimulated"),
    )
    text = say(
        f"pages.check-text.{check}",
        trials=trials,
        checks=len(case.checks),
        failed=[compared.quantity for compared in case.checks if compared.status == "fail"],
        doubts=[say(f"pages.first-order-text.{key}", names=doubted[key]) for key in doubted],
        agreement=agreement,
    )
    doubt = next((say(f"pages.first-order.{key}") for key in doubted), "")
    return Outcome(_TONES.get(check, "incomplete"), say(f"pages.check.{check}", doubt=doubt), text)


def rejections(case: Case) -> list[Outcome]:
    """Put each decision against an item into the words of its statement."""
    rows = (row for table in case.tables if table.role == "result" for row in table.rows)
    return [
        Outcome("fail", f"{name}: {decision}", f"{meaning}.")
        for stated, (name, decision, meaning, _) in zip(case.statements, rows, strict=False)
        if is_rejection(stated)
    ]


def notes_by_section(case: Case) -> dict[str, list[str]]:
    """Sort the notes by where they stand. An early record's have no codes, and are on page one."""
    notes, sections = defaultdict(list), map(section_of, case.note_codes)
    for text in case.notes:
        notes[next(sections, "summary")].append(text)
    return notes


def assumptions_table(case: Case) -> ShownTable:
    rows = [[row.claim, row.outcome, row.finding] for row in case.assumptions]
    columns = ["Assumption", "Outcome", "Finding"]
    return shown_table(DataTable(title="Assumptions", columns=columns, rows=rows))


def comparison_table(case: Case) -> ShownTable:
    """Tabulate the comparisons. "Expected" is what a correct simulation gives, if not ours."""
    analytic = {value.name: value.analytic for value in case.results}
    rows = []
    scale: CheckScale | None = None
    for check in case.checks:
        scale = CheckScale(check, scale)
        rows += [_row(check, c, scale, analytic.get(check.quantity)) for c in check.comparisons]
    columns = {
        key: (numbers.align if key in _NUMERIC else numbers.unaligned)([row[key] for row in rows])
        for key in ("quantity", "unit", *_NUMERIC, "outcome")
        if any(row[key] for row in rows)
    }
    return by_rows("The simulation against what it should give", columns)


def _row(
    check: Check, comparison: Comparison, scale: CheckScale, analytic: float | None
) -> dict[str, str]:
    ours, expected = scale.number(analytic), scale.number(comparison.reference)
    agrees = "agrees" if expected == ours else "as expected"
    agrees = "is within it" if comparison.one_sided else agrees
    return {
        "quantity": check.label,
        "unit": scale.unit,
        "analytic": ours,
        "expected": "" if expected == ours else expected,
        "simulated": "" if check.corners else scale.number(comparison.value),
        "corners": scale.number(comparison.value) if check.corners else "",
        "tolerance": scale.tolerance(comparison),
        "outcome": agrees if comparison.agrees else "DISAGREES",
    }
