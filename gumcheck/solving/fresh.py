"""Problems that no tool has seen: generated anew, varied from cases, or restated."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from gumcheck.files.errors import InputError
from gumcheck.kinds import KINDS, module_of
from gumcheck.kinds.common.dice import Dice
from gumcheck.loading.cases import Case, case_of_data, load_cases
from gumcheck.loading.selection import select
from gumcheck.solving.reuse import solve_once

_TRIES = 12

Generate = Callable[[Dice], dict[str, Any]]
Make = Callable[[Dice, float], dict[str, Any]]  # from dice and a strength, to a [problem] table
Vary = Callable[[dict[str, Any], int, Dice, float], dict[str, Any]]  # a problem and a number first


def with_fresh(named: Sequence[Case], count: int, seed: int) -> list[Case]:
    """Return the cases with variations of each or, with none named, the suite with new problems."""
    if named := [case.for_tools for case in named]:
        return [*named, *varied(named, count, seed)]
    return [*load_cases(select([])), *generated(count, seed)]


def default_seed(count: int) -> int:
    """Choose the seed. Fresh problems get a new one: those of a known one could be remembered."""
    return secrets.randbelow(10**9) if count else 1


def generated(count: int, seed: int) -> Iterator[Case]:
    """Yield ``count`` new problems of each kind. Each depends on the seed, kind and its number."""
    for kind in KINDS:
        yield from drawn(kind, kind, module_of(kind, "fresh").generate, count, seed)


def further(count: int, seed: int) -> Iterator[Case]:
    """Yield ``count`` problems of each family that a kind has beside its usual one."""
    for kind in KINDS:
        for family, generate in getattr(module_of(kind, "fresh"), "FURTHER", {}).items():
            yield from drawn(kind, family, generate, count, seed)


def plain(kind: str) -> Case:
    """Return a problem that any tool for this kind can solve. It is always the same."""
    module = module_of(kind, "fresh")
    return next(drawn(kind, "plain", getattr(module, "plain", module.generate), 1, seed=0))


def drawn(kind: str, family: str, generate: Generate, count: int, seed: int) -> Iterator[Case]:
    for number in range(1, count + 1):
        title = f"A fresh {family} problem, number {number}"
        head = {"id": f"fresh-{family}-{seed}-{number}", "kind": kind, "title": title}
        yield _first_valid(head, lambda dice, _: generate(dice))


def renamed(case: Case, suffix: str) -> Case:
    """Return the same problem under another id."""
    kept = {key: v for key, v in case.text.data.items() if key in ("kind", "units", "problem")}
    title = f"{case.file.title or case.file.id}: {suffix.replace('-', ' ')}"
    return case_of_data({"format": 1, "id": f"{case.file.id[:45]}-{suffix}", "title": title} | kept)


def restated(cases: Sequence[Case], count: int, seed: int) -> Iterator[Case]:
    """Yield each valid case ``count`` times, in other words that leave its answer as it is."""
    for case in (case for case in cases if _can_be_restated(case)):
        restate = module_of(case.file.kind, "fresh").RESTATED
        for number in range(1, count + 1):
            head = {
                "id": f"{case.file.id[:60]}-restated-{seed}-{number}",
                "kind": case.file.kind,
                "title": f"{case.file.title or case.file.id}: restatement {number}",
            }
            trials = {"trials": case.file.trials} if case.file.trials else {}
            yield _first_valid(head | trials, partial(restate, case.text.data["problem"]))


def some_of_each_kind(cases: Sequence[Case], count: int, seed: int) -> list[Case]:
    shuffled = Dice(f"restated-{seed}").shuffled(filter(_can_be_restated, cases))
    return [case for kind in KINDS for case in [c for c in shuffled if c.file.kind == kind][:count]]


def varied(cases: Sequence[Case], count: int, seed: int, how: Vary | None = None) -> Iterator[Case]:
    """Yield ``count`` variations of each case: its structure, with other numbers and no checks.

    A packed case has none, since its inputs stand on special values.
    """
    for case in (case for case in cases if how or not case.file.packed):
        keys = ("kind", "units", "trials", "refusal")
        kept = {key: case.text.data[key] for key in keys if key in case.text.data}
        for number in range(1, count + 1):
            title = f"{case.file.title or case.file.id}: variation {number}"
            head = kept | {"id": f"{case.file.id[:60]}-fresh-{seed}-{number}", "title": title}
            data, vary = case.text.data["problem"], module_of(case.file.kind, "fresh").VARIED.vary
            yield _first_valid(head, partial(how, data, number) if how else partial(vary, data))


def _can_be_restated(case: Case) -> bool:
    return not (case.file.refusal or case.file.packed)


def _first_valid(head: dict[str, Any], make: Make) -> Case:
    """Draw until the reference can solve the problem, each time nearer to the original."""
    dice = Dice(head["id"])
    for attempt in range(_TRIES):
        data = {"format": 1, **head, "problem": make(dice, 0.5**attempt)}
        try:
            case = case_of_data(data)
            if bool(solve_once(case).refused) == ("refusal" in head):
                return case
        except InputError:
            if attempt == _TRIES - 1:
                raise
    raise case.text.error(["refusal"], "no variation of it is refused", "check the case")
