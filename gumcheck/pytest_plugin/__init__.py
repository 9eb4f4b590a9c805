"""Makes each case a test in a tool's own project. It does nothing until a tool is named."""

from collections.abc import Callable, Generator
from typing import Any

import pytest

OPTIONS = {
    "adapter": "the tool as an adapter: a bundled one, an entry point, or module:name",
    "command": "the command that starts the tool",
    "python": "the Python in which to run the adapter",
    "cases": "ids, globs, files or folders, apart by spaces (default: every bundled case)",
    "digits": "significant digits of the uncertainty to require (default: tight agreement)",
    "trials": "Monte Carlo trials for every case",
    "seed": "seed of the simulations (default: 1)",
    "timeout": "seconds for each answer (default: 120)",
    "baseline": "an earlier record; a case fails only if it got worse",
}
_STRICT = "with a baseline, also fail a new check that goes wrong, and a failed self-check"
SUMMARY = pytest.StashKey[Callable[[], list[str]]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("gumcheck")
    for name, meaning in OPTIONS.items():
        group.addoption(f"--gumcheck-{name}", help=meaning)
        parser.addini(f"gumcheck_{name}", meaning)
    group.addoption("--gumcheck-strict", action="store_true", help=_STRICT)
    parser.addini("gumcheck_strict", _STRICT, type="bool")


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    """Say what green dots do not show: how much was answered, and by which conventions."""
    if SUMMARY in config.stash and (lines := config.stash[SUMMARY]()):
        terminalreporter.section("gumcheck")
        for line in lines:
            terminalreporter.line(line)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    """Add the cases to what the session collects, so that -k and --deselect work on them."""
    report = yield
    if isinstance(collector, pytest.Session):
        options = {name: _option(collector.config, name) for name in (*OPTIONS, "strict")}
        if options["adapter"] or options["command"]:
            from gumcheck.pytest_plugin.items import collect

            report.result = [*report.result, *collect(collector, options)]
    return report


def _option(config: pytest.Config, name: str) -> Any:
    """Read an option. A tool on the command line replaces one of either sort in the settings."""
    given = {key: config.getoption(f"gumcheck_{key}") for key in (*OPTIONS, "strict")}
    if name in ("adapter", "command") and (given["adapter"] or given["command"]):
        return given[name]
    return given[name] or config.getini(f"gumcheck_{name}") or None
