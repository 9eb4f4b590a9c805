"""Evaluate a case: analytically, and by simulation."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from gumcheck.kinds.results import Results
from gumcheck.loading.cases import Case
from refimpl.montecarlo import Settings


@dataclass(frozen=True)
class Evaluated:
    case: Case
    results: Results
    trials: int


def evaluate(
    case: Case,
    seed: int,
    trials: int | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Evaluated:
    """With zero trials nothing is simulated.

    The random numbers depend on the seed and the case's id alone, so a case gives the same
    figures by itself as in a whole run.
    """
    if trials is None:
        trials = case.file.trials or case.problem.default_trials()
    stream = int.from_bytes(hashlib.sha256(case.file.id.encode()).digest()[:4])
    with case.blaming("problem"):
        settings = Settings(trials, seed, workers, (stream,), progress) if trials else None
        results = case.problem.solve(case.units, settings)
    return Evaluated(case, results, results.trials or trials)
