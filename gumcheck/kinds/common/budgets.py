"""An uncertainty budget, with the same terms for every kind (JCGM 100 5.1.3, 7.2.7)."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gumcheck.record.messages import message
from gumcheck.record.statements import Budget, Entry, Term, Total


def budget(
    name: str,
    terms: Sequence[Term],
    total: Total,
    correlated: bool = False,
    title: str = "common.budget-of",
) -> Budget:
    """Put a budget together, with each term's share of the variance.

    With ``correlated``, the covariances have the rest. ``title`` is a code that takes ``name``.
    """
    correlation: Entry = ""
    if correlated:
        squares = _share(math.hypot(*(term.contribution or 0.0 for term in terms)), total.u)
        correlation = None if squares is None else 100 - squares
    return Budget(
        name=name,
        title=message(title, name=name),
        terms=[replace(term, share=_share(term.contribution, total.u)) for term in terms],
        correlation=correlation,
        total=total,
    )


def _share(part: float | None, u: float | None) -> float | None:
    return 100 * (part / u) ** 2 if u and part is not None else None
