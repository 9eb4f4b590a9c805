"""Write the finished sentences and tables into a new record, beside their codes and data.

Pages show these, so a stored record reads the same whatever becomes of the catalogue.
"""

from collections.abc import Iterator, Mapping, Sequence

from gumcheck.files.notation import heading
from gumcheck.grading.changes import Change, Difference, Outcomes
from gumcheck.kinds.common.statements import factor_text
from gumcheck.record.evidence import Baseline, Changed
from gumcheck.record.schema import Case, DataTable, Qualification, Record
from gumcheck.record.statements import Assumption, Budget, Stated
from gumcheck.rendering.wording import of_kind, sentence

_OF_VARIANCES = {
    "input": "Input",
    "estimate": "Estimate",
    "distribution": "Distribution",
    "u": "u",
    "unit": "Unit",
    "dof": "dof",
    "sensitivity": "Sensitivity",
    "contribution": "Contribution",
    "share": "Share of variance / %",
}
_OF_LIMITS = {
    "input": "Input",
    "estimate": "Estimate",
    "limit": "Limit of error",
    "unit": "Unit",
    "sensitivity": "Sensitivity",
    "contribution": "Contribution",
    "share": "Share of the limit / %",
}


def worded(record: Record) -> Record:
    """Return the record with the words of every case, and of its qualification."""
    cases = list(map(_worded, record.cases))
    qualification = record.qualification and _qualification(record.qualification)
    return record.model_copy(update={"cases": cases, "qualification": qualification})


def as_baseline(old: Outcomes, difference: Difference) -> Baseline:
    """Put the difference into the form that the new run's record holds."""
    tool = old.qualification and old.qualification.tool
    return Baseline(
        id=old.id,
        created=old.created,
        tool=f"{tool.name} {tool.version}".strip() if tool else "",
        worse=list(map(_as_stored, difference.worse)),
        better=list(map(_as_stored, difference.better)),
        other=list(map(_as_stored, difference.other)),
        unchanged=difference.unchanged,
        remarks=list(map(sentence, difference.remarks)),
    )


def method_of(case: Case) -> list[str]:
    """Return the paragraphs on the method of a case's kind. An early worst case had no bound."""
    return of_kind(case.kind, "method", bounded=bool(case.assumptions)).splitlines()


def _worded(case: Case) -> Case:
    statement = [_statement_table(case.statements)] if case.statements else []
    update: dict[str, object] = {
        "notes": list(map(sentence, case.note_codes)),
        "warnings": list(map(sentence, case.warning_codes)),
        "assumptions": list(map(_assumption, case.assumptions)),
        "tables": [*map(_budget_table, case.budgets), *case.tables, *statement],
        "figures": [
            figure.model_copy(update={"caption": sentence(figure.caption_code)})
            for figure in case.figures
        ],
    }
    if case.equations:
        update |= {"method": method_of(case), "unsimulated": of_kind(case.kind, "unsimulated")}
    return case.model_copy(update=update)


def _qualification(qualification: Qualification) -> Qualification:
    if book := qualification.workbook:
        book = book.model_copy(update={"advice": list(map(sentence, book.advice_codes))})
    notes = list(map(sentence, qualification.note_codes))
    return qualification.model_copy(update={"notes": notes, "workbook": book})


def _as_stored(change: Change) -> Changed:
    case, method, quantity, _ = change.key
    old, new, detail = change.old, change.new, change.detail
    return Changed(case=case, method=method, quantity=quantity, old=old, new=new, detail=detail)


def _assumption(assumption: Assumption) -> Assumption:
    claim, finding = sentence(assumption.claim_code), sentence(assumption.finding_code)
    return assumption.model_copy(update={"claim": claim, "finding": finding})


def _statement_table(statements: Sequence[Stated]) -> DataTable:
    rows = [
        [row.name, sentence(row.quoted), sentence(row.meaning), " ".join(map(sentence, row.basis))]
        for row in statements
    ]
    columns = ["Quantity", "Result", "Coverage", "Basis"]
    return DataTable(title="Result", columns=columns, rows=rows, role="result")


def _budget_table(budget: Budget) -> DataTable:
    columns = _OF_LIMITS if budget.adds == "limits" else _OF_VARIANCES
    columns = columns | {"contribution": heading(columns["contribution"], budget.total.unit)}
    return DataTable(
        title=sentence(budget.title),
        columns=list(columns.values()),
        rows=[[row.get(key, "") for key in columns] for row in _budget_rows(budget)],
        role="budget",
        name=budget.name,
        unit=budget.total.unit,
        keys=list(columns),
    )


def _budget_rows(budget: Budget) -> Iterator[Mapping[str, str | float | None]]:
    total = budget.total
    yield from (vars(term) | {"input": term.source, "limit": term.u} for term in budget.terms)
    if budget.correlation != "":
        yield {"input": "Correlation terms", "share": budget.correlation}
    yield {
        "input": "First-order limit" if budget.adds == "limits" else "Combined",
        "estimate": total.estimate,
        "unit": total.unit,
        "dof": total.dof,
        "contribution": total.u,
        "share": 100.0 if total.u else None,
    }
    if total.U is not None:
        label = "Expanded" if total.k is None else f"Expanded, k = {factor_text(total.k)}"
        yield {"input": label, "contribution": total.U}
