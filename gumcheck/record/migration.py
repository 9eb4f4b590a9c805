"""Give the cases of an earlier record the fields that their version did not store.

Such a record has their meaning only in its names and headings, so this module alone reads those.
"""

import re

from gumcheck.record.roles import Role
from gumcheck.record.schema import Case, Check, DataTable, FirstOrder, Record

_UNCERTAINTY = re.compile(r"(.*\.)?(u|U|sd|u_\w+)")
_KEYS = {"Limit of error": "limit", "Share of variance": "share", "Share of the limit": "share"}


def upgraded(record: Record) -> Record:
    """Return the record with every case as this version would hold it, as far as pages need."""
    cases = [c if "budgets" in c.model_fields_set else _upgraded(c) for c in record.cases]
    return record.model_copy(update={"cases": cases})


def was_asked_by_its_name(quantity: str, role: str | None) -> bool:
    """Tell whether an earlier version took a contribution to an output `r` for a correlation."""
    return role is None and quantity.startswith("r.contribution.")


def _upgraded(case: Case) -> Case:
    tables = [_with_keys(table) if table.role == "budget" else table for table in case.tables]
    tables = list(map(_with_units, tables))
    if any(table.role == "result" for table in tables):
        others = [index for index, table in enumerate(tables) if not table.role]
        for index in others if case.kind in ("model", "accuracy-class") else ():
            section = "class" if index == others[-1] else "characteristics"
            section = "validation" if case.kind == "model" else section
            tables[index] = tables[index].model_copy(update={"section": section})
    update = {
        "tables": tables,
        "inputs": [
            table.model_copy(update={"section": "inputs"}) if table.title == "Inputs" else table
            for table in map(_with_units, case.inputs)
        ],
        "reproducers": [
            failure.model_copy(update={"inputs": list(map(_with_units, failure.inputs))})
            for failure in case.reproducers
        ],
        "checks": list(map(_with_role, case.checks)),
        "first_order": _first_order(case) if case.kind == "model" else {},
    }
    return case.model_copy(update=update)


def _with_units(table: DataTable) -> DataTable:
    if table.columns == ["Input", "Value", "Unit"]:
        return table.model_copy(update={"keys": ["input", "value", "unit"]})
    if table.keys or "Unit" not in table.columns:
        return table
    return table.model_copy(update={"unit_column": table.columns.index("Unit")})


def _with_keys(table: DataTable) -> DataTable:
    headings = [heading.partition(" / ")[0] for heading in table.columns]
    unit = table.columns[-2].partition(" / ")[2] if table.columns[1:] else ""
    update = {
        "name": table.title.removeprefix("Budget of ").removeprefix("Budget: "),
        "unit": unit[1:-1] if "/" in unit else unit,
        "keys": [_KEYS.get(heading, heading.lower()) for heading in headings],
    }
    return table.model_copy(update=update)


def _with_role(check: Check) -> Check:
    """Mark a tool's wrong uncertainty as one: page one says so."""
    role: Role = "u"
    is_wrong = check.status == "fail" and _UNCERTAINTY.fullmatch(check.quantity)
    return check.model_copy(update={"role": role}) if is_wrong else check


def _first_order(case: Case) -> dict[str, FirstOrder]:
    values = {value.name: value for value in case.results}
    outcomes: dict[str, FirstOrder] = {}
    for name in case.problem.get("outputs", ()) if case.trials else ():
        u, U, flag = (values.get(f"{name}.{key}") for key in ("u", "U", "validated"))
        if flag and not flag.monte_carlo:
            outcomes[name] = "refuted"
        elif U and U.analytic is None:
            outcomes[name] = "declined"
        elif flag:
            outcomes[name] = "validated"
        elif u and (u.analytic or u.monte_carlo):
            outcomes[name] = "undecided"
    return outcomes
