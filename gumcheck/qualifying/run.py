"""A qualification: ask every question, grade the answers, and make the record."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gumcheck.comparing import tolerances
from gumcheck.evidence.standing import standing
from gumcheck.faults.diagnosis import Graded, diagnose
from gumcheck.faults.trial import MISTAKES, answered, detection
from gumcheck.loading.cases import Case
from gumcheck.qualifying.accuracy import TIGHT
from gumcheck.qualifying.digits import fewer_digits
from gumcheck.qualifying.entries import Entry, as_entered
from gumcheck.qualifying.grading import grade
from gumcheck.qualifying.protocol import Answer
from gumcheck.qualifying.questions import Plan, Question, pose
from gumcheck.qualifying.shrinking import reproducer
from gumcheck.qualifying.tool import Mishap, Tool, all_conventions
from gumcheck.record import schema
from gumcheck.record.build import assemble, describe_case
from gumcheck.record.evidence import Standing
from gumcheck.running import Evaluated

_MOST_SIMULATIONS_SHRUNK = 8  # each attempt is a whole simulation, by the tool and by us


@dataclass(frozen=True)
class Exchange:
    """``stderr`` is the tool's, where something went wrong. The rest is of answers in cells."""

    question: Question
    answer: Answer | Mishap
    stderr: str = ""
    entries: Mapping[str, Entry] = field(default_factory=dict)
    to_repeat: str = ""


def qualify(
    tool: Tool, cases: Sequence[Case], plan: Plan, progress: Callable[[int, str, float], None]
) -> schema.Record:
    """Ask a tool that runs as a process."""
    asked = []
    for index, case in enumerate(cases):
        progress(index, case.file.id, 0.0)
        asked.append(list(examine(tool, case, plan)))
    progress(len(cases), "diagnosis", 0.0)
    return conclude(cases, asked, plan, describe_tool(tool), tool)


def conclude(
    cases: Sequence[Case],
    asked: Sequence[Sequence[Exchange]],
    plan: Plan,
    described: schema.Tool,
    tool: Tool | None = None,
    cells: Sequence[schema.MappedCell] = (),
    notes: Sequence[str] = (),
) -> schema.Record:
    """Grading waits for the last answer, since the multiple depends on how many were simulated."""
    comparisons = sum(_simulated_values(exchange) for exchanges in asked for exchange in exchanges)
    grader = Grader(tool, plan, tolerances.multiple(comparisons))
    graded = grader.cases(asked)
    named = {name for case in graded for check in case.checks for name in check.diagnosis}
    qualification = schema.Qualification(
        tool=described,
        digits=plan.digits,
        tight=TIGHT,
        fresh=plan.fresh,
        mistakes={name: mistake for name, mistake in MISTAKES.items() if name in named},
        cells=list(cells),
        notes=list(notes),
        not_simulated=not_simulated(cases, described),
        fewer_digits=grader.fewer_digits(),
    )
    record = assemble(cases, graded, plan.seed, plan.trials, "qualify", comparisons, qualification)
    found = detection(grader.answered, plan.digits, record.method.multiple)
    update = {"detection": found, "standing": standing_of(cases, asked, graded, plan)}
    return record.model_copy(update=update).with_verdict()


def not_simulated(cases: Sequence[Case], tool: schema.Tool) -> int:
    """How many cases lack their simulated checks, which are not even posed to such a tool."""
    if "monte-carlo" in tool.methods:
        return 0
    return sum(bool(case.problem.SIMULATED) and not case.file.refusal for case in cases)


def standing_of(
    cases: Sequence[Case],
    asked: Sequence[Sequence[Exchange]],
    graded: Sequence[schema.Case],
    plan: Plan,
) -> Standing:
    used = [
        (case, _graded_run(exchanges, result))
        for case, exchanges, result in zip(cases, asked, graded, strict=True)
        if result.counts["pass"] or result.counts["fail"]
    ]
    return standing(used, plan)


def _graded_run(exchanges: Sequence[Exchange], case: schema.Case) -> Evaluated:
    """Our simulated run if a simulated value was graded; it has the analytic results too."""
    methods = {check.method for check in case.checks if check.status in ("pass", "fail")}
    return [one.question.run for one in exchanges if one.question.request.method in methods][-1]


def examine(tool: Tool, case: Case, plan: Plan) -> Iterator[Exchange]:
    """One exchange for each method. What the tool does not declare is not sent, nor simulated."""
    started, data, kind = tool.start(), case.text.data["problem"], case.file.kind
    stderr, conventions = tool.stderr, tool.greeting.conventions if tool.greeting else {}
    for method in schema.METHODS:
        if isinstance(started, Mishap):
            if method == "analytic":
                yield Exchange(pose(case, data, method, conventions, plan), started, stderr)
        elif kind in started.kinds and method in started.methods:
            question = pose(case, data, method, conventions, plan)
            if question.request.quantities:
                yield Exchange(question, tool.ask(question.request), tool.stderr)
        elif method == "analytic":
            question = pose(case, data, method, conventions, plan)
            lacking = f"the kind '{kind}'" if kind not in started.kinds else "the analytic method"
            yield Exchange(
                question, Answer(id="", unsupported=f"the tool does not declare {lacking}")
            )


class Grader:
    """Grades exchanges, and finds a reproducer for each that went wrong."""

    def __init__(self, tool: Tool | None, plan: Plan, multiple: float) -> None:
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
        checks, reproducers = [], []
        for exchange, found in zip(exchanges, diagnosed, strict=False):
            checks += found
            wrong = (check for status in schema.WRONG for check in found if check.status == status)
            if first := next(wrong, None):
                reproducers.append(self._reproducer(exchange, first))
        run = exchanges[-1].question.run
        update = {"reproducers": reproducers}
        return describe_case(run, checks, in_full=False).model_copy(update=update)

    def _reproducer(self, exchange: Exchange, check: schema.Check) -> schema.Reproducer:
        if self._tool is None:
            return schema.Reproducer(request=exchange.to_repeat, check=check)
        simulated = check.method == "monte-carlo" and check.status == "fail"
        self._simulations_shrunk += simulated
        shrink = not simulated or self._simulations_shrunk <= _MOST_SIMULATIONS_SHRUNK
        found = reproducer(self._tool, exchange.question, check, self._plan, self._multiple, shrink)
        return found.model_copy(update={"stderr": exchange.stderr})


def _simulated_values(exchange: Exchange) -> int:
    if exchange.question.request.method == "analytic" or isinstance(exchange.answer, Mishap):
        return 0
    return sum(result.name in (exchange.answer.results or {}) for result in exchange.question.asked)


def describe_tool(tool: Tool) -> schema.Tool:
    if (greeting := tool.greeting) is None:
        return schema.Tool(name="A tool that did not start", version="", invoked=tool.label)
    known = {key: choices[0] for key, choices in all_conventions().items()}
    declared = {key: str(value) for key, value in greeting.conventions.items()}
    return schema.Tool(
        name=greeting.name,
        version=greeting.version,
        invoked=tool.label,
        kinds=greeting.kinds,
        methods=greeting.methods,
        conventions={key: declared.get(key, default) for key, default in known.items()},
        other_conventions={key: value for key, value in declared.items() if key not in known},
    )
