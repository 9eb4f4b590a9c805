"""How many problems stay green in any units: any_units.py [PROBLEMS [SEED [TRIALS [FOLDER]]]].

PROBLEMS are drawn from each family of tests/truth/unit_problems.py. With no TRIALS, green means
that no assumption fails and nothing is warned of. The cases that show a fault are kept in FOLDER.
It prints the last table of docs/statements.md, and exits 1 if there is a fault.
"""

import shutil
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "truth"))

from unit_judging import trial
from unit_problems import FAMILIES


def tried(family, seed, number, trials, kept):
    """Try one problem, and report its faults."""
    with TemporaryDirectory() as folder:
        problem = trial(family, seed, number, Path(folder), trials)
        name = f"{family.kind}, {family.name}, {number}"
        for fault in problem.faults():
            print(f"{name}: {fault}", file=sys.stderr)
        if kept and problem.faults():
            shutil.copytree(folder, Path(kept) / name, dirs_exist_ok=True)
    return problem


def row(title, problems):
    by_spelling = list(zip(*(problem.outcomes for problem in problems), strict=True))
    greens = [sum(outcome.is_green for outcome in outcomes) for outcomes in by_spelling]
    shares = " | ".join(f"{100 * green / len(problems):.1f} %" for green in greens)
    wrong = sum(bool(outcome.fault) for outcomes in by_spelling for outcome in outcomes)
    return f"| {title} | {len(problems)} | {shares} | {wrong} |"


def main(count=30, seed=1, trials=0, kept=""):
    by_kind = defaultdict(list)
    for family in FAMILIES:
        for number in range(int(count)):
            by_kind[family.kind].append(tried(family, int(seed), number, int(trials), kept))
    print("| Kind | Problems | Green in bare numbers | Undeclared | Declared | Green and wrong |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind, problems in by_kind.items():
        print(row(f"`{kind}`", problems))
    everything = [problem for problems in by_kind.values() for problem in problems]
    print(row("All", everything))
    return any(problem.faults() for problem in everything)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
