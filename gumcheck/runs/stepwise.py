"""A qualification that is graded case by case, as a test runner needs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gumcheck.grading import changes, verdicts
from gumcheck.grading.answers.grader import Grader, not_simulated, self_check_of
from gumcheck.grading.requirements import trace
from gumcheck.loading.cases import Case
from gumcheck.record import schema
from gumcheck.record.evidence import Traced
from gumcheck.rendering import summary, traceability
from gumcheck.rendering.terminal import changed
from gumcheck.rendering.tool_checks import digits_advice
from gumcheck.runs.examiners.process import examine
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.tool import ProcessTool


@dataclass
class Run:
    tool: ProcessTool
    plan: Plan
    grader: Grader
    baseline: changes.Outcomes | None
    strict: bool
    cases: list[Case] = field(default_factory=list)
    graded: list[schema.Case] = field(default_factory=list)

    def grade(self, case: Case) -> schema.Case:
        graded = self.grader.case(examine(self.tool, case, self.plan))
        self.cases.append(case)
        self.graded.append(graded)
        return graded

    def traced(self, graded: Sequence[schema.Case]) -> list[Traced]:
        return trace(graded, self.tool.described().conventions)

    @staticmethod
    def outcomes(graded: Sequence[schema.Case], traced: Sequence[Traced] = ()) -> changes.Outcomes:
        parts = {"format": 1, "command": "qualify", "cases": graded, "traceability": traced}
        return changes.Outcomes.model_validate(parts, from_attributes=True)

    def objections(self) -> list[str]:
        """List what is wrong with the run that no single case shows."""
        lines = []
        if verdicts.lacks_evidence(self.graded):
            lines.append("No valid problem passed: the run is no evidence.")
        if self.baseline and self.graded:
            lost = changes.differences(self.baseline, self.outcomes([], self.traced(self.graded)))
            lines += (f"worse  {changed(change)}" for change in lost.worse)
        if self.strict:
            missed = self_check_of(self.cases, self.grader.by_case, self.plan).failed
            lines += (f"not reproduced by this installation  {name}" for name in missed)
        return lines

    def summary(self) -> list[str]:
        if not self.graded:
            return []
        lines = traceability.contradictions(self.traced([]))
        if fewer := self.grader.fewer_digits():
            lines.append(digits_advice(fewer).replace("--digits", "--gumcheck-digits"))
        counts = schema.count_statuses(check for case in self.graded for check in case.checks)
        lacking = not_simulated(self.cases, self.tool.described())
        return [*lines, f"{summary.answered(counts, lacking)}."]
