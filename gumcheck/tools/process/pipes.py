"""A tool's process: lines in and out with a deadline, and an end that leaves nothing behind."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from typing import IO

import psutil

MAX_LINE_BYTES = 16_000_000
_STDERR_BYTES = 4000
_GRACE_SECONDS = 2.0
_POLL_SECONDS = 0.1
_MARK = "GUMCHECK_TOOL"  # in the environment of the tool and of all that it starts

Command = str | Sequence[str]


class ToolError(Exception):
    """The tool did not start, ended, or broke the protocol."""


class ToolTimeoutError(ToolError):
    """The tool did not answer in time."""


class Process:
    """A process with a thread for each pipe, so that one which only writes cannot block us."""

    def __init__(self, command: Command) -> None:
        self._mark, self._started = uuid.uuid4().hex, time.time()
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                # A Python tool that draws in a set's order repeats only with a fixed hash seed.
                env={"PYTHONHASHSEED": "0", **os.environ, _MARK: self._mark},
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise ToolError(f"it could not be started: {error}") from None
        self._lines: queue.Queue[bytes] = queue.Queue(maxsize=2)
        self._stderr, self._stopped = b"", threading.Event()
        self._readers = [
            _in_thread(self._read_lines, self._process.stdout),
            _in_thread(self._read_errors, self._process.stderr),
        ]

    @property
    def is_quiet(self) -> bool:
        """Whether it is running, and has said nothing since its last answer."""
        return self._process.poll() is None and self._lines.empty()

    def exchange(self, line: bytes, timeout: float) -> bytes:
        """Send one line and return the next that is not blank."""
        _in_thread(lambda pipe: (pipe.write(line + b"\n"), pipe.flush()), self._process.stdin)
        deadline, ended = time.monotonic() + timeout, False
        while time.monotonic() < deadline:
            try:
                answer = self._lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # A child of the tool can hold the pipe open after the tool itself has ended.
                if ended:
                    raise self._ended() from None
                ended = self._process.poll() is not None
                continue
            if not answer:
                raise self._ended()
            if len(answer) > MAX_LINE_BYTES:
                raise ToolError(f"it printed a line of over {MAX_LINE_BYTES // 10**6} MB")
            if answer.strip():
                return answer
        hint = "an answer must end with a newline and be flushed"
        raise ToolTimeoutError(f"it gave no answer within {timeout:g} s ({hint})")

    def take_errors(self, settle: bool = False) -> str:
        """Return the end of its standard error since the last call. ``settle`` lets it catch up."""
        time.sleep(_POLL_SECONDS * settle)
        text, self._stderr = self._stderr, b""
        return text.decode(errors="replace").strip()

    def stop(self, gently: bool = False) -> None:
        """End it, and everything that it started. ``gently`` first lets it see its input end."""
        try:
            if gently:
                _in_thread(lambda pipe: pipe.close(), self._process.stdin)
                self._wait()
        finally:
            self._stopped.set()
            self._kill()
        self._process.wait()
        for reader in self._readers:
            reader.join(_GRACE_SECONDS)
        _in_thread(lambda pipe: pipe.close(), self._process.stdin)

    def _ended(self) -> ToolError:
        code = self._wait()
        how = "closed its output" if code is None else f"ended with exit code {code}"
        return ToolError(f"it {how} before answering")

    def _wait(self) -> int | None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        return self._process.returncode

    def _kill(self) -> None:
        """Kill it by process group; and by the mark, which finds children that left the group."""
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                recent = process.create_time() > self._started - 60
                if recent and process.environ().get(_MARK) == self._mark:
                    process.kill()

    def _read_lines(self, pipe: IO[bytes]) -> None:
        with pipe:
            line = b"\n"
            while line and not self._stopped.is_set():
                line = pipe.readline(MAX_LINE_BYTES + 1)
                while not self._stopped.is_set():
                    with contextlib.suppress(queue.Full):
                        self._lines.put(line, timeout=_POLL_SECONDS)
                        break

    def _read_errors(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 65536):
                self._stderr = (self._stderr + chunk)[-_STDERR_BYTES:]


def _in_thread(work: Callable[[IO[bytes]], object], pipe: IO[bytes] | None) -> threading.Thread:
    """Start the work. A broken pipe ends it quietly, since the tool's end is reported apart."""

    def guarded() -> None:
        with contextlib.suppress(OSError, ValueError):
            if pipe:
                work(pipe)

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    return thread
