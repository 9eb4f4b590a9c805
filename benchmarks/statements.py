"""How often a green statement holds the true value: statements.py [PROBLEMS [SEED [KIND]]].

The problems are those of tests/truth/measurements.py. It prints the table of docs/statements.md.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "truth"))

from judging import tally
from measurements import FAMILIES


def main(count=2000, seed=1, kind=""):
    families = [family for family in FAMILIES if kind in (family.kind, "")]
    print("| Kind | Problems | Green | Stated | Held the truth |\n|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        tallies = pool.map(partial(tally, count=int(count), seed=int(seed)), families)
        for family, counted in zip(families, tallies, strict=True):
            shares = (counted.sound / counted.problems, counted.stated, counted.held, counted.error)
            green, stated, held, error = (f"{100 * share:.1f}" for share in shares)
            cells = (f"`{family.kind}`", family.name, f"{green} %", f"{stated} %")
            print("|", " | ".join(cells), f"| ({held} ± {error}) % |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
