"""A run's summary and a problem's results as plain text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from gumcheck.files.notation import plural, with_method
from gumcheck.grading.causes import Cause, causes
from gumcheck.grading.changes import Change, Difference
from gumcheck.record.schema import Case, Check, Mistake, Record, Reproducer
from gumcheck.rendering import audit, summary, tool_checks, traceability, workbook
from gumcheck.rendering.causes import title
from gumcheck.rendering.evaluation import assumptions_table, notes_by_section, outcome
from gumcheck.rendering.explanations import failures
from gumcheck.rendering.numbers import unaligned
from gumcheck.rendering.scales import CheckScale
from gumcheck.rendering.tables import ShownTable, results_table, shown_table
from gumcheck.rendering.wording import say, sentence

_MOST_FAILURES, _STDERR_LINES = 10, 4


def run_summary(record: Record) -> Iterator[str]:
    """Yield the failures, the counts by status, and the verdict last. An audit's comes first."""
    if record.audit:
        yield summary.verdict_line(record)
        yield from audit.terminal_lines(record.audit)
        return
    if record.qualification:
        tool = record.qualification.tool
        name = f"{tool.name} {tool.version}".strip()
        yield f"{name}. {tool_checks.accuracy_statement(record.qualification)}."
        if tool.calculated_by:
            yield f"Calculated by {workbook.recalculated(record.qualification)}"
        yield from qualification_failures(record.cases, record.qualification.mistakes)
        if record.qualification.workbook:
            yield from workbook.terminal_lines(record.qualification.workbook)
        yield from (f"note  {text}" for text in record.qualification.notes)
        if fewer := record.qualification.fewer_digits:
            yield f"digits  {tool_checks.digits_advice(fewer, tool.medium)}"
    else:
        yield from failure_lines(record)
    for case in record.cases:
        if case.counts["fail"] or not case.bundled:
            yield from (f"warning  {case.id}: {text}" for text in case.warnings)
        analytic = (check for check in case.checks if check.method != "monte-carlo")
        digits = [check.correct_digits for check in analytic if check.correct_digits is not None]
        if digits and case.source and not case.bundled:
            yield f"{case.id}: {min(digits):.1f} correct digits or more"
        if not case.checks:
            yield f"not checked  {case.id}: no result could be compared with its simulation"
    if record.qualification and record.qualification.fresh:
        yield f"--fresh {record.qualification.fresh} --seed {record.seed} gives the same problems."
    yield from traceability.terminal_lines(record)
    if record.detection:
        yield summary.detection_statement(record)
    yield from _count_lines(record)
    yield summary.verdict_line(record)


def _count_lines(record: Record) -> Iterator[str]:
    weak = record.weak_counts
    if cases := [case.id for case in record.cases if any(check.weak for check in case.checks)]:
        yield f"† marks a check in {_first_few(cases)}. {say('pages.weak')}"
    yield ", ".join(
        f"{count - weak[status]} {status}" + f", {weak[status]} {status}†" * bool(weak[status])
        for status, count in record.counts.items()
    )


def failure_lines(record: Record, word: str = "fail") -> Iterator[str]:
    failed = [(c, check) for c in record.cases for check in c.checks if check.status == "fail"]
    for case, check in failed[:_MOST_FAILURES]:
        yield f"{word}  {case.id}  {check.quantity}: {why(check)}"
    if len(failed) > _MOST_FAILURES:
        yield f"and {len(failed) - _MOST_FAILURES} more"


def why(check: Check) -> str:
    """Say what stands behind a status other than pass."""
    if check.method:
        return tool_checks.what_went_wrong(check)
    return " ".join(failures(check, CheckScale(check).amount)) or check.explanation


def qualification_failures(cases: Sequence[Case], mistakes: Mapping[str, Mistake]) -> Iterator[str]:
    """Yield a line for each answer that went wrong, with standard error; then the diagnosis."""
    wrong = [(case, reproducer) for case in cases for reproducer in _distinct(case.reproducers)]
    for case, reproducer in wrong[:_MOST_FAILURES]:
        method, status = reproducer.check.method, reproducer.check.status
        first, *others = (c for c in case.checks if (c.method, c.status) == (method, status))
        more = f" and {len(others)} more" * bool(others)
        where = f"; {first.where}" * bool(first.where) + f"; {first.label}" * case.packed
        yield f"{status}  {case.id}  {first.quantity}{more} ({method}{where}): {why(first)}"
        for line in reproducer.stderr.splitlines()[-_STDERR_LINES:]:
            yield f"  stderr: {line[:200]}"
    if len(wrong) > _MOST_FAILURES:
        yield f"and {len(wrong) - _MOST_FAILURES} more in the report"
    for cause in causes(cases, mistakes):
        yield from _cause_lines(cause)


def _cause_lines(cause: Cause) -> Iterator[str]:
    failed = plural(len(cause.checks), "failed check")
    where = _first_few(cause.cases)
    if mistake := cause.mistake:
        yield f"diagnosis  {mistake.id} matches {failed}: {mistake.title}"
        yield f"  {mistake.clause}. {mistake.fix}"
    elif cause.id == "wrong":
        yield f"diagnosis  no catalogued mistake matches {failed}, in {where}"
    else:
        yield f"diagnosis  {plural(len(cause.checks), 'check')}, in {where}: {title(cause)}"


def _first_few(names: list[str]) -> str:
    return ", ".join([*names[:3], "…"] if names[3:] else names)


def _distinct(reproducers: Sequence[Reproducer]) -> Iterable[Reproducer]:
    """Return the first of each method and status."""
    first: dict[object, Reproducer] = {}
    for reproducer in reproducers:
        first.setdefault((reproducer.check.method, reproducer.check.status), reproducer)
    return first.values()


def difference(compared: Difference, most: int | None = _MOST_FAILURES) -> Iterator[str]:
    """List what changed: what got worse in full, and ``most`` of the rest."""
    shown = {"other": compared.other[:most], "better": compared.better[:most]}
    for word, changes in (shown | {"worse": compared.worse}).items():
        yield from (f"{word}  {changed(change)}" for change in changes)
    yield from map(sentence, compared.remarks)
    yield (
        f"Against the earlier run: {len(compared.worse)} worse, {len(compared.better)} better, "
        f"{len(compared.other)} new or otherwise changed, {compared.unchanged} unchanged."
    )


def objections(objected: Sequence[str], most: int | None = _MOST_FAILURES) -> Iterator[str]:
    yield from (f"Not accepted under --strict: {text}." for text in objected[:most])
    if more := len(objected) - len(objected[:most]):
        yield f"and {more} more"


def changed(change: Change) -> str:
    case, method, quantity, _ = change.key
    what = with_method(quantity, method)
    statuses = f"{change.old or 'absent'} -> {change.new or 'absent'}"
    return f"{case}  {what}: {statuses}" + f"; {change.detail}" * bool(change.detail)


def comparison(records: Sequence[Record]) -> Iterator[str]:
    """Tabulate several tools by feature."""
    tools = [record.qualification.tool for record in records if record.qualification]
    rows = [
        [f.kind, f.method, f.name, *(t.text for t in f.tallies)]
        for f in tool_checks.features(records)
    ]
    if any(departing := [traceability.contradicting_conventions(record) for record in records]):
        rows.append(["Departs from a guide", "", "", *(text or "–" for text in departing)])
    if any(tool.other_conventions for tool in tools):
        rows.append(["Also declares", "", "", *map(tool_checks.also_declared, tools)])
    covers = ("in part: " * record.partial + summary.extent(record) for record in records)
    rows.append(["Covers", "", "", *covers])
    rows.append(["Verdict", "", "", *(record.verdict for record in records)])
    columns = ["Kind", "Method", "Feature", *(f"{tool.name} {tool.version}" for tool in tools)]
    yield from table_lines(ShownTable("Checks by feature", columns, list(map(unaligned, rows))))
    if not summary.are_comparable(records):
        yield "The runs differ in their cases or their required accuracy."


def evaluation(case: Case, seed: int, all_results: bool = False) -> Iterator[str]:
    """Yield what page one has, and the budget; then the detail."""
    yield case.title
    yield f"{case.trials} trials, seed {seed}" if case.trials else "Analytic only"
    by_role = {
        role: [t for t in case.tables if t.role == role] for role in ("result", "budget", "")
    }
    for quantity, result, coverage, basis in (row for t in by_role["result"] for row in t.rows):
        yield from ("", f"{quantity}: {result}", f"  {coverage}.", f"  {basis}")
    check, notes = outcome(case), notes_by_section(case)
    yield from ("", f"Monte Carlo check: {check.word}", f"  {check.text}")
    yield from remarks("Warning", case.warnings)
    yield from remarks("Note", notes.pop("summary", []))
    budgets, others = (map(shown_table, by_role[role]) for role in ("budget", ""))
    for table in (*budgets, assumptions_table(case), *others):
        yield from ("", *table_lines(table))
    if notes:
        yield from ("", "How it was worked out")
        yield from (f"  {text}" for section in notes.values() for text in section)
    yield ""
    yield from table_lines(results_table(case)) if all_results else ["--all lists every result."]


def remarks(word: str, texts: Iterable[str]) -> Iterator[str]:
    """Yield each warning or note after that word, with its further lines indented."""
    return (f"{word}: {text}".replace("\n", "\n  ") for text in texts)


def table_lines(table: ShownTable) -> Iterator[str]:
    """Pad the columns with spaces. No line is cut or wrapped, whatever the terminal's width."""
    rows = [[" " * c.indent + c.text.replace("\n", "; ") for c in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
    widths = [min(width, 60) for width in widths]
    yield table.title
    for row in (table.columns, ["-" * width for width in widths], *rows):
        yield "  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)).rstrip()
