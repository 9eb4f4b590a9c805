"""From a tool's graded answers to the cases of a record."""

from collections.abc import Iterable, Iterator, Sequence

from gumcheck.grading.answers.diagnosis import diagnose
from gumcheck.grading.answers.digits import fewer_digits
from gumcheck.grading.answers.marking import Exchange, Graded
from gumcheck.grading.answers.reference_self_check import check_references
from gumcheck.grading.answers.shrinking import Askable, reproducer, smallest_reproducer
from gumcheck.grading.records import describe_case
from gumcheck.loading.cases import Case
from gumcheck.record import schema
from gumcheck.record.evidence import ReferenceSelfCheck
from gumcheck.record.protocol import Answer
from gumcheck.solving.plan import Plan

_MOST_REPRODUCERS = 4  # of one case, which may have been asked problem by problem
_MOST_SIMULATIONS_SHRUNK = 8  # each attempt is a whole simulation, by the tool and by us


def simulated_values(asked: Sequence[Sequence[Exchange]]) -> int:
    """Count the simulated values answered, which decides the multiple of a standard error."""
    return sum(
        result.name in (exchange.answer.results or {})
        for exchanges in asked
        for exchange in exchanges
        if exchange.question.request.method != "analytic" and isinstance(exchange.answer, Answer)
        for result in exchange.question.asked
    )


def not_simulated(cases: Sequence[Case], tool: schema.Tool) -> int:
    """Count the cases that lack their simulated checks, which are not even put to such a tool."""
    if "monte-carlo" in tool.methods:
        return 0
    files = (case.file for case in cases if case.problem.ASKS_FOR_SIMULATION)
    return sum(file.is_simulated and not file.refusal for file in files)


def self_check_of(
    cases: Sequence[Case], graded: Sequence[Sequence[Graded]], plan: Plan
) -> ReferenceSelfCheck:
    """Check the references by which these cases were passed or failed.

    A case's last solution is the simulated one, if that was used, and has the analytic results too.
    """
    used = [
        (case, runs[-1])
        for case, answers in zip(cases, graded, strict=True)
        if (runs := [answer.question.run for answer in answers if answer.having("pass", "fail")])
    ]
    return check_references(used, plan)


class Grader:
    """Diagnoses graded answers, and finds a reproducer for each that went wrong."""

    def __init__(self, tool: Askable | None, plan: Plan, multiple: float) -> None:
        self._tool, self._plan, self._multiple = tool, plan, multiple
        self._simulations_shrunk = 0
        self.by_case: list[Sequence[Graded]] = []

    @property
    def graded(self) -> list[Graded]:
        """Every answer so far."""
        return [answer for answers in self.by_case for answer in answers]

    def case(self, exchanges: Iterable[Exchange]) -> schema.Case:
        """Grade one case by itself."""
        return self.cases([[e.graded(self._plan.digits, self._multiple) for e in exchanges]])[0]

    def cases(self, graded: Sequence[Sequence[Graded]]) -> list[schema.Case]:
        """Make each case from its answers. Mistakes are diagnosed over all of them together."""
        self.by_case += graded
        diagnosed = iter(diagnose([answer for answers in graded for answer in answers]))
        return [self._case(answers, diagnosed) for answers in graded]

    def fewer_digits(self) -> schema.FewerDigits | None:
        return fewer_digits(self.graded, self._plan.digits, self._multiple)

    def _case(
        self, answers: Sequence[Graded], diagnosed: Iterator[list[schema.Check]]
    ) -> schema.Case:
        checks: list[schema.Check] = []
        reproducers: list[schema.Reproducer] = []
        for answer, own in zip(answers, diagnosed, strict=False):
            checks += own
            wrong = (check for status in schema.WRONG for check in own if check.status == status)
            if (first := next(wrong, None)) and len(reproducers) < _MOST_REPRODUCERS:
                reproducers.append(self._reproducer(answer, first))
        case = describe_case(answers[-1].question.run, checks, in_full=False)
        return case.model_copy(update={"reproducers": reproducers})

    def _reproducer(self, answer: Graded, check: schema.Check) -> schema.Reproducer:
        if self._tool is None:
            return reproducer(answer.question, check, answer.reply.to_repeat)
        simulated = check.method == "monte-carlo" and check.status == "fail"
        self._simulations_shrunk += simulated
        shrink = not simulated or self._simulations_shrunk <= _MOST_SIMULATIONS_SHRUNK
        smallest = smallest_reproducer(
            self._tool, answer.question, check, self._plan, self._multiple, shrink
        )
        return smallest.model_copy(update={"stderr": answer.reply.stderr})
