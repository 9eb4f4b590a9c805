"""The tests that the plugin adds. One tool process serves them all."""

import shlex
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest

from gumcheck.evidence.store import read_outcomes
from gumcheck.files.errors import InputError
from gumcheck.grading import changes, tolerances, verdicts
from gumcheck.grading.answers.detection import MISTAKES
from gumcheck.grading.answers.grader import Grader
from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.selection import select
from gumcheck.pytest_plugin import SUMMARY
from gumcheck.rendering.terminal import changed, qualification_failures
from gumcheck.rendering.traceability import contradictions
from gumcheck.runs.stepwise import Run
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.command import choose_tool
from gumcheck.tools.process.tool import DEFAULT_TIMEOUT

# Each test is graded as it runs, before the number of simulated values is known. This bounds it.
_SIMULATED_PER_CASE = 50


def collect(session: pytest.Session, options: Mapping[str, Any]) -> list[pytest.Item]:
    try:
        words = shlex.split((options["cases"] or "").replace("\\", "/"))
        cases = [case.for_tools for case in load_cases(select(words))]
        timeout = float(options["timeout"] or DEFAULT_TIMEOUT)
        tool = choose_tool(options["adapter"], options["command"], options["python"], timeout)
        plan = Plan(
            1 if options["seed"] is None else _whole(options, "seed", 0) or 0,
            _whole(options, "digits", 1),
            _whole(options, "trials", 10**5),
        )
        baseline = read_outcomes(Path(options["baseline"])) if options["baseline"] else None
        if baseline:
            baseline.require_overlap("qualify", [case.file.id for case in cases])
    except (InputError, ValueError) as error:
        raise pytest.UsageError(f"gumcheck: {error}") from None
    stack = ExitStack()
    session.config.add_cleanup(stack.close)
    multiple = tolerances.multiple(_SIMULATED_PER_CASE * len(cases))
    grader = Grader(stack.enter_context(tool), plan, multiple)
    run = Run(tool, plan, grader, baseline, bool(options["strict"]))
    session.config.stash[SUMMARY] = run.summary
    named: dict[str, Case | None] = {case.file.id: case for case in cases}
    return [
        _Item.from_parent(session, name=name, nodeid=f"gumcheck::{name}", case=case, run=run)
        for name, case in (named | {"(evidence)": None}).items()
    ]


def _whole(options: Mapping[str, Any], name: str, least: int) -> int | None:
    if options[name] is None:
        return None
    if not options[name].isdecimal() or int(options[name]) < least:
        raise ValueError(f"{name} must be a whole number from {least} up, not '{options[name]}'")
    return int(options[name])


class _Item(pytest.Item):
    """A case; or, with none, the test of the run as a whole."""

    def __init__(self, *, case: Case | None, run: Run, **node: Any) -> None:
        super().__init__(**node)
        self._case, self._run = case, run

    def runtest(self) -> None:
        if self._case is None:
            _fail_for(self._run.objections())
            return
        run = self._run
        graded = run.grade(self._case)
        repeats = (f"To repeat it, send: {repeat.request}" for repeat in graded.reproducers)
        failures = [*qualification_failures([graded], MISTAKES), *repeats]
        if run.baseline:
            difference = changes.differences(run.baseline, run.outcomes([graded]))
            worse = [f"worse  {changed(change)}" for change in difference.worse]
            new = [f"new  {changed(change)}" for change in difference.new_and_wrong if run.strict]
            if not verdicts.is_no_worse(difference, new):
                _fail_for([*worse, *new, *failures])
        if graded.verdict == "unsupported":
            pytest.skip(graded.checks[0].explanation)
        if graded.verdict != "pass":
            if run.baseline:
                pytest.xfail("It goes wrong, but nothing is worse than in the baseline.")
            pytest.fail("\n".join(failures), pytrace=False)
        # Its checks agree with the tool's own convention, which is no pass of the guide's clause.
        if contradicted := verdicts.contradicted(run.traced([graded])):
            pytest.xfail(" ".join(contradictions(contradicted)))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self._case.text.path if self._case else self.path, 0, f"gumcheck: {self.name}"


def _fail_for(lines: list[str]) -> None:
    if lines:
        pytest.fail("\n".join(lines), pytrace=False)
