"""A tool under test: greeted, asked, and started again after any mishap."""

import json
from collections.abc import Callable, Sequence
from typing import Self

from gumcheck.files.errors import nearest
from gumcheck.kinds import all_conventions
from gumcheck.record import schema
from gumcheck.record.protocol import (
    Answer,
    Greeting,
    Hello,
    Mishap,
    ProtocolError,
    Request,
    read_message,
)
from gumcheck.record.replies import Reply
from gumcheck.tools.base import Task
from gumcheck.tools.process.pipes import Command, Process, ToolError, ToolTimeoutError
from gumcheck.tools.process.served import Served

DEFAULT_TIMEOUT = 120.0
_MOST_FAILED_STARTS = 3


class ProcessTool:
    """A process, ended by a ``with`` block. ``label`` is how the user named it."""

    def __init__(
        self, command: Command | Callable[[], Served], label: str, timeout: float = DEFAULT_TIMEOUT
    ) -> None:
        self.label, self._command, self._timeout = label, command, timeout
        self.files: dict[str, bytes] = {}
        self.greeting: Greeting | None = None
        self.stderr = ""  # of the last exchange, if that went wrong
        self._process: Process | Served | None = None
        self._failed_starts = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._stop(gently=error is None)

    def answer(self, tasks: Sequence[Task]) -> list[Reply]:
        return [Reply(self.ask(task.request), self.stderr) for task in tasks]

    def described(self) -> schema.Tool:
        if (greeting := self.greeting) is None:
            return schema.Tool(name="A tool that did not start", version="", invoked=self.label)
        known = {key: choices[0] for key, choices in all_conventions().items()}
        declared = {key: str(value) for key, value in greeting.conventions.items()}
        return schema.Tool(
            name=greeting.name,
            version=greeting.version,
            invoked=self.label,
            kinds=greeting.kinds,
            methods=greeting.methods,
            takes=greeting.takes,
            conventions={key: declared.get(key, default) for key, default in known.items()},
            other_conventions={key: value for key, value in declared.items() if key not in known},
        )

    def start(self) -> Greeting | Mishap:
        """Return the greeting of a running tool. After three failed starts in a row, give it up."""
        self.stderr = ""
        if self._process and self._process.is_quiet and self.greeting:
            return self.greeting
        self._stop()
        if self._failed_starts >= _MOST_FAILED_STARTS:
            why = f"the tool failed to start {self._failed_starts} times in a row"
            return Mishap("not-run", why)
        try:
            command = self._command
            self._process = command() if callable(command) else Process(command)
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
        is_late = isinstance(error, ToolTimeoutError)
        return Mishap("timeout" if is_late else "error", f"{when} {error}.")

    def _stop(self, gently: bool = False) -> None:
        process, self._process = self._process, None
        if process:
            process.stop(gently)
