"""What a check's comparisons showed, in sentences."""

from typing import Protocol

from gumcheck.record.schema import Check, Comparison


class Amount(Protocol):
    def __call__(self, value: float, unlike: float | None = None) -> str: ...


_FAILURES = {
    "monte-carlo": "The simulation gives {value} where {reference} is expected, ±{tolerance}.",
    "published": "The published {value} differs from our {reference} by more than {tolerance}.",
    "closed-form": "The closed form {detail} gives {value}, not {reference}.",
    "intermediate": "The intermediate {detail} is not our value, rounded.",
    "relation": "The formula {detail} does not give this result: it gives {value}.",
    "rounded": "The rounded intermediates give {reference}, not the published value.",
    "correction": "The correction {detail} is not our value, {reference}.",
    "cause": "The stated cause gives {reference}, not the published value.",
    "pin": "Our value has moved from the pinned {detail} to {reference}.",
    "gap": "The gap to the published value has moved from the pinned {detail} to {reference}.",
}
_UNEXPECTED_AGREEMENTS = {
    "monte-carlo": "The case expects the simulation to disagree, but it agrees.",
    "published": "The case says that the published value differs from ours, but it agrees.",
}
_CONFIRMATIONS = {
    "closed-form": "Equals the closed form {detail}.",
    "rounded": "That gives {reference}.",
    "correction": "The run confirms the correction, {detail}.",
    "cause": "The stated cause gives {reference}.",
    "pin": "Our value is pinned at {detail}.",
}


def explain(check: Check, amount: Amount) -> list[str]:
    """Say what went wrong first, then the case's reason, then what the run confirmed."""
    sentences = [*failures(check, amount), check.explanation]
    if rounded := [c.detail for c in check.comparisons if c.of == "intermediate" and c.agrees]:
        sentences.append(f"Rounded intermediates are put in: {', '.join(rounded)}.")
    for comparison in check.comparisons:
        if comparison.agrees and comparison.of in _CONFIRMATIONS:
            sentences.append(_filled(_CONFIRMATIONS[comparison.of], comparison, amount))
        elif comparison.of == "monte-carlo" and _is_shifted(check, comparison):
            sentence = "A simulation should give {reference} ({detail})."
            sentences.append(_filled(sentence, comparison, amount))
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
        _filled((_FAILURES if c.must_agree else _UNEXPECTED_AGREEMENTS)[c.of], c, amount)
        for c in check.comparisons
        if c.agrees != c.must_agree
    ]


def _is_shifted(check: Check, comparison: Comparison) -> bool:
    """Tell whether the simulation's reference lies visibly apart from the analytic value."""
    return abs(comparison.reference - (check.reference or 0.0)) > comparison.tolerance / 10


def _filled(sentence: str, comparison: Comparison, amount: Amount) -> str:
    value, reference, apart = comparison.value, comparison.reference, not comparison.agrees
    return sentence.format(
        detail=comparison.detail,
        value=amount(value, reference if apart else None),
        reference=amount(reference, value if apart else None),
        tolerance=amount(comparison.tolerance),
    )
