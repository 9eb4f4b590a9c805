"""How many one-token changes to a library do the bundled cases catch? See docs/detection.md.

    python benchmarks/mutants.py uncertainties|metrolopy|gtc|refimpl FOLDER [--missed]

FOLDER keeps which mutants count, so a second run only puts them to the cases again; with --missed,
only those that were missed. The library's files are never changed. It needs fork, so not Windows.
"""

import argparse
import importlib
import json
import multiprocessing
import pickle
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from mutation.library import Library, Lines, in_child
from mutation.probes import Probe, probes
from mutation.problems import problems
from mutation.tokens import Mutant, mutants
from threadpoolctl import threadpool_limits

from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.record.schema import METHODS

_PAPERS = ("window", "worst_case", "accuracy_class", "impedance")
LIBRARIES = {
    "uncertainties": Library("uncertainties", "uncertainties"),
    "metrolopy": Library("metrolopy", "metrolopy"),
    "gtc": Library("gtc", "GTC"),
    "refimpl": Library("reference", "refimpl", _PAPERS),
}
_TRIALS, _RANDOM_TRIALS = 100_000, 20_000
_MOST_PROBLEMS = {"analytic": 250, "monte-carlo": 25}  # for a mutant, of those that reach it
_AFTER_A_CRASH = 20  # further problems, on which it may yet give a wrong number
_HOURS = 3 * 3600


class Bench:
    """Some probes, found by the lines that they run."""

    def __init__(self, answered: list[Probe], on_import: Lines) -> None:
        self.probes, self.on_import = answered, on_import
        self.by_line: dict[tuple[str, int], set[int]] = defaultdict(set)
        for index, probe in enumerate(answered):
            for line in probe.lines:
                self.by_line[line].add(index)

    def reaching(self, mutant: Mutant) -> list[Probe]:
        """List the probes that reach a mutant: all that use its file, if it runs on import."""
        places = [(mutant.file, line) for line in mutant.lines]
        if not self.on_import.isdisjoint(places):
            places = [place for place in self.by_line if place[0] == mutant.file]
        indices = set().union(*(self.by_line.get(place, ()) for place in places))
        return [self.probes[index] for index in sorted(indices)]


def spread_over(reaching: Sequence[Probe]) -> Iterator[Probe]:
    """Yield probes from each family of problems in turn, up to the limit of each method."""
    for method, most in _MOST_PROBLEMS.items():
        seen, ranked = Counter(), []
        for probe in (probe for probe in reaching if probe.request["method"] == method):
            seen[family := probe.request["id"].rsplit("-", 1)[0]] += 1
            ranked.append((seen[family], probe))
        yield from (probe for _, probe in sorted(ranked, key=lambda pair: pair[0])[:most])


def effect(library: Library, mutant: Mutant, bench: Bench) -> str:
    """Try a mutant on the random problems: "wrong", "broken", or "" (a failed import too)."""
    try:
        ask = library.load(mutant)
    except Exception:
        return ""
    crashes = 0
    for probe in spread_over(bench.reaching(mutant)):
        outcome = probe.outcome(ask)
        crashes += outcome == "broken"
        if outcome == "wrong" or crashes > _AFTER_A_CRASH:
            return outcome
    return "broken" if crashes else ""


def catching_case(library: Library, mutant: Mutant, bench: Bench) -> str:
    """Name a bundled case in which a check that passed no longer does."""
    quickest_first = sorted(bench.reaching(mutant), key=lambda probe: probe.seconds)
    return first_failure(library, mutant, quickest_first)


def first_failure(library: Library, mutant: Mutant | None, tried: Sequence[Probe]) -> str:
    ask = library.load(mutant)
    return next((probe.request["id"] for probe in tried if probe.outcome(ask)), "")


def each(work: Callable[[Mutant], str], chosen: list[Mutant], hung: str) -> dict[str, str]:
    global _task
    _task = work, hung
    with multiprocessing.get_context("fork").Pool() as pool:
        outcomes = {}
        for mutant, outcome in zip(chosen, pool.imap(_run, chosen, 4), strict=True):
            outcomes[str(mutant)] = outcome
            print(f"{len(outcomes)} of {len(chosen)}", end="\r", file=sys.stderr)
        return outcomes


def _run(mutant: Mutant) -> str:
    work, hung = _task
    return in_child(lambda: work(mutant), 20, otherwise=hung)


def kept(path: Path, make: Callable[[], Any]) -> Any:
    if not path.exists():
        path.write_bytes(pickle.dumps(make()))
    return pickle.loads(path.read_bytes())


def warm(library: Library, bench: Bench) -> None:
    """Import here what the library would import in every child."""

    def imported() -> list[str]:
        ask = library.load()
        for probe in bench.probes[:: max(1, len(bench.probes) // 60)]:
            ask(probe.request)
        return list(sys.modules)

    for name in in_child(imported, _HOURS):
        with suppress(Exception):
            importlib.import_module(name)


def measure(library: Library, folder: Path, only_missed: bool) -> None:
    greeting = in_child(lambda: library.load()({"type": "hello"}), _HOURS)
    kinds = [folder.replace("_", "-") for folder in library.folders] or greeting["kinds"]

    def bench_of(posed: Any, trials: int, every_result: bool) -> Any:
        return in_child(lambda: probes(library, list(posed), trials, every_result), _HOURS)

    random = Bench(
        *kept(folder / "random", lambda: bench_of(problems(kinds), _RANDOM_TRIALS, True))
    )
    warm(library, random)
    files = sorted({file for file, _ in random.by_line})
    tried = [m for f in files for m in mutants(f, library.source(f)) if random.reaching(m)]
    effects = kept(
        folder / "effects", lambda: each(lambda m: effect(library, m, random), tried, "broken")
    )
    counting = [mutant for mutant in tried if effects[str(mutant)]]
    cases = [case for case in load_cases(select([])) if case.file.kind in kinds]
    posed = [(c, m) for c in cases for m in (METHODS if c.file.is_simulated else METHODS[:1])]
    suite, path = Bench(*bench_of(posed, _TRIALS, False)), folder / "caught.json"
    for bench in (random, suite):
        if in_child(partial(first_failure, library, None, bench.probes), _HOURS, "a crash"):
            sys.exit("The unchanged library does not repeat its answers: nothing can be measured.")
    caught = json.loads(path.read_text("utf-8")) if only_missed else {}
    left = [mutant for mutant in counting if not caught.get(str(mutant))]
    caught |= each(lambda mutant: catching_case(library, mutant, suite), left, "it hangs or dies")
    path.write_text(json.dumps(caught, indent=0), "utf-8")
    for mutant in (mutant for mutant in counting if not caught[str(mutant)]):
        text = library.source(mutant.file).split("\n")[mutant.line - 1].strip()
        print(f"missed ({effects[str(mutant)]})  {mutant}  in  {text}")
    print(f"{greeting['name']} {greeting['version']}: {len(tried)} mutants,", end=" ")
    print(f"{len(random.probes)} random problems answered, {len(cases)} cases")
    groups = {"change an answer": ("wrong", "broken"), "give a wrong number": ("wrong",)}
    for what, chosen in groups.items():
        some = [bool(caught[str(m)]) for m in counting if effects[str(m)] in chosen]
        print(f"Of {len(some)} that {what}, {sum(some)} are caught: {sum(some) / len(some):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("library", choices=LIBRARIES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--missed", action="store_true")
    arguments = parser.parse_args()
    (place := arguments.folder / arguments.library).mkdir(parents=True, exist_ok=True)
    with threadpool_limits(1):
        measure(LIBRARIES[arguments.library], place, arguments.missed)
