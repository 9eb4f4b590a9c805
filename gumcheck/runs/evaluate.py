"""One problem's statement, budget and results."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from gumcheck.evidence.laboratory import Lab, with_lab_rounding
from gumcheck.grading.records import build_record
from gumcheck.kinds.common.results import Results
from gumcheck.loading.cases import Case
from gumcheck.progress import Watcher
from gumcheck.record.schema import Record
from gumcheck.rendering.terminal import failure_lines
from gumcheck.rendering.worded import worded
from gumcheck.solving.case import as_evaluated, solve_case
from gumcheck.solving.plan import Plan

_WORDS = {"quoted", "meaning", "basis"}


@dataclass(frozen=True)
class Evaluation:
    record: Record
    results: Results

    @property
    def warnings(self) -> list[str]:
        return [*self.record.cases[0].warnings, *failure_lines(self.record, "disagreement")]

    def as_json(self) -> dict[str, Any]:
        [case] = self.record.cases
        return {
            "statements": [row.model_dump(exclude=_WORDS) for row in case.statements],
            "sound": case.sound,
            "assumptions": [assumption.model_dump() for assumption in case.assumptions],
            "analytic": self.results.analytic,
            "monte_carlo": self.results.monte_carlo,
            "notes": case.notes,
            "warnings": self.warnings,
            "note_codes": [note.model_dump() for note in case.note_codes],
            "warning_codes": [warning.model_dump() for warning in case.warning_codes],
        }


def evaluate(case: Case, plan: Plan, watcher: Watcher, lab: Lab | None = None) -> Evaluation:
    """Evaluate one problem. A case that is meant to be refused is refused here too."""
    case = as_evaluated(with_lab_rounding(lab.described if lab else None, case))
    with watcher.progress(1) as advance:
        report = partial(advance, 0, case.file.id)
        report(0.0)
        solution = solve_case(case, plan.seed, plan.trials, plan.workers, report, document=True)
    record = build_record([solution], plan.seed, "evaluate", plan.trials)
    return Evaluation(worded(record), solution.results)
