"""A record's checks and budgets as pandas tables. Import it only when one is wanted."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from gumcheck.record.audit import Audit

if TYPE_CHECKING:
    from gumcheck.record.schema import Case, DataTable

_TEXTS = ("quantity", "label", "unit", "method", "feature", "status")
_NUMBERS = (
    *("analytic", "monte_carlo", "corners", "standard_error", "published"),
    *("reference", "reported", "tolerance", "correct_digits"),
)
_REMARKS = ("weak", "printed", "diagnosis", "where", "explanation")
_OF_FINDINGS = (
    *("cell", "severity", "step", "code", "text", "label", "formula", "effect"),
    *("typed", "proof_cell", "gives", "should", "same_as", "key", "answer", "reason"),
)
_OF_TERMS = ("budget", "budget_label", "cell", "label", "distribution", "contribution", "dof")


def checks(cases: Sequence["Case"]) -> pd.DataFrame:
    """Return a row for each check. The columns are the same for every command."""
    rows = [
        dict(check)
        | {"case": case.id, "kind": case.kind, "diagnosis": " ".join(check.diagnosis)}
        | {"corners": None, "monte_carlo": None}
        | {"corners" if check.corners else "monte_carlo": check.monte_carlo}
        for case in cases
        for check in case.checks
    ]
    frame = pd.DataFrame(rows, columns=["case", "kind", *_TEXTS, *_NUMBERS, *_REMARKS])
    return frame.astype(dict.fromkeys(_NUMBERS, float) | {"weak": bool})


def budgets(cases: Sequence["Case"]) -> pd.DataFrame:
    """Return a row for each row of each budget, its totals included."""
    rows = [
        {"case": case.id, "budget": table.name}
        | dict(zip(table.keys, row, strict=True))
        | {"contribution_unit": table.unit}
        for case in cases
        for table in case.tables
        if table.role == "budget"
        for row in table.rows
    ]
    return _numeric(pd.DataFrame(rows), ("case", "budget", "input", "unit", "contribution_unit"))


def findings(audit: Audit) -> pd.DataFrame:
    """Return a row for each finding, with its proof and its answer."""
    rows = []
    for finding in audit.findings:
        row = dict(finding) | dict(finding.answered or {}) | {"code": finding.message.code}
        if proof := finding.proof:
            typed = "; ".join(f"{cell} = {value!r}" for cell, value in proof.typed.items())
            row |= dict(proof) | {"typed": typed, "cell": finding.cell, "proof_cell": proof.cell}
        rows.append(row)
    return pd.DataFrame(rows, columns=list(_OF_FINDINGS)).astype({"effect": float})


def terms(audit: Audit) -> pd.DataFrame:
    """Return a row for each term of each budget, which is named by the cell of its u."""
    rows = [
        vars(term) | {"budget": budget.u, "budget_label": budget.label}
        for budget in audit.budgets
        for term in budget.terms
    ]
    return pd.DataFrame(rows, columns=list(_OF_TERMS)).astype({"contribution": float, "dof": float})


def table(printed: "DataTable") -> pd.DataFrame:
    """Return a table with the headings that the document shows."""
    return _numeric(pd.DataFrame(printed.rows, columns=printed.columns), ())


def _numeric(frame: pd.DataFrame, texts: Sequence[str]) -> pd.DataFrame:
    """Give each column of numbers NaN for its blanks, and infinity for ∞."""
    for name in frame.columns.difference(list(texts)):
        cells = [{"": None, "∞": float("inf")}.get(cell, cell) for cell in frame[name]]
        if not any(isinstance(cell, str) for cell in cells) and set(frame[name]) != {""}:
            frame[name] = pd.Series(cells, dtype=float)
    return frame
