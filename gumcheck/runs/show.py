"""A case as text."""

from collections.abc import Iterator

from gumcheck.files.errors import bad_input
from gumcheck.loading.bibliography import cite
from gumcheck.loading.cases import Case, load_case
from gumcheck.loading.schema import Check
from gumcheck.loading.selection import select_one
from gumcheck.record.schema import DataTable
from gumcheck.rendering.tables import shown_table
from gumcheck.rendering.terminal import table_lines


def show(case: str, as_toml: bool) -> list[str]:
    loaded = load_case(select_one(case))
    if as_toml and not loaded.text.text:
        raise bad_input(case, "", "it is not a TOML case", "leave out --toml")
    with loaded.errors_at("problem"):
        return [loaded.text.text.rstrip("\n")] if as_toml else list(_lines(loaded))


def _lines(case: Case) -> Iterator[str]:
    file = case.file
    yield f"{file.id} ({file.kind}): {file.title}"
    if file.source:
        yield f"Source: {cite(file.source).text} {file.source.clause}".rstrip()
    yield from filter(None, (file.source and file.source.provenance, file.description, file.cost))
    yield "\nModel"
    yield from (f"  {equation.text}" for equation in case.problem.equations())
    checks = [_checks(file.checks)] if file.checks else []
    for table in (*case.problem.input_tables(case.units), *checks):
        yield ""
        yield from table_lines(shown_table(table))
    if not file.checks:
        yield "\nNo checks are listed: each analytic result is compared with its simulation."
    yield from (f"\nRemark on {remark.where}: {remark.text}" for remark in file.remarks)


def _checks(checks: list[Check]) -> DataTable:
    rows: list[list[str | float | None]] = [
        [check.quantity, check.published or "", check.where, _claim(check)] for check in checks
    ]
    return DataTable(title="Checks", columns=["Quantity", "Published", "Where", "Claim"], rows=rows)


def _claim(check: Check) -> str:
    if check.erratum:
        return f"erratum: should be {check.erratum.correction}"
    return "rounding" if check.rounding else "open" if check.open else ""
