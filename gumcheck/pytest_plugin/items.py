"""The tests that the plugin adds. One tool process serves them all."""

import shlex
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest

from gumcheck.comparing import tolerances
from gumcheck.errors import InputError
from gumcheck.faults.trial import MISTAKES
from gumcheck.loading.cases import Case, load_cases
from gumcheck.loading.selection import select
from gumcheck.qualifying.questions import Plan
from gumcheck.qualifying.run import Grader, examine
from gumcheck.qualifying.tool import DEFAULT_TIMEOUT, Tool, choose_tool
from gumcheck.record import schema
from gumcheck.rendering.terminal import qualification_failures

# Each test is graded as it runs, before the number of simulated values is known. This bounds it.
_SIMULATED_PER_CASE = 50


@dataclass
class _Run:
    tool: Tool
    plan: Plan
    grader: Grader
    graded: list[schema.Case] = field(default_factory=list)


def collect(session: pytest.Session, options: Mapping[str, Any]) -> list[pytest.Item]:
    try:
        words = shlex.split((options["cases"] or "").replace("\\", "/"))
        cases = load_cases(select(words))
        timeout = float(options["timeout"] or DEFAULT_TIMEOUT)
        tool = choose_tool(options["adapter"], options["command"], options["python"], timeout)
        plan = Plan(
            _whole(options, "seed", 0) or 1,
            _whole(options, "digits", 1),
            _whole(options, "trials", 10**5),
        )
    except (InputError, ValueError) as error:
        raise pytest.UsageError(f"gumcheck: {error}") from None
    stack = ExitStack()
    session.config.add_cleanup(stack.close)
    multiple = tolerances.multiple(_SIMULATED_PER_CASE * len(cases))
    run = _Run(stack.enter_context(tool), plan, Grader(tool, plan, multiple))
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
    """A case; or, with none, the test that the cases were not all skipped."""

    def __init__(self, *, case: Case | None, run: _Run, **node: Any) -> None:
        super().__init__(**node)
        self._case, self._run = case, run

    def runtest(self) -> None:
        run = self._run
        if self._case is None:
            outcomes = {case.verdict for case in run.graded}
            if (
                outcomes
                and outcomes <= {"pass", "unsupported"}
                and schema.overall_verdict(run.graded) != "pass"
            ):
                pytest.fail("No valid problem passed: the run is no evidence.", pytrace=False)
            return
        [graded] = run.grader.cases([list(examine(run.tool, self._case, run.plan))])
        run.graded.append(graded)
        if graded.verdict == "unsupported":
            pytest.skip(graded.checks[0].explanation)
        if graded.verdict != "pass":
            repeats = (f"To repeat it, send: {found.request}" for found in graded.reproducers)
            pytest.fail(
                "\n".join([*qualification_failures([graded], MISTAKES), *repeats]), pytrace=False
            )

    def reportinfo(self) -> tuple[Path, int, str]:
        return self._case.text.path if self._case else self.path, 0, f"gumcheck: {self.name}"
