"""False alarms and misses in the search for summaries and codes: summary_rows.py [FILES [SEED]].

Each file is written as text and read as a case would read it. Its readings are normal, drifting,
heavy-tailed or the steps of a calibration, and are rounded to between 3 and 1/300 of their scatter.
The lists of numbers in the bundled cases are read too.
"""

import random
import statistics
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from gumcheck.files.errors import InputError
from gumcheck.loading.data.series import DataFiles, FileSeries

NAMES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Oak", "Pine", "Yew"]
FIRST_COLUMNS = {
    "none": None,
    "numbers": lambda i: str(i + 1),
    "times": lambda i: f"2026-03-01 12:{i // 6:02}:{i % 6}0",
    "labels": lambda i: f"Run {i + 1}",
    "names": lambda i: NAMES[i % 10] + "wood" * (i // 10),
}
STATISTICS = {
    "Keskiarvo": statistics.mean,
    "Odchylenie": statistics.stdev,
    "Incertidumbre": lambda x: statistics.stdev(x) / len(x) ** 0.5,
    "个数": len,
    "En az": min,
    "Наибольшее": max,
    "Összeg": sum,
    "Mediaan": statistics.median,
    "Étendue": lambda x: max(x) - min(x),
    "Varians": statistics.variance,
}
IN_ENGLISH = ["Mean", "SD", "u", "Count", "Min", "Max", "Sum", "Median", "Range", "Variance"]
ENGLISH = dict(zip(STATISTICS, IN_ENGLISH, strict=True))
FUNCTIONS = STATISTICS | {ENGLISH[name]: function for name, function in STATISTICS.items()}
SIZES = (3, 3, 4, 5, 5, 6, 8, 10, 10, 12, 20, 50)
OUTCOMES = ["silent", "note", "questioned", "refused", "left out", "left in part", "lost a reading"]


def readings(rng, sizes):
    n, digits = rng.choice(sizes), rng.randint(0, 5)
    scatter = 10 ** (rng.uniform(-0.5, 2.5) - digits)
    centre = rng.choice([0, 1, 1, 1, -1]) * scatter * 10 ** rng.uniform(0.5, 4)
    shape = rng.choice(["normal", "normal", "drift", "tails", "steps"])
    slope = {"drift": scatter / 2, "steps": float(f"{centre:.0e}")}.get(shape, 0)
    start = slope * rng.randint(0, 1) if shape == "steps" else centre
    noise = [
        rng.gauss(0, scatter) / (rng.gammavariate(1.5, 1 / 1.5) ** 0.5 if shape == "tails" else 1)
        for _ in range(n)
    ]
    return [round(start + slope * i + e, digits) for i, e in enumerate(noise)], digits


def outcome(rng, folder, first, summary, labelled, sizes=SIZES):
    values, digits = readings(rng, sizes)
    style = rng.choice([f".{digits}f", ".12g"])  # with trailing zeros, or without
    rows = [(first and first(i), f"{value:{style}}") for i, value in enumerate(values)]
    shown = rng.choice([f".{digits}f", f".{digits + 1}f", ".10g"])
    more = [(name * labelled, f"{FUNCTIONS[name](values):{shown}}") for name in summary]
    rows = rows + more if rng.random() < 0.8 else more + rows
    return read(folder, first, rows, values)


def read(folder, first, rows, values):
    lines = [f"{label},{value}" if first else value for label, value in [("n", "x"), *rows]]
    (folder / "data.csv").write_text("\n".join(lines), "utf-8")
    files = DataFiles(folder)
    try:
        series = files.read(FileSeries(file="data.csv", column="x"), "x")
    except InputError:
        return "refused"
    files.close()
    if files.doubts:
        return "questioned"
    if len(series) == len(rows):
        return "note" if files.notes else "silent"
    if Counter(values) - Counter(series):
        return "lost a reading"
    return "left out" if series == values else "left in part"


def lists_in(data):
    """Yield every list of three or more numbers."""
    if isinstance(data, list) and len(data) > 2 and {*map(type, data)} <= {int, float}:
        yield tuple(data)
    elif isinstance(data, list | dict):
        for part in data.values() if isinstance(data, dict) else data:
            yield from lists_in(part)


def report(title, outcomes):
    counts = Counter(outcomes)
    shares = (f"{counts[name]:6} {counts[name] / counts.total():7.2%}" for name in OUTCOMES)
    print(f"{title:38}", *shares)


def main(count=4000, seed=1):
    rng, folder = random.Random(seed), Path((scratch := tempfile.TemporaryDirectory()).name)
    mean, s, *others = STATISTICS
    summaries = {
        "mean": lambda: [mean],
        "mean and s": lambda: [mean, s],
        "1 to 5 of any": lambda: rng.sample([mean, s, *others], rng.randint(1, 5)),
    }
    print(" " * 38, *(f"{name:>14}" for name in OUTCOMES))
    for name, first in FIRST_COLUMNS.items():
        outcomes = (outcome(rng, folder, first, [], False) for _ in range(count))
        report(f"honest, first column: {name}", outcomes)
    for name in ("none", "names"):
        first = FIRST_COLUMNS[name]
        outcomes = (outcome(rng, folder, first, [], False, (3, 4, 5, 6)) for _ in range(count))
        report(f"honest, 3 to 6 rows: {name}", outcomes)
    cases = (Path(__file__).parents[1] / "cases").rglob("*.toml")
    problems = [tomllib.loads(path.read_text("utf-8")).get("problem") for path in cases]
    outcomes = (read(folder, None, [("", repr(v)) for v in x], x) for x in set(lists_in(problems)))
    report("honest, from the bundled cases", outcomes)
    for name, summary in summaries.items():
        for labelled, column in ((True, "numbers"), (True, "names"), (False, "none")):
            first = FIRST_COLUMNS[column]
            outcomes = (outcome(rng, folder, first, summary(), labelled) for _ in range(count // 8))
            report(f"{name}, first column: {column}", outcomes)
        english = ([ENGLISH[label] for label in summary()] for _ in range(count // 8))
        outcomes = (
            outcome(rng, folder, FIRST_COLUMNS["names"], labels, True) for labels in english
        )
        report(f"{name}, names, in English", outcomes)
    scratch.cleanup()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
