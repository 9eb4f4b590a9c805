"""An answer that stands in a cell: where it is, and whether it has the digits to be judged."""

from dataclasses import dataclass
from decimal import Decimal

from gumcheck.record.schema import Check

TOO_FEW_DIGITS = "has too few digits"
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Entry:
    """``step`` is one unit of the last digit. ``no_evidence`` says why agreeing would not pass."""

    where: str
    step: float = 0.0
    no_evidence: str = ""
    blank: bool = False


def step_of(number: Decimal) -> float:
    """One unit of the last digit that is sure to be meant: 1200 may stand for 1234."""
    exponent = int(number.as_tuple().exponent)
    return 10.0 ** (exponent if exponent < 0 else int(number.normalize().as_tuple().exponent))


def as_entered(check: Check, entry: Entry, exact: bool) -> Check:
    """A value that rounding alone may have put out of tolerance neither passes nor fails.

    One that is within it passes however short it is, since a spreadsheet drops trailing zeros.
    """
    update: dict[str, object] = {"where": entry.where}
    ungraded: dict[str, object] = {
        "reported": None,
        "comparisons": [],
        "correct_digits": None,
        "weak": False,
    }
    if entry.blank and check.status == "not-run":
        update["explanation"] = "The answer is blank."
    elif entry.no_evidence and check.status == "pass":
        update |= ungraded | {"status": "error", "explanation": entry.no_evidence}
    elif check.status == "fail" and check.comparisons and not exact:
        [found] = check.comparisons
        coarse = entry.step / 2 > found.basis.get("accuracy", 0.0) * _SLACK
        if coarse and abs(found.value - found.reference) <= found.tolerance + entry.step / 2:
            explanation = (
                f"{found.value:.15g} {TOO_FEW_DIGITS} to be judged at the required accuracy. "
                "Give more digits, or require fewer with --digits."
            )
            update |= ungraded | {"status": "not-run", "explanation": explanation}
    return check.model_copy(update=update)
