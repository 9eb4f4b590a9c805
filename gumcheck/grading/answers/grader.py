"""From a tool's answers to graded cases."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gumcheck.grading.answers.detection import answered
from gumcheck.grading.answers.diagnosis import Graded, diagnose
from gumcheck.grading.answers.digits import fewer_digits
from gumcheck.grading.answers.entries import Entry, as_entered
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import Question
from gumcheck.grading.answers.reference_self_check import check_references
from gumcheck.grading.answers.shrinking import Askable, reproducer, shown
from gumcheck.grading.records import describe_case
from gumcheck.loading.cases import Case
from gumcheck.record import schema
from gumcheck.record.evidence import ReferenceSelfCheck
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.solving.case import Solution
from gumcheck.solving.plan import Plan

_MOST_REPRODUCERS = 4  # of one case, which may have been asked problem by problem
_MOST_SIMULATIONS_SHRUNK = 8  # each attempt is a whole simulation, by the tool and by us


@dataclass(frozen=True)
class Exchange:
    """``stderr`` is the tool's, where something went wrong. The rest is of answers in cells."""

    question: Question
    answer: Answer | Mishap
    stderr: str = ""
    entries: Mapping[str, Entry] = field(default_factory=dict)
    to_repeat: str = ""


def simulated_values(asked: Sequence[Sequence[Exchange]]) -> int:
    """How many were answered, which decides the multiple of a standard error."""
    return sum(
        result.name in (one.answer.results or {})
        for exchanges in asked
        for one in exchanges
        if one.question.request.method != "analytic" and not isinstance(one.answer, Mishap)
        for result in one.question.asked
    )


def not_simulated(cases: Sequence[Case], tool: schema.Tool) -> int:
    """How many cases lack their simulated checks, which are not even posed to such a tool."""
    if "monte-carlo" in tool.methods:
        return 0
    files = (case.file for case in cases if case.problem.ASKS_FOR_SIMULATION)
    return sum(file.is_simulated and not file.refusal for file in files)


def self_check_of(
    cases: Sequence[Case],
    asked: Sequence[Sequence[Exchange]],
    graded: Sequence[schema.Case],
    plan: Plan,
) -> ReferenceSelfCheck:
    used = [
        (case, _graded_run(exchanges, result))
        for case, exchanges, result in zip(cases, asked, graded, strict=True)
        if result.counts["pass"] or result.counts["fail"]
    ]
    return check_references(used, plan)


def _graded_run(exchanges: Sequence[Exchange], case: schema.Case) -> Solution:
    """Our simulated run if a simulated value was graded; it has the analytic results too."""
    methods = {check.method for check in case.checks if check.status in ("pass", "fail")}
    return [one.question.run for one in exchanges if one.question.request.method in methods][-1]


class Grader:
    """Grades exchanges, and finds a reproducer for each that went wrong."""

    def __init__(self, tool: Askable | None, plan: Plan, multiple: float) -> None:
        self._tool, self._plan, self._multiple = tool, plan, multiple
        self._simulations_shrunk = 0
        self._graded: list[tuple[Graded, Answer | Mishap]] = []
        self.answered: list[Question] = []

    def cases(self, asked: Sequence[Sequence[Exchange]]) -> list[schema.Case]:
        """Each case from its exchanges. Mistakes are diagnosed over all of them together."""
        graded = [
            Graded(one.question, self._checks(one)) for exchanges in asked for one in exchanges
        ]
        self.answered += filter(None, (answered(one.question, one.checks) for one in graded))
        self._graded += zip(graded, (one.answer for some in asked for one in some), strict=True)
        diagnosed = iter(diagnose(graded))
        return [self._case(exchanges, diagnosed) for exchanges in asked]

    def fewer_digits(self) -> schema.FewerDigits | None:
        """Over everything that has been graded."""
        return fewer_digits(self._graded, self._plan.digits, self._multiple)

    def _checks(self, one: Exchange) -> list[schema.Check]:
        checks = grade(one.question, one.answer, self._plan.digits, self._multiple)
        results = one.question.run.results.by_name
        return [
            as_entered(check, entry, results[check.quantity].exact)
            if (entry := one.entries.get(check.quantity))
            else check
            for check in checks
        ]

    def _case(
        self, exchanges: Sequence[Exchange], diagnosed: Iterator[list[schema.Check]]
    ) -> schema.Case:
        checks: list[schema.Check] = []
        reproducers: list[schema.Reproducer] = []
        for exchange, found in zip(exchanges, diagnosed, strict=False):
            checks += found
            wrong = (check for status in schema.WRONG for check in found if check.status == status)
            if (first := next(wrong, None)) and len(reproducers) < _MOST_REPRODUCERS:
                reproducers.append(self._reproducer(exchange, first))
        run = exchanges[-1].question.run
        update = {"reproducers": reproducers}
        return describe_case(run, checks, in_full=False).model_copy(update=update)

    def _reproducer(self, exchange: Exchange, check: schema.Check) -> schema.Reproducer:
        if self._tool is None:
            return shown(exchange.question, check, exchange.to_repeat)
        simulated = check.method == "monte-carlo" and check.status == "fail"
        self._simulations_shrunk += simulated
        shrink = not simulated or self._simulations_shrunk <= _MOST_SIMULATIONS_SHRUNK
        found = reproducer(self._tool, exchange.question, check, self._plan, self._multiple, shrink)
        return found.model_copy(update={"stderr": exchange.stderr})
