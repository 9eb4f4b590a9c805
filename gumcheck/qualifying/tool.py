"""A tool under test: greeted, asked, and started again after any mishap."""

import json
import os
import shlex
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, Self

from gumcheck.adapters import launch, registry
from gumcheck.errors import bad_input, nearest
from gumcheck.kinds import KINDS
from gumcheck.qualifying.process import Command, Process, ToolError, ToolTimeoutError
from gumcheck.qualifying.protocol import (
    Answer,
    Greeting,
    Hello,
    ProtocolError,
    Request,
    read_message,
)

DEFAULT_TIMEOUT = 120.0
_MOST_FAILED_STARTS = 3
_IMPORT_NAMES = {"gtc": "GTC"}


@dataclass(frozen=True)
class Mishap:
    """Why there is no answer."""

    status: Literal["error", "timeout", "not-run"]
    message: str


class Tool:
    """Use it in a ``with`` block, which ends the process. ``label`` is how the user named it."""

    def __init__(self, command: Command, label: str, timeout: float = DEFAULT_TIMEOUT) -> None:
        self.label, self._command, self._timeout = label, command, timeout
        self.greeting: Greeting | None = None
        self.stderr = ""  # of the last exchange, if that went wrong
        self._process: Process | None = None
        self._failed_starts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._stop(gently=error is None)

    def start(self) -> Greeting | Mishap:
        """The greeting of a running tool. After three failed starts in a row it is given up."""
        self.stderr = ""
        if self._process and self._process.is_quiet and self.greeting:
            return self.greeting
        self._stop()
        if self._failed_starts >= _MOST_FAILED_STARTS:
            return Mishap(
                "not-run", f"the tool failed to start {self._failed_starts} times in a row"
            )
        try:
            self._process = Process(self._command)
            line = self._process.exchange(Hello().model_dump_json().encode(), self._timeout)
            self.greeting = self._checked(read_message(Greeting, line))
        except (ToolError, ProtocolError) as error:
            self._failed_starts += 1
            return self._mishap(error, "At the greeting,")
        self._failed_starts = 0
        return self.greeting

    def ask(self, request: Request) -> Answer | Mishap:
        if isinstance(started := self.start(), Mishap):
            return started
        assert self._process
        self._process.take_errors()
        try:
            line = self._process.exchange(json.dumps(request.model_dump()).encode(), self._timeout)
            answer = read_message(Answer, line)
            if answer.id != request.id:
                raise ProtocolError(
                    f"it answered with the id {answer.id[:100]!r}, not {request.id!r}"
                )
        except (ToolError, ProtocolError) as error:
            return self._mishap(error, "Asked this problem,")
        if answer.error is not None:
            self.stderr = self._process.take_errors(settle=True)
        return answer

    def _checked(self, greeting: Greeting) -> Greeting:
        if self.greeting not in (None, greeting):
            raise ProtocolError("it described itself differently after a restart")
        for key, choices in all_conventions().items():
            if (value := greeting.conventions.get(key, choices[0])) not in choices:
                remedy = nearest(str(value), choices)
                raise ProtocolError(f"the convention {key} = {value!r} is not known; {remedy}")
        return greeting

    def _mishap(self, error: Exception, when: str) -> Mishap:
        process = self._process
        self._stop()
        self.stderr = process.take_errors() if process else ""
        return Mishap(
            "timeout" if isinstance(error, ToolTimeoutError) else "error", f"{when} {error}."
        )

    def _stop(self, gently: bool = False) -> None:
        process, self._process = self._process, None
        if process:
            process.stop(gently)


def all_conventions() -> dict[str, tuple[str, ...]]:
    """What a tool may declare: each convention's choices, the default first."""
    return {key: choices for kind in KINDS.values() for key, choices in kind.conventions().items()}


def choose_tool(
    adapter: str | None, command: str | None, python: str | None, timeout: float
) -> Tool:
    """The tool that the options name. A command is split as a shell would, but no shell runs it."""
    if (adapter is None) == (command is None):
        raise bad_input("", "", "name one tool", "give either --adapter NAME or --command CMD")
    if adapter is not None:
        if python is None:
            _require_installed(adapter)
        script = str(Path(launch.__file__))
        return Tool([python or sys.executable, script, adapter], f"--adapter {adapter}", timeout)
    if python is not None:
        raise bad_input("--python", "", "it is for --adapter", "put the interpreter in the command")
    try:
        words = shlex.split(str(command), posix=os.name != "nt")
    except ValueError as error:
        raise bad_input("--command", "", str(error).lower(), "check its quotes") from None
    if not words:
        raise bad_input("--command", "", "it is empty", "give the command that starts the tool")
    return Tool(str(command) if os.name == "nt" else words, f"--command {command!r}", timeout)


def _require_installed(adapter: str) -> None:
    names = registry.known_names()
    if adapter not in names and ":" not in adapter:
        remedy = nearest(adapter, names, f"use module:name, or one of: {', '.join(names)}")
        raise bad_input("--adapter", "", f"there is no adapter '{adapter}'", remedy)
    if adapter in registry.LIBRARIES and not find_spec(_IMPORT_NAMES.get(adapter, adapter)):
        remedy = (
            f"in gumcheck's folder run pip install '.[{adapter}]', or name a Python with --python"
        )
        raise bad_input("--adapter", "", f"{adapter} is not installed", remedy)
