"""A run's summary and a problem's results as plain text."""

from collections.abc import Iterator

from gumcheck.record.schema import Case, Record
from gumcheck.rendering import summary
from gumcheck.rendering.explanations import failures
from gumcheck.rendering.scales import CheckScale
from gumcheck.rendering.tables import ShownTable, results_table, shown_table

_MOST_FAILURES = 10


def run_summary(record: Record) -> Iterator[str]:
    """Failures, the counts by status, and the verdict last."""
    yield from failure_lines(record)
    for case in record.cases:
        if case.counts["fail"] or not case.bundled:
            yield from (f"warning  {case.id}: {text}" for text in case.warnings)
        if digits := [c.correct_digits for c in case.checks if c.correct_digits is not None]:
            yield f"{case.id}: {min(digits):.1f} correct digits or more"
        if not case.checks:
            yield f"not checked  {case.id}: no result could be compared with its simulation"
    yield ", ".join(f"{count} {status}" for status, count in record.counts.items())
    yield f"{record.verdict.upper()}: {summary.headline(record)}"


def failure_lines(record: Record, word: str = "fail") -> Iterator[str]:
    failed = [(c, check) for c in record.cases for check in c.checks if check.status == "fail"]
    for case, check in failed[:_MOST_FAILURES]:
        reasons = " ".join(failures(check, CheckScale(check).amount))
        yield f"{word}  {case.id}  {check.quantity}: {reasons}"
    if len(failed) > _MOST_FAILURES:
        yield f"and {len(failed) - _MOST_FAILURES} more"


def evaluation(case: Case, seed: int) -> Iterator[str]:
    """The results, the budget and the notes."""
    yield case.title
    yield f"{case.trials} trials, seed {seed}" if case.trials else "Analytic only"
    for table in (results_table(case), *map(shown_table, case.tables)):
        yield ""
        yield from table_lines(table)
    for note in case.notes:
        yield f"\nNote: {note}"


def table_lines(table: ShownTable) -> Iterator[str]:
    """Columns padded with spaces. No line is cut or wrapped, whatever the terminal's width."""
    rows = [[" " * c.indent + c.text.replace("\n", "; ") for c in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
    widths = [min(width, 60) for width in widths]
    yield table.title
    for row in (table.columns, ["-" * width for width in widths], *rows):
        yield "  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)).rstrip()
