"""The causes of a tool's failures, in words."""

import math
from collections.abc import Mapping

from gumcheck.grading.causes import Cause, causes
from gumcheck.record.roles import UNCERTAINTIES
from gumcheck.record.schema import Case, Check, Mistake
from gumcheck.rendering import numbers
from gumcheck.rendering.tool_checks import shown_number
from gumcheck.rendering.wording import say

_AS_FACTOR, _AS_PERCENTAGE = 10, 1e-4


def title(cause: Cause) -> str:
    return cause.mistake.title if cause.mistake else say(f"pages.symptom.{cause.id}")


def diagnosed(case: Case, mistakes: Mapping[str, Mistake]) -> list[str]:
    """List the ids of the mistakes that explain a case's failures, the commonest first."""
    return [cause.id for cause in causes([case], mistakes) if cause.mistake]


def largest_error(cause: Cause) -> str:
    """Describe the largest error: in an uncertainty if there is one, whose ratio means the most."""
    check = max((check for _, check in cause.checks), key=_weight)
    if check.reported is None or check.reference is None:
        return ""
    given, right = (shown_number(v, check, 3) for v in (check.reported, check.reference))
    values = f"{given} for {right} {check.unit}".rstrip()
    if not (error := _relative(check)):
        return f"It gives {values}."
    if error >= _AS_FACTOR:
        by = f"{numbers.significant(error, 2)} times its value"
    elif error >= _AS_PERCENTAGE:
        by = f"{numbers.significant(100 * error, 2)} %"
    else:
        by = f"{numbers.significant(error, 2)} of its value"
    sort = {"of_uncertainty": check.role in UNCERTAINTIES, "several": len(cause.checks) > 1}
    return say("summary.largest-error", check=check, by=by, values=values, **sort)


def _weight(check: Check) -> tuple[bool, float]:
    error = _relative(check)
    return error > 0 and check.role in UNCERTAINTIES, error


def _relative(check: Check) -> float:
    """Return the relative error: -1 without a value, and 0 against a reference of zero."""
    if check.reported is None or check.reference is None:
        return -1.0
    error = abs(check.reported / check.reference - 1) if check.reference else 0.0
    return error if math.isfinite(error) else 0.0
