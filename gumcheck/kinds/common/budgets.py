"""An uncertainty budget, with the same columns for every kind (JCGM 100 5.1.3, 7.2.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.kinds.common.statements import factor_text
from gumcheck.record.schema import DataTable

Cell = str | float | None  # "" where a column does not apply; None where its value is undefined


@dataclass(frozen=True)
class Term:
    """One source of uncertainty. ``u`` is in ``unit``, and ``contribution`` in the result's."""

    source: str
    distribution: str
    u: float | None
    unit: str
    sensitivity: float | None
    contribution: float | None
    dof: Cell = math.inf
    estimate: Cell = 0.0


@dataclass(frozen=True)
class Total:
    """The result that the terms add up to."""

    estimate: Cell
    u: float | None
    unit: str
    k: float | None
    U: float | None
    dof: Cell = ""


def table(title: str, terms: Sequence[Term], total: Total, correlated: bool = False) -> DataTable:
    """With ``correlated``, a row takes the share of the variance that the covariances have."""
    rows: list[list[Cell]] = [
        [
            *(t.source, t.estimate, t.distribution, t.u, t.unit, _dof(t.dof)),
            *(t.sensitivity, t.contribution, _share(t.contribution, total.u)),
        ]
        for t in terms
    ]
    if correlated:
        squares = _share(math.hypot(*(term.contribution or 0.0 for term in terms)), total.u)
        rows.append(["Correlation terms", *[""] * 7, None if squares is None else 100 - squares])
    whole = _share(total.u, total.u)
    rows.append(
        ["Combined", total.estimate, "", "", total.unit, _dof(total.dof), "", total.u, whole]
    )
    if total.U is not None:
        label = "Expanded" if total.k is None else f"Expanded, k = {factor_text(total.k)}"
        rows.append([label, *[""] * 6, total.U, ""])
    columns = ["Input", "Estimate", "Distribution", "u", "Unit", "dof", "Sensitivity"]
    columns += [heading("Contribution", total.unit), "Share of variance / %"]
    return DataTable(title=title, columns=columns, rows=rows, role="budget")


def heading(name: str, unit: str) -> str:
    """A column's heading: the quantity over its unit."""
    if not unit:
        return name
    return f"{name} / ({unit})" if "/" in unit else f"{name} / {unit}"


def _share(part: float | None, u: float | None) -> float | None:
    return 100 * (part / u) ** 2 if u and part is not None else None


def _dof(dof: Cell) -> Cell:
    return "∞" if dof == math.inf else dof
