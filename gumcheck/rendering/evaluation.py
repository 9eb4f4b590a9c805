"""What an evaluation's document says of its assumptions and its Monte Carlo check."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from gumcheck.files.notation import listed, plural, thousands
from gumcheck.record.schema import Case, Check, Comparison, DataTable
from gumcheck.rendering import numbers
from gumcheck.rendering.scales import CheckScale
from gumcheck.rendering.tables import ShownTable, by_rows, shown_table
from gumcheck.rendering.wording import of_kind

_MOST_NAMED = 5
_NUMERIC = ("analytic", "expected", "simulated", "corners", "tolerance")
_DOUBTS = {
    "refuted": (
        "first order is not validated",
        "fails the validation of JCGM 101 section 8 for {}: use the Monte Carlo interval",
    ),
    "declined": (
        "first order gives no interval",
        "has no coverage factor for {}, so there is nothing to validate",
    ),
    "undecided": (
        "first order is neither validated nor refuted",
        "could not be judged by JCGM 101 section 8 for {}",
    ),
}


@dataclass(frozen=True)
class Outcome:
    """Only the tone ``pass`` reassures; ``none`` is neither good news nor bad."""

    tone: Literal["pass", "fail", "incomplete", "none"]
    word: str
    text: str


def outcome(case: Case) -> Outcome:
    """Put the record's outcome of the Monte Carlo check into words."""
    trials = f"{thousands(case.trials)} trials"
    match case.monte_carlo_check:
        case "not-made" | None:
            text = "The evaluation is analytic only. No simulation has tested its approximations."
            return Outcome("none", "not made", text)
        case "disagrees":
            failed = [check.quantity for check in case.checks if check.status == "fail"]
            text = (
                f"In {trials}, the simulation disagrees on {len(failed)} of "
                f"{plural(len(case.checks), 'result')}: {listed(failed, _MOST_NAMED)}. "
                "Do not rely on the result until that is explained."
            )
            return Outcome("fail", "disagrees", text)
        case "first-order-doubted":
            words, texts = zip(*_doubts(case), strict=True)
            text = f"{' '.join(texts)} The simulation had {trials}."
            return Outcome("incomplete", words[0], text)
        case "inconclusive":
            text = f"No result of {trials} could be compared."
            return Outcome("incomplete", "inconclusive", text)
        case "assumption-fails":
            text = "The statement rests on an assumption that this problem does not meet. "
            word = "agrees, but an assumption fails"
            return Outcome("incomplete", word, text + _agreement(case, trials))
        case "few-trials":
            text = f"{_agreement(case, trials)} So few make a weak check."
            return Outcome("incomplete", "too few trials", text)
        case "warned":
            return Outcome("incomplete", "agrees, but see the warnings", _agreement(case, trials))
        case "agrees":
            return Outcome("pass", "agrees", _agreement(case, trials))


def _agreement(case: Case, trials: str) -> str:
    """Say what agreement shows: that the simulation is right, and not that first order is."""
    text = f"In {trials}, the simulation agrees on every result compared ({len(case.checks)})."
    if set(case.first_order.values()) == {"validated"}:
        text += " First-order propagation is validated by JCGM 101 section 8."
    return f"{text} {case.unsimulated or of_kind(case.kind, 'unsimulated')}".strip()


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


def _doubts(case: Case) -> Iterator[tuple[str, str]]:
    """Yield a word and a sentence for each way in which first order is not validated."""
    for doubt, (word, text) in _DOUBTS.items():
        if names := [name for name, validation in case.first_order.items() if validation == doubt]:
            yield word, f"First-order propagation {text.format(listed(names, _MOST_NAMED))}."
