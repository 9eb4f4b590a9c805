"""Solve a case: analytically, and by simulation."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from gumcheck.files.errors import LESS_MEMORY, bad_input
from gumcheck.kinds.common.results import Results
from gumcheck.loading.cases import Case
from gumcheck.record.messages import message
from gumcheck.solving.memory import machine_memory
from gumcheck.solving.temperatures import test_temperatures
from refimpl import ProblemError
from refimpl.montecarlo import Settings


@dataclass(frozen=True)
class Solution:
    """A case with its reference results."""

    case: Case
    results: Results
    trials: int
    refused: str | None = None  # why, for a case whose problem is meant to be refused


def solve_case(
    case: Case,
    seed: int,
    trials: int | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
    document: bool = False,
) -> Solution:
    """Solve a case; with zero trials, nothing is simulated. ``document`` is for an evaluation.

    The random numbers depend on the seed and the case's id or stream alone, so a case gives the
    same figures by itself as in a whole run.
    """
    if not case.file.is_simulated:
        trials = 0
    elif trials is None:
        trials = case.file.trials or case.problem.default_trials()
    name = case.file.stream or case.file.id
    stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:4])
    memory = machine_memory()
    with case.errors_at("problem"):
        settings = Settings(trials, seed, workers, (stream,), progress, memory) if trials else None
        try:
            results = _solved(case, settings, document)
        except MemoryError:
            cause = f"the memory cannot hold {trials} trials of this problem"
            raise bad_input(case.text.path, "trials", cause, LESS_MEMORY) from None
        except ProblemError as error:
            if not case.file.refusal:
                raise
            return Solution(case, Results(), trials, error.cause)
        _test_units(case, results)
        test_temperatures(case, results)
    for doubt in case.text.doubts:
        results.assume(message("data.read-as-meant"), doubt)
    for key in case.problem.idle_keys() if document else ():
        remark = results.warn if key.misleads else results.note
        remark("common.no-effect", key=key.path, reason=key.reason)
    results.derive_scales()
    return Solution(case, results, results.trials or trials)


def _solved(case: Case, settings: Settings | None, document: bool) -> Results:
    """Solve a packed case only for its checks, unless one has a formula over other results."""
    checks = case.file.checks
    if case.file.packed and not any(check.formula or check.rounding for check in checks):
        return case.problem.solve_for({check.quantity for check in checks}, case.units, settings)
    return case.problem.solve(case.units, settings, document)


def _test_units(case: Case, results: Results) -> None:
    """Record whether the units fit, since a document that prints a unit vouches for it."""
    claim, converted = message("common.units-fit"), case.converted
    doubts, has_units = (converted.doubts, converted.has_units) if converted else ([], False)
    findings = [] if has_units and case.problem.formulas() else case.problem.audit(case.units)
    for finding in findings or ():
        results.assume(claim, message("common.labels-do-not-fit", finding=finding))
    for doubt in {repr(doubt): doubt for doubt in doubts}.values():
        results.assume(claim, doubt)
    if findings == [] and not doubts:
        results.assume(claim)


def as_evaluated(case: Case) -> Case:
    """Return the case as an evaluation takes it: solved whole, and refused if it is invalid."""
    return replace(case, file=case.file.model_copy(update={"refusal": None, "packed": False}))
