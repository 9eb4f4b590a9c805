"""The χ² test of data against their stated uncertainties."""

import math

from gumcheck.kinds.common.results import Results, Traits
from gumcheck.record.messages import Message, message
from refimpl.quantiles import chi_squared_quantile, chi_squared_tail


def add_test(
    results: Results, chi2: float, dof: int, level: float, moved: float, feature: str
) -> None:
    """Add χ², which tests ``feature`` in a tool, and the results that follow from it.

    ``moved`` is how far rounding of the data can move the weighted residuals, in norm.
    """
    traits = Traits(rounding=moved * (2 * math.sqrt(chi2) + moved), scale=1.0, feature=feature)
    results.add("chi2", "test-statistic", "χ²", "", chi2, **traits)
    results.add("dof", "dof", "Degrees of freedom of χ²", "", dof)
    if not dof:
        return
    critical, tail = chi_squared_quantile(dof, level), chi_squared_tail(dof, chi2)
    results.add("chi2_critical", "test-statistic", "Critical χ²", "", critical)
    label = "Probability of a larger χ²"
    results.add("p_value", "probability", label, "", tail, rounding=moved, negligible=1e-15)
    birge = math.sqrt(chi2 / dof)
    results.add("birge", "ratio", "Birge ratio, √(χ²/dof)", "", birge, rounding=moved, scale=1.0)


def failed_test(results: Results, level: float) -> Message | None:
    """Return the finding if the test fails."""
    chi2, critical, dof = (
        results.by_name[name].analytic or 0 for name in ("chi2", "chi2_critical", "dof")
    )
    if chi2 <= critical:
        return None
    return message("common.chi2-fails", chi2=chi2, critical=critical, dof=int(dof), level=level)
