"""What the user chose for a run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    """The choices of one run. ``digits`` is None for tight agreement."""

    seed: int = 1
    digits: int | None = None
    trials: int | None = None
    workers: int | None = None
    fresh: int = 0
