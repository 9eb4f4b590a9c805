"""Which checks agree only because they could hardly have failed."""

from collections.abc import Sequence

from gumcheck.record.schema import Comparison, Status

# The comparisons whose agreement each status stands for.
_CLAIMED: dict[Status, tuple[str, ...]] = {
    "reproduced": ("published",),
    "rounding": ("rounded",),
    "erratum": ("correction",),
    "pass": ("monte-carlo", "closed-form", "tool"),
}


def is_weak(status: Status, comparisons: Sequence[Comparison], scale: float) -> bool:
    """Tell whether both zero and twice the value would have earned the status as well.

    A value near zero is measured by ``scale``, its natural one: a mean of 0 ± 0.01 is a sharp
    check where u is 2. A zero that has no such scale gives nothing to measure by.
    """
    claimed = [c for c in comparisons if c.must_agree and c.of in _CLAIMED.get(status, ())]
    return bool(claimed) and all(
        c.basis.get("arithmetic", 0.0) < max(abs(c.reference), scale) <= c.tolerance
        for c in claimed
    )
