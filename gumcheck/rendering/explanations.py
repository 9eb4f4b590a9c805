"""What a check's comparisons showed, in sentences."""

from typing import Protocol

from gumcheck.record.schema import Check, Comparison
from gumcheck.rendering.wording import entries, say


class Amount(Protocol):
    def __call__(self, value: float, unlike: float | None = None) -> str: ...


def explain(check: Check, amount: Amount) -> list[str]:
    """Say what went wrong first, then the case's reason, then what the run confirmed."""
    sentences = [*failures(check, amount), check.explanation]
    if rounded := [c.detail for c in check.comparisons if c.of == "intermediate" and c.agrees]:
        sentences.append(f"Rounded intermediates are put in: {', '.join(rounded)}.")
    for comparison in check.comparisons:
        if comparison.agrees and comparison.of in entries("pages.confirmation"):
            sentences.append(_filled(f"pages.confirmation.{comparison.of}", comparison, amount))
        elif comparison.of == "monte-carlo" and _is_shifted(check, comparison):
            sentences.append(_filled("pages.should-give", comparison, amount))
        elif comparison.of == "published" and not check.printed_digits:
            sentences.insert(0, f"Printed as {check.printed}.")
        elif comparison.one_sided:
            sentences.append("The simulated value may lie anywhere below the analytic one.")
    if check.correct_digits is not None:
        sentences.append(f"Correct digits: {check.correct_digits:.1f}.")
    return [sentence for sentence in [*sentences, check.note] if sentence]


def failures(check: Check, amount: Amount) -> list[str]:
    """Write a sentence for each comparison that did not come out as due."""
    return [
        _filled(f"pages.{'failure' if c.must_agree else 'unexpected-agreement'}.{c.of}", c, amount)
        for c in check.comparisons
        if c.agrees != c.must_agree
    ]


def _is_shifted(check: Check, comparison: Comparison) -> bool:
    """Tell whether the simulation's reference lies visibly apart from the analytic value."""
    return abs(comparison.reference - (check.reference or 0.0)) > comparison.tolerance / 10


def _filled(code: str, comparison: Comparison, amount: Amount) -> str:
    value, reference, apart = comparison.value, comparison.reference, not comparison.agrees
    return say(
        code,
        detail=comparison.detail,
        value=amount(value, reference if apart else None),
        reference=amount(reference, value if apart else None),
        tolerance=amount(comparison.tolerance),
    )
