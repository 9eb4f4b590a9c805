"""One problem's statement, budget and results."""

from dataclasses import dataclass, replace
from typing import Any

from gumcheck.evidence.laboratory import Lab, as_issued_by
from gumcheck.grading.records import build_record
from gumcheck.kinds.common.results import Results
from gumcheck.loading.cases import Case
from gumcheck.progress import Watcher
from gumcheck.record.schema import Record
from gumcheck.rendering.evaluation import is_sound
from gumcheck.rendering.terminal import failure_lines
from gumcheck.solving.batch import solve_all
from gumcheck.solving.plan import Plan


@dataclass(frozen=True)
class Evaluation:
    record: Record
    results: Results

    @property
    def warnings(self) -> list[str]:
        return [*self.results.warnings, *failure_lines(self.record, "disagreement")]

    def as_json(self) -> dict[str, Any]:
        [case] = self.record.cases
        return {
            "statements": [one.model_dump() for one in case.statements],
            "sound": case.sound,
            "assumptions": [one.model_dump() for one in case.assumptions],
            "analytic": self.results.analytic,
            "monte_carlo": self.results.monte_carlo,
            "notes": case.notes,
            "warnings": self.warnings,
        }


def evaluate(case: Case, plan: Plan, watcher: Watcher, lab: Lab | None = None) -> Evaluation:
    """A case that is meant to be refused is refused here too."""
    case = as_issued_by(lab.described if lab else None, case)
    as_valid = replace(case, file=case.file.model_copy(update={"refusal": None, "packed": False}))
    [run] = solve_all([as_valid], plan, watcher)
    with as_valid.errors_at("problem"):
        run.results.complete_document()
    record = build_record([run], plan.seed, "evaluate", plan.trials)
    judged = [one.model_copy(update={"sound": is_sound(one)}) for one in record.cases]
    return Evaluation(record.model_copy(update={"cases": judged}), run.results)
