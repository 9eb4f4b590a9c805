"""Compute a stored run's references again from its filed cases, and grade it again."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from gumcheck.evidence.laboratory import with_lab_rounding
from gumcheck.files.errors import bad_input
from gumcheck.files.notation import with_method
from gumcheck.grading import tolerances
from gumcheck.grading.answers.accuracy import TIGHT
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import build_question
from gumcheck.grading.checks import planned_checks
from gumcheck.grading.records import judge_all
from gumcheck.loading.cases import Case, case_of_data, load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.protocol import Answer
from gumcheck.record.statements import Stated
from gumcheck.solving.case import as_evaluated, solve_case
from gumcheck.solving.plan import Plan

Pairs = list[tuple[schema.Check, schema.Check | None]]  # as recorded, and as judged again


def rerun(
    record: schema.Record, folder: Path, workers: int | None, progress: Advance
) -> tuple[int, list[str]]:
    """Return how many values were computed again, and a line for each that differs."""
    digits = record.qualification.digits if record.qualification else None
    plan = Plan(record.seed, digits, record.trials, workers)
    z, count = tolerances.multiple(record.method.comparisons), 0
    lines: list[str] = []
    for index, stored in enumerate(record.cases):
        progress(index, stored.id, 0.0)
        case = _filed(stored, record, folder)
        if record.qualification and record.qualification.tool.medium != "workbook":
            case = case.for_tools
        is_edited = case.text.data["problem"] != stored.problem
        differences = ["its problem is not the filed one"] if is_edited else []
        if record.command == "evaluate":
            case = with_lab_rounding(record.laboratory, case)
        if record.qualification:
            pairs = list(_regraded(stored, case, record.qualification.tool, plan, z))
        else:
            pairs, others = _judged(stored, case, plan, z, own=record.command == "validate")
            differences += others
        differences += filter(None, (_difference(old, new) for old, new in pairs))
        count += len(pairs) + len(stored.results)
        lines += (f"{stored.id}: {text}" for text in differences)
    return count, lines


def _filed(stored: schema.Case, record: schema.Record, folder: Path) -> Case:
    """Load a case from the run's folder or, if it is bundled unchanged, from the suite."""
    for name, digest in record.files.items():
        if digest == stored.sha256:
            path = folder / name
            if stored.file.endswith(".json") and (content := path.read_bytes()).startswith(b"{"):
                return case_of_data(json.loads(content))
            return load_case(path)
    bundled = bundled_files().get(stored.id)
    if bundled and (case := load_case(bundled)).text.sha256 == stored.sha256:
        return case
    cause = f"the case '{stored.id}' was not filed with this record"
    raise bad_input(folder, "", cause, "repeat the run without '--format json'")


def _judged(
    stored: schema.Case, case: Case, plan: Plan, z: float, own: bool
) -> tuple[Pairs, list[str]]:
    case = case if own else as_evaluated(case)
    run = solve_case(case, plan.seed, plan.trials, plan.workers, document=not own)
    checks = judge_all(run, planned_checks(run, own), z)
    if not stored.assumptions:  # its version had no true bounds of a worst case
        checks = [check for check in checks if check.role != "bound"]
    others = [f"{check.quantity} is not in the record" for check in checks[len(stored.checks) :]]
    stated = [] if own else _numbers(stored.statements)
    if stated and stated != _numbers(run.results.statements):
        others.append("its statement is not the one that is made now")
    results = run.results.by_name
    for value in stored.results:
        now = results.get(value.name)
        if value.analytic is not None and not (
            now and _is_close(value.analytic, now.analytic, now.rounding + TIGHT * now.scale)
        ):
            others.append(f"{value.name} was {value.analytic}, and is {now and now.analytic}")
    return _paired(stored.checks, checks), others


def _numbers(statements: Sequence[Stated]) -> list[tuple[object, ...]]:
    return [(row.name, row.estimate, row.low, row.high) for row in statements]


def _regraded(
    stored: schema.Case, case: Case, tool: schema.Tool, plan: Plan, z: float
) -> Iterator[tuple[schema.Check, schema.Check | None]]:
    """Grade the values that the tool reported, without running it. Its refusals stand."""
    for method in schema.METHODS:
        checks = [check for check in stored.checks if check.method == method]
        given = [c for c in checks if c.reported is not None or c.status == "pass"]
        if given and not case.file.refusal:
            values = {check.quantity: check.reported for check in given}
            data = case.text.data["problem"]
            question = build_question(case, data, method, tool.conventions, plan, values.keys())
            regraded = grade(question, Answer(id="", results=values), plan.digits, z)
            yield from _paired(given, regraded)


def _paired(old: Sequence[schema.Check], new: Sequence[schema.Check]) -> Pairs:
    """Pair the checks by quantity and, where a case checks one twice, in order."""
    waiting: dict[str, list[schema.Check]] = {}
    for check in reversed(new):
        waiting.setdefault(check.quantity, []).append(check)
    return [(c, waiting[c.quantity].pop() if waiting.get(c.quantity) else None) for c in old]


def _difference(old: schema.Check, new: schema.Check | None) -> str:
    name = with_method(old.quantity, old.method)
    if new is None:
        return f"{name} is no longer checked"
    # A reference that is itself numerical may move within its error; an analytic one may not.
    slack = new.tolerance * (1 if new.reference_origin else 1e-3)
    slack += sum(comparison.basis.get("arithmetic", 0.0) for comparison in new.comparisons[:1])
    if not _is_close(old.reference, new.reference, slack):
        return f"the reference of {name} was {old.reference}, and is {new.reference}"
    if old.status != new.status or old.published != new.published:
        return f"{name} is recorded as {old.status}, and is graded {new.status}"
    return ""


def _is_close(old: float | None, new: float | None, slack: float) -> bool:
    if old is None or new is None:
        return old == new
    return math.isclose(old, new, rel_tol=1e-12, abs_tol=slack)
