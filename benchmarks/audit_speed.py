"""Time `gumcheck audit --json` beside the bare engine's load and recalculation.

Without workbooks it generates them in a series of sizes. It needs Linux or macOS, and an idle
machine.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from openpyxl import Workbook

START, TIMES_BARE, MOST_MEGABYTES = 5.0, 15.0, 1500.0  # the limits of an audit
BARE = """
import sys, time, formualizer
start = time.perf_counter()
try:
    formualizer.Workbook.from_bytes(open(sys.argv[1], "rb").read()).evaluate_all()
finally:
    print(time.perf_counter() - start)
"""


def audit(path):
    """Return what the command prints, its seconds and its peak megabytes."""
    command = [sys.executable, "-m", "gumcheck", "audit", path, "--json"]
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as complaints:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=printed, stderr=complaints)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        printed.seek(0)
        complaints.seek(0)
        if not (text := printed.read()):
            sys.exit(f"{path}: {complaints.read().decode()}")
    return json.loads(text), seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def bare(path):
    """Return the engine's seconds, without Python's start, and whether it came to the end."""
    done = subprocess.run([sys.executable, "-c", BARE, path], capture_output=True, text=True)
    return float(done.stdout or "nan"), done.returncode == 0


def measure(name, path):
    """Print a row of the table; return the number of formulas and the audit's seconds."""
    (printed, seconds, megabytes), (engine, is_finished) = audit(path), bare(path)
    kinds = ("checked", "copies", "not_checked", "unrelated")
    formulas = sum(sheet[kind] for sheet in printed["scope"] for kind in kinds)
    limit = START + TIMES_BARE * engine
    is_within = seconds <= limit and megabytes < MOST_MEGABYTES
    cells = [
        name,
        f"{formulas:,}",
        f"{len(printed['budgets']):,}",
        printed["verdict"],
        f"{engine:.2f} s" + ", and gives up" * (not is_finished),
        f"{limit:.1f} s",
        f"{seconds:.1f} s",
        f"{megabytes:.0f} MB",
        "yes" if is_within else "**no**",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return formulas, seconds


def rows_of_points(formulas):
    """Yield a budget in each row, which looks up its standard in a column as long as the sheet."""
    count = formulas // 5
    for n in range(1, count + 1):
        certificate, resolution = 0.002 + n * 1e-6, 0.001
        terms = certificate / 2, resolution / math.sqrt(12)
        yield [
            *(n, certificate, resolution),
            (f"=INDEX($B$1:$B${count},A{n})", certificate),
            (f"=D{n}/2", terms[0]),
            (f"=C{n}/SQRT(12)", terms[1]),
            (f"=SQRT(E{n}^2+F{n}^2)", math.hypot(*terms)),
            (f"=2*G{n}", 2 * math.hypot(*terms)),
        ]


def stacked_tables(formulas):
    """Yield labelled tables of eight sources, one below the other."""
    for block in range(formulas // 10):
        top, widths = 12 * block + 2, [0.01 * (source + 1) + block * 1e-6 for source in range(8)]
        yield ["Source", "Half-width", "Distribution", "Sensitivity", "Contribution"]
        for n, width in enumerate(widths, top):
            term = f"=B{n}/SQRT(3)*D{n}", width / math.sqrt(3)
            yield [f"Source {n - top + 1}", width, "Rectangular", 1, term]
        u = math.hypot(*widths) / math.sqrt(3)
        yield ["Combined standard uncertainty", (f"=SQRT(SUMSQ(E{top}:E{top + 7}))", u)]
        yield ["Expanded uncertainty (k = 2)", (f"=2*B{top + 8}", 2 * u)]
        yield []


def write(path, rows):
    """Save rows in which a formula is a pair with its value, which openpyxl alone cannot store."""
    workbook, values = Workbook(write_only=True), []
    sheet = workbook.create_sheet("Budgets")
    for row in rows:
        sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
        values += [cell[1] for cell in row if isinstance(cell, tuple)]
    workbook.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    waiting, empty = iter(values), re.compile(rb"<v ?/>|<v></v>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, empty.sub(lambda _: b"<v>%r</v>" % next(waiting), part))


def series(name, rows, sizes):
    """Measure each size, and say how the time beyond that of the smallest budget grows."""
    with tempfile.TemporaryDirectory() as folder:
        path, points = Path(folder) / "series.xlsx", []
        for size in [10, *sizes]:
            write(path, rows(size))
            points.append(measure(name, path))
    (_, start), *points = points
    logs = [(math.log(size), math.log(max(seconds - start, 0.01))) for size, seconds in points]
    power = statistics.linear_regression(*zip(*logs, strict=True)).slope
    return f"{name}: beyond {start:.1f} s, time grows as the formulas to the power {power:.2f}."


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path)
    parser.add_argument("--series", action="store_true", help="the series as well as the workbooks")
    parser.add_argument("--largest", type=int, default=96_000, help="the series' most formulas")
    options = parser.parse_args()
    print("| Workbook | Formulas | Budgets | Verdict | Engine | Limit | Audit | Memory | Within |")
    print("|---|--:|--:|---|--:|--:|--:|--:|---|")
    for path in options.workbooks:
        measure(path.name, path)
    if options.series or not options.workbooks:
        sizes = [options.largest // share for share in (8, 4, 2, 1)]
        layouts = {"A row for each point": rows_of_points, "Stacked tables": stacked_tables}
        print("", *[series(name, rows, sizes) for name, rows in layouts.items()], sep="\n")


if __name__ == "__main__":
    main()
