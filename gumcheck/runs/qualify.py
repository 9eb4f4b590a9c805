"""Ask a tool, grade its answers, and hold them against a baseline."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gumcheck.evidence import store
from gumcheck.grading import changes, tolerances, verdicts
from gumcheck.grading.answers.accuracy import TIGHT
from gumcheck.grading.answers.detection import MISTAKES, answered, detection
from gumcheck.grading.answers.grader import Grader, not_simulated, self_check_of, simulated_values
from gumcheck.grading.records import assemble
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import Case
from gumcheck.progress import Watcher
from gumcheck.record.schema import Qualification, Record
from gumcheck.rendering.worded import as_baseline, worded
from gumcheck.rendering.wording import of_kind
from gumcheck.runs.examiners.base import Examiner
from gumcheck.runs.examiners.process import ProcessExaminer
from gumcheck.runs.output import Finished, Output
from gumcheck.solving.fresh import default_seed
from gumcheck.solving.plan import Plan
from gumcheck.solving.reuse import keeping_solutions
from gumcheck.tools.base import Tool
from gumcheck.tools.process.tool import ProcessTool


@keeping_solutions()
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
    examiner = examiner_for(tool, named, plan)
    cases = examiner.cases
    if earlier:
        earlier.require_overlap("qualify", [case.file.id for case in cases])
    record = graded(examiner, output.watcher)
    if earlier is None:
        return output.file(record, cases, tool=tool.files)
    difference = changes.compare_runs(earlier, changes.outcomes_of(record))
    record = record.model_copy(update={"baseline": as_baseline(earlier, difference)})
    done = output.file(record, cases, tool=tool.files, baseline=filed)
    objections = verdicts.objections(changes.outcomes_of(done.record), difference) if strict else []
    return replace(done, difference=difference, objections=objections)


def seed_for(given: int | None, fresh: int, baseline: Path | None) -> int:
    """Choose the seed. Fresh problems are the baseline's own: new ones could not have got worse."""
    if given is None and fresh and baseline:
        given = store.read_outcomes(baseline).seed_of_fresh
    return default_seed(fresh) if given is None else given


def examiner_for(tool: Tool, named: Sequence[Case], plan: Plan) -> Examiner:
    """Return the tool's examiner. The libraries for sheets are loaded only if they are needed."""
    if isinstance(tool, ProcessTool):
        return ProcessExaminer(tool, named, plan)
    from gumcheck.runs.examiners.answer_sheet import SheetExaminer
    from gumcheck.tools.answer_sheet.tool import SheetTool

    if isinstance(tool, SheetTool):
        return SheetExaminer(tool, named, plan)
    from gumcheck.runs.examiners.workbook import WorkbookExaminer
    from gumcheck.tools.workbook.tool import WorkbookTool

    assert isinstance(tool, WorkbookTool)
    return WorkbookExaminer(tool, named, plan)


def graded(examiner: Examiner, watcher: Watcher) -> Record:
    """Ask and grade. Grading waits for the last answer: the multiple depends on their number."""
    cases, plan = examiner.cases, examiner.plan
    with watcher.progress(len(cases) + 1) as advance:
        asked = examiner.ask(advance)
        advance(len(cases), "diagnosis", 0.0)
        comparisons = simulated_values(asked)
        z, tool = tolerances.multiple(comparisons), examiner.tool.described()
        review = examiner.review([[e.graded(plan.digits, z) for e in of_case] for of_case in asked])
        grader = Grader(review.again, plan, z)
        marked = grader.cases(review.graded)
        named = {name for case in marked for check in case.checks for name in check.diagnosis}
        qualification = Qualification(
            tool=tool,
            digits=plan.digits,
            tight=TIGHT,
            fresh=plan.fresh,
            mistakes={name: mistake for name, mistake in MISTAKES.items() if name in named},
            cells=list(review.cells),
            workbook=review.workbook,
            note_codes=list(review.notes),
            not_simulated=not_simulated(cases, tool),
            fewer_digits=grader.fewer_digits(),
            subjects={kind: of_kind(kind, "subject") for kind in KINDS},
        )
        record = assemble(
            cases, marked, plan.seed, plan.trials, "qualify", comparisons, qualification
        )
        update = {
            "detection": detection(answered(grader.graded), plan.digits, z),
            "standing": self_check_of(cases, review.graded, plan),
        }
    return worded(verdicts.decided(record.model_copy(update=update)))
