"""A quick check that a tool is attached: the greeting, then its simplest problem."""

from gumcheck.files.errors import nearest
from gumcheck.grading import tolerances
from gumcheck.grading.answers.detection import MISTAKES
from gumcheck.grading.answers.grader import Grader
from gumcheck.grading.requirements import trace
from gumcheck.kinds import KINDS, TAKES
from gumcheck.loading.cases import Case, load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.record.protocol import Greeting, Mishap
from gumcheck.rendering.terminal import qualification_failures
from gumcheck.rendering.tool_checks import digits_advice
from gumcheck.rendering.traceability import contradictions
from gumcheck.runs.examiners.process import examine
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.tool import ProcessTool

_FIRST_CHOICE = "jcgm101-9.2.2-additive-normal"
_EXAMPLE = '{"protocol":1, "name":"…", "version":"…", "kinds":["model"], "methods":["analytic"]}'


def check_handshake(tool: ProcessTool, digits: int | None = None) -> tuple[bool, list[str]]:
    """Return whether the tool is ready for a run, and what to tell the user."""
    greeting, plan = tool.start(), Plan(digits=digits, trials=100_000)
    if isinstance(greeting, Mishap):
        lines = [greeting.message, *(f"  stderr: {line}" for line in tool.stderr.splitlines())]
        return False, [*lines, 'Sent: {"type": "hello", "protocol": 1}', f"Expected: {_EXAMPLE}"]
    lines = [f"Greeting: {greeting.name} {greeting.version}", *_remarks(greeting)]
    lines += contradictions(trace([], tool.described().conventions))
    if (case := _simplest(greeting)) is None:
        return False, [*lines, "It declares no kind and method that a bundled case has."]
    grader = Grader(tool, plan, tolerances.multiple(100))
    graded = grader.case(examine(tool, case, plan))
    counts = ", ".join(f"{n} {status}" for status, n in graded.counts.items() if n)
    lines += [f"Problem {case.file.id}: {counts}", *qualification_failures([graded], MISTAKES)]
    lines += [f"To repeat it, send: {reproducer.request}" for reproducer in graded.reproducers]
    if fewer := grader.fewer_digits():
        lines.append(digits_advice(fewer))
    if graded.verdict == "unsupported":
        lines.append(f"It supports none of this problem: {graded.checks[0].explanation}")
    works = graded.verdict == "pass"
    return works, [*lines, "The tool is attached." if works else "The tool is not ready."]


def _remarks(greeting: Greeting) -> list[str]:
    known = [key for kind in KINDS.values() for key in kind.conventions()]
    return [
        f"The {what} '{word}' is not known, and is passed over; {nearest(word, choices)}"
        for what, words, choices in (
            ("kind", greeting.kinds, list(KINDS)),
            ("convention", list(greeting.conventions), known),
            ("word in 'takes'", greeting.takes, TAKES),
        )
        for word in words
        if word not in choices
    ]


def _simplest(greeting: Greeting) -> Case | None:
    files = bundled_files()
    paths = [files[_FIRST_CHOICE], *sorted(files.values(), key=lambda path: path.stat().st_size)]
    cases = (case for case in map(load_case, paths) if not (case.file.refusal or case.file.packed))
    return next((c for c in cases if greeting.methods and c.file.kind in greeting.kinds), None)
