"""Evaluate a case: analytically, and by simulation."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from gumcheck.kinds.results import Results
from gumcheck.loading.cases import Case
from refimpl.montecarlo import Settings

DEFAULT_TRIALS = 10**6
_FEWEST_DEFAULT_TRIALS = 2000
_DEFAULT_DRAWS = 10**9


@dataclass(frozen=True)
class Evaluated:
    case: Case
    results: Results
    trials: int


def default_trials(case: Case) -> int:
    """What the case asks for; otherwise 10^6, or fewer where one trial is over 1000 draws."""
    affordable = _DEFAULT_DRAWS // case.problem.draws_per_trial() // 1000 * 1000
    return case.file.trials or min(DEFAULT_TRIALS, max(_FEWEST_DEFAULT_TRIALS, affordable))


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
    trials = default_trials(case) if trials is None else trials
    stream = int.from_bytes(hashlib.sha256(case.file.id.encode()).digest()[:4])
    with case.blaming("problem"):
        settings = Settings(trials, seed, workers, (stream,), progress) if trials else None
        return Evaluated(case, case.problem.solve(case.units, settings), trials)
