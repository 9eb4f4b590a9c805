"""The one check of an invalid problem: that it is refused."""

from typing import Any

from gumcheck.record.schema import Check, Scale, Status
from gumcheck.solving.case import Solution

REFUSAL = "refusal of invalid problems"


def judge_refusal(run: Solution) -> Check:
    """Check that refimpl refuses the problem, and for the cause that the case names."""
    wanted = str(run.case.file.refusal)
    if run.refused is None:
        return refusal_check("fail", f"The problem was solved; it should be refused as '{wanted}'.")
    if wanted not in run.refused:
        return refusal_check("fail", f"Refused, but not as '{wanted}': {run.refused}.")
    return refusal_check("pass", f"Refused: {run.refused}.")


def refusal_check(status: Status, explanation: str, **more: Any) -> Check:
    return Check(
        quantity="refusal",
        role="refusal",
        label="The problem is refused",
        unit="",
        status=status,
        tolerance=0.0,
        analytic=None,
        monte_carlo=None,
        published=None,
        reference=None,
        explanation=explanation,
        shown=Scale(unit=""),
        comparisons=[],
        **more,
    )
