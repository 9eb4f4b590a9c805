"""Work shared among threads, with results that come in order and so do not depend on how many."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CHUNK = 2**16  # values; a few such arrays fit a core's own cache
LONG_CHUNK = 2**18  # for one or two passes, where the cache matters less than Python's overhead


def in_order(
    work: Callable[[Item], Outcome], items: Sequence[Item], workers: int | None
) -> Iterator[Outcome]:
    """Map on threads, by default one a core. Few items are queued, so an interrupt is quick."""
    _keep_freed_memory()
    if (workers := min(workers or cores(), len(items))) <= 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(workers)
    queued: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            try:
                queued.append(pool.submit(work, item))
            except RuntimeError as error:  # no room for another thread's stack
                raise MemoryError from error
            if len(queued) > 4 * workers:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def by_chunks(
    work: Callable[[slice], Outcome], size: int, workers: int | None, chunk: int = CHUNK
) -> list[Outcome]:
    """Call ``work`` on each chunk of ``size`` trials, several to a task to be worth a thread."""
    parts = [slice(start, start + chunk) for start in range(0, max(size, 1), chunk)]
    several = max(1, LONG_CHUNK // chunk)
    tasks = [parts[start : start + several] for start in range(0, len(parts), several)]
    by_task = in_order(lambda task: list(map(work, task)), tasks, workers)
    return [outcome for task in by_task for outcome in task]


def cores() -> int:
    """Count the cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def serial_blas() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread, since more would make sums depend on the machine's cores."""
    limited: AbstractContextManager[Any] = _controller().limit(limits=1)
    return limited


@cache
def _keep_freed_memory() -> None:
    """Let each batch reuse the last one's buffers.

    glibc returns freed memory to the system above twice the largest block that it has seen freed
    (mallopt(3), M_MMAP_THRESHOLD). With a batch's small arrays alone that happens after every
    batch, and the page faults cost more than the arithmetic. Elsewhere this does nothing.
    """
    np.empty(3 * 2**20)


@cache
def _controller() -> Any:
    """Find the BLAS libraries once, as it takes milliseconds. numpy's is loaded by now."""
    return ThreadpoolController()
