"""Ask a tool, grade its answers, and hold them against a baseline."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gumcheck.evidence import store
from gumcheck.grading import changes, tolerances, verdicts
from gumcheck.grading.answers.accuracy import TIGHT
from gumcheck.grading.answers.detection import MISTAKES, detection
from gumcheck.grading.answers.grader import Grader, not_simulated, self_check_of, simulated_values
from gumcheck.grading.records import assemble
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import Case
from gumcheck.progress import Watcher
from gumcheck.record.schema import Qualification, Record
from gumcheck.rendering.worded import worded
from gumcheck.runs.output import Finished, Output
from gumcheck.solving.fresh import default_seed
from gumcheck.solving.plan import Plan
from gumcheck.tools.base import Tool


def qualify(
    tool: Tool,
    named: Sequence[Case],
    plan: Plan,
    output: Output,
    baseline: Path | None = None,
    strict: bool = False,
) -> Finished:
    earlier = store.read_outcomes(baseline) if baseline else None
    filed = {store.RECORD: store.record_in(baseline).read_bytes()} if baseline else {}
    cases, plan = tool.problems(named, plan)
    if earlier:
        earlier.require_overlap("qualify", [case.file.id for case in cases])
    record = graded(tool, cases, plan, output.watcher)
    if earlier is None:
        return output.file(record, cases, tool=tool.files)
    difference = changes.compare_runs(earlier, changes.outcomes_of(record))
    record = record.model_copy(update={"baseline": changes.as_baseline(earlier, difference)})
    done = output.file(record, cases, tool=tool.files, baseline=filed)
    objections = verdicts.objections(changes.outcomes_of(done.record), difference) if strict else []
    return replace(done, difference=difference, objections=objections)


def seed_for(given: int | None, fresh: int, baseline: Path | None) -> int:
    """Fresh problems are the baseline's own: new ones could never be found to have got worse."""
    if given is None and fresh and baseline:
        given = store.read_outcomes(baseline).seed_of_fresh
    return default_seed(fresh) if given is None else given


def graded(tool: Tool, cases: Sequence[Case], plan: Plan, watcher: Watcher) -> Record:
    """Grading waits for the last answer, since the multiple depends on how many were simulated."""
    with watcher.progress(len(cases) + 1) as advance:
        answers = tool.answer(cases, plan, advance)
        advance(len(cases), "diagnosis", 0.0)
        comparisons = simulated_values(answers.exchanges)
        grader = Grader(answers.again, plan, tolerances.multiple(comparisons))
        marked = grader.cases(answers.exchanges)
        named = {name for case in marked for check in case.checks for name in check.diagnosis}
        qualification = Qualification(
            tool=answers.tool,
            digits=plan.digits,
            tight=TIGHT,
            fresh=plan.fresh,
            mistakes={name: mistake for name, mistake in MISTAKES.items() if name in named},
            cells=list(answers.cells),
            workbook=answers.workbook,
            notes=list(answers.notes),
            not_simulated=not_simulated(cases, answers.tool),
            fewer_digits=grader.fewer_digits(),
            subjects={name: kind.SUBJECT for name, kind in KINDS.items()},
        )
        record = assemble(
            cases, marked, plan.seed, plan.trials, "qualify", comparisons, qualification
        )
        update = {
            "detection": detection(grader.answered, plan.digits, record.method.multiple),
            "standing": self_check_of(cases, answers.exchanges, marked, plan),
        }
    return worded(verdicts.decided(record.model_copy(update=update)))
