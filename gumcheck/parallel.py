"""Share a list of jobs with a second process, for work that threads cannot share.

This process takes the jobs from the front and the helper from the back, until they meet. The
helper is only a saving: whatever it cannot do is done here, so errors are raised here too, and in
order. It is not started by multiprocessing, which would run a user's script a second time.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import IO, Any, Generic, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


def in_two_processes(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    here: Callable[[Item], Outcome] | None = None,
) -> Iterator[Outcome]:
    """Do ``work`` on each item, in order. ``here`` is the same work, and need not pickle."""
    helper = _Helper(work, items)
    try:
        for index, item in enumerate(items):
            done = helper.outcome(index)
            yield done[0] if done else (here or work)(item)
    finally:
        helper.stop()


class _Helper(Generic[Item, Outcome]):
    def __init__(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> None:
        self._lock, self._front = threading.Lock(), 0
        self._taken: dict[int, Future[list[Outcome]]] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._feed, args=(work, items), daemon=True)
        with contextlib.suppress(OSError, TypeError, RuntimeError):  # no interpreter, or no thread
            pipe, command = subprocess.PIPE, [sys.executable, "-P", "-c", _START]
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
            self._thread.start()

    def outcome(self, index: int) -> list[Outcome]:
        """Return the helper's outcome of that job; empty if the job is left to the caller."""
        with self._lock:
            self._front = index
            taken = self._taken.pop(index, None)
        return taken.result() if taken else []

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            if self._thread.is_alive():
                self._thread.join()
            with contextlib.suppress(OSError), self._process:
                pass  # leaving closes its pipes

    def _feed(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> None:
        pending: Future[list[Outcome]] = Future()
        with contextlib.suppress(Exception):
            assert self._process and self._process.stdin and self._process.stdout
            requests, answers = self._process.stdin, self._process.stdout
            _send(requests, sys.path)
            _send(requests, work)
            pickle.load(answers)  # it has imported what it needs
            for index in reversed(range(len(items))):
                with self._lock:
                    if index <= self._front:
                        break
                    pending = self._taken[index] = Future()
                _send(requests, items[index])
                pending.set_result(pickle.load(answers))
        if not pending.done():
            pending.set_result([])


def serve() -> None:
    """Do the helper's side of the work, until its input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's chatter is no answer
    work = pickle.load(sys.stdin.buffer)
    _send(answers, None)
    while True:
        item = pickle.load(sys.stdin.buffer)
        try:
            _send(answers, [work(item)])
        except Exception:
            _send(answers, [])


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
