"""What the record says of a workbook, from its graded problems."""

from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.grading.answers.marking import Graded
from gumcheck.grading.workbook.calculation import Calculation
from gumcheck.grading.workbook.first_wrong_cell import first_wrong_cell
from gumcheck.grading.workbook.map_advice import what_it_holds
from gumcheck.record.messages import message
from gumcheck.record.protocol import Answer
from gumcheck.record.workbook import Workbook
from gumcheck.tools.base import Task
from gumcheck.tools.workbook.tool import WorkbookTool
from gumcheck.tools.workbook.untested import cell_roles, untested_cells
from gumcheck.workbook.branch_coverage import BranchCoverage
from gumcheck.workbook.drawing import drawings


@dataclass
class Trial:
    """One problem that was put through the workbook."""

    task: Task
    calculation: Calculation
    graded: Graded

    @property
    def failed(self) -> set[str]:
        return self.graded.having("fail")


def findings(
    tool: WorkbookTool, trials: Sequence[Trial], branches: BranchCoverage, digits: int | None
) -> Workbook:
    """List what was not tried, and diagnose and draw the block that failed first."""
    stored = len(tool.stored.compared)
    agreeing = stored - len(tool.stored.differing)
    if not (trials := [trial for trial in trials if isinstance(trial.graded.answer, Answer)]):
        return Workbook(stored=stored, agreeing=agreeing)
    for trial in trials:
        graded = [trial.calculation.cells[name] for name in trial.graded.having("pass", "fail")]
        branches.follow(graded, trial.calculation.copy.calculated)
    untested = list(branches.unreached())
    is_whole = not tool.graph.unreadable and all(part.what != "indirect" for part in untested)
    copies = [(tool.blocks[trial.task.point], trial.calculation.copy) for trial in trials]
    drawn = next((trial for trial in trials if trial.failed), trials[0])
    own = [trial for trial in trials if trial.task.point == drawn.task.point]
    block = tool.blocks[drawn.task.point]
    roles = cell_roles(block, [trial.calculation.copy for trial in own])
    wrong = [trial for trial in own if trial.failed]
    names = {name for trial in wrong for name in trial.failed}
    results = {name: cell for name, cell in block.result_cells.items() if name in names}
    advice = [
        message("workbook.mapped-wrongly", cell=str(cell), name=name, holds=holds)
        for name, cell in results.items()
        if (holds := what_it_holds(name, [trial.graded for trial in wrong]))
    ]
    first = None
    if len(advice) < len(results):
        right = [trial.calculation for trial in own if not trial.failed]
        first = first_wrong_cell([t.calculation for t in wrong], right, {*results.values()}, digits)
    if first:
        roles[first[0]] = "departure"
    copy = drawn.calculation.copy
    return Workbook(
        stored=stored,
        agreeing=agreeing,
        unexercised=[*untested, *untested_cells(tool.blocks, copies, is_whole)],
        departure=first[1] if first else None,
        advice_codes=advice,
        drawn_case=drawn.task.case.file.id,
        drawings=list(drawings(copy.__getitem__, copy.graph.in_use, roles)),
    )
