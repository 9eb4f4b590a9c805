"""How much memory a simulation can have at most."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def machine_memory() -> int | None:
    """Return the bytes of the machine, or of its container; None where that is not known."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):  # Windows refuses what it cannot give
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(name).read_bytes()))
    return min((limit for limit in limits if limit > 0), default=None)
