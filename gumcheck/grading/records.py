"""Judge evaluated cases and put the record together."""

import os
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from typing import Literal

from gumcheck import __version__
from gumcheck.files.errors import bad_input
from gumcheck.files.hashes import sha256
from gumcheck.grading import tolerances, verdicts
from gumcheck.grading.checks import PlannedCheck, judge, planned_checks, simulated_comparisons
from gumcheck.grading.refusals import judge_refusal
from gumcheck.grading.requirements import trace
from gumcheck.kinds.base import written
from gumcheck.kinds.common.results import Results
from gumcheck.loading.bibliography import bibliography, cite
from gumcheck.loading.cases import Case
from gumcheck.loading.selection import bundled_files
from gumcheck.record import schema
from gumcheck.record.audit import Audit
from gumcheck.solving.case import Solution

_LIBRARIES = ("numpy", "scipy", "mpmath", "pint", "pydantic")


def build_record(
    runs: Sequence[Solution],
    seed: int,
    command: Literal["validate", "evaluate"] = "validate",
    trials: int | None = None,
) -> schema.Record:
    """Make a run's record. ``evaluate`` compares every result, and not a case's own checks."""
    plans = [planned_checks(run, own=command == "validate") for run in runs]
    comparisons = sum(map(simulated_comparisons, plans))
    multiple = tolerances.multiple(comparisons)
    cases = [
        describe_case(run, judge_all(run, plan, multiple))
        for run, plan in zip(runs, plans, strict=True)
    ]
    return assemble([run.case for run in runs], cases, seed, trials, command, comparisons)


def judge_all(run: Solution, plan: Sequence[PlannedCheck], multiple: float) -> list[schema.Check]:
    """Judge every check. An invalid problem has the one check of its refusal."""
    if run.case.file.refusal:
        return [judge_refusal(run)]
    return [judge(run, planned, multiple) for planned in plan]


def assemble(
    loaded: Sequence[Case],
    cases: list[schema.Case],
    seed: int,
    trials: int | None,
    command: schema.Command,
    comparisons: int,
    qualification: schema.Qualification | None = None,
) -> schema.Record:
    """Build the record of judged cases. ``comparisons`` counts those with sampling error."""
    cited = {work.key: work for work in (cite(c.file.source) for c in loaded if c.file.source)}
    citations = [cited[key] for key in {**bibliography(), **cited} if key in cited]
    conventions = qualification.tool.conventions if qualification else {}
    record = schema.Record(
        format=1,
        command=command,
        verdict="incomplete",
        created=_created(),
        seed=seed,
        trials=trials,
        bundled_cases=len(bundled_files()),
        bundled_sha256=_bundled_sha256(),
        cases_sha256=_hash_of(
            {case.id: case.sha256 for case in cases}
            | {f"{c.id}/{name}": digest for c in cases for name, digest in c.data_files.items()}
        ),
        method=schema.Multiples(
            comparisons=comparisons,
            false_alarm=tolerances.FALSE_ALARM,
            multiple=tolerances.multiple(comparisons),
            source_multiple=tolerances.SOURCE_MULTIPLE,
        ),
        qualification=qualification,
        traceability=[] if command == "evaluate" else trace(cases, conventions),
        environment=_environment(),
        bibliography={citation.key: citation.text for citation in citations},
        cases=cases,
    )
    return verdicts.decided(record)


def audit_record(audit: Audit, seed: int) -> schema.Record:
    """Build the record of an audit. It uses no case, so the keys that describe cases are empty."""
    record = schema.Record(
        format=1,
        command="audit",
        verdict="incomplete",
        created=_created(),
        seed=seed,
        bundled_cases=0,
        bundled_sha256="",
        cases_sha256="",
        method=schema.Multiples(comparisons=0, false_alarm=0, multiple=0, source_multiple=0),
        audit=audit,
        environment=_environment(),
        bibliography={},
        cases=[],
    )
    return verdicts.decided(record)


def describe_case(run: Solution, checks: list[schema.Check], in_full: bool = True) -> schema.Case:
    """Put a case into the record's form.

    Our own results, budgets, figures and warnings are left out without ``in_full``, and from a
    packed case, whose checks say all.
    """
    case, file = run.case, run.case.file
    in_full = in_full and not file.packed
    results = run.results if in_full else Results()
    source = None
    if file.source:
        citation = cite(file.source)
        source = schema.Source(
            reference=citation.key,
            name=citation.name,
            clause=file.source.clause,
            provenance=file.source.provenance,
            part=citation.part if case.bundled else "",
        )
    return schema.Case(
        id=file.id,
        kind=file.kind,
        title=file.title or file.id,
        description=file.description,
        cost=file.cost,
        source=source,
        file=case.text.path.name,
        sha256=case.text.sha256,
        data_files={name: sha256(content) for name, content in case.text.data_files.items()},
        bundled=case.bundled,
        trials=run.trials,
        problem=case.text.data["problem"],
        equations=case.problem.equations() if in_full else [],
        inputs=[*case.problem.input_tables(case.units), *_as_given(case)] if in_full else [],
        budgets=results.budgets,
        tables=results.tables,
        figures=results.figures if file.figures else [],
        note_codes=case.notes + results.notes,
        warning_codes=results.warnings,
        statements=results.statements,
        assumptions=results.assumptions,
        first_order=results.first_order,
        verdict=verdicts.of_case(checks),
        remarks=[schema.Remark(where=r.where, text=r.text) for r in file.remarks],
        results=[result.as_value() for result in results.by_name.values()],
        checks=checks,
        headline=file.headline,
        invalid=bool(file.refusal),
        packed=file.packed,
        features=case.problem.features(),
    )


def _as_given(case: Case) -> list[schema.DataTable]:
    """Tabulate which rows were taken from data files, and what was converted."""
    rows: list[list[str | float | None]] = [list(row) for row in case.text.rows_taken]
    columns = ["Input", "File and column", "Taken"]
    taken = schema.DataTable(title="Rows taken from data files", columns=columns, rows=rows)
    return ([taken] if rows else []) + _as_written(case)


def _as_written(case: Case) -> list[schema.DataTable]:
    steps = case.converted.steps if case.converted else []
    rows: list[list[str | float | None]] = [
        [place, text, written(number), unit]
        for place, text, number, unit in steps
        if text.removeprefix("±").split()[1:] != [unit]
    ]
    columns = ["Input", "Written as", "Taken as", "Unit"]
    table = schema.DataTable(title="Conversions", columns=columns, unit_column=3, rows=rows)
    return [table] if rows else []


@cache
def _bundled_sha256() -> str:
    return _hash_of({name: sha256(path.read_bytes()) for name, path in bundled_files().items()})


@cache
def _environment() -> schema.Environment:
    return schema.Environment(
        gumcheck=__version__,
        python=platform.python_version(),
        platform=f"{platform.system()} {platform.machine()}",
        libraries={name: version(name) for name in _LIBRARIES},
    )


def _hash_of(hashes: dict[str, str]) -> str:
    lines = (f"{digest}  {name}\n" for name, digest in hashes.items())
    return sha256("".join(sorted(lines)).encode())


def _created() -> str:
    return _now().strftime("%Y-%m-%dT%H:%M:%SZ")


def _now() -> datetime:
    """Return the present, or SOURCE_DATE_EPOCH where a reproducible build sets it."""
    if not (epoch := os.environ.get("SOURCE_DATE_EPOCH")):
        return datetime.now(UTC)
    try:
        return datetime.fromtimestamp(int(epoch), UTC)
    except (ValueError, OverflowError, OSError):
        remedy = "set it to whole seconds since 1970, or unset it"
        raise bad_input("SOURCE_DATE_EPOCH", "", f"'{epoch}' is not a time", remedy) from None
