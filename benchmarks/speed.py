"""Every figure of docs/performance.md in one run: tox -e benchmarks [-- --update].

With --update it rewrites the table there. It needs Linux or macOS, and an idle machine.
"""

import contextlib
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import psutil

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs/performance.md"
GUMCHECK = (sys.executable, "-m", "gumcheck")


def side_by_side(trials, *names, rounds=3, repeats=3):
    """Time the contenders in turns, so that a busy moment of the machine touches them alike."""
    runs = {name: [] for name in names}
    for _ in range(rounds):
        for name in names:
            command = [sys.executable, HERE / "contenders.py", name, str(trials), str(repeats)]
            runs[name].append(json.loads(subprocess.check_output(command).splitlines()[-1]))
    first = runs[names[0]][0]["figures"]
    for name, timings in runs.items():  # the same job, or the times mean nothing
        pairs = zip(first, timings[0]["figures"], strict=False)
        if not all(math.isclose(a, b, rel_tol=0.04) for a, b in pairs):
            sys.exit(f"{name} gives {timings[0]['figures']}, and {names[0]} {first}")
    return [
        [statistics.median(run[key] for run in runs[name]) for key in ("seconds", "megabytes")]
        for name in names
    ]


def seconds(*command, repeats=1):
    def once():
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def row(job, ours, theirs, ratio, least=None, most=None):
    aim = f"≥ {least}" if least else f"≤ {most}" if most else ""
    missed = (least and ratio < least) or (most and ratio > most)
    return job, ours, theirs, f"{ratio:.2f}", aim + ", **not reached**" * bool(missed)


def mass():
    names = ("mass_gumcheck", "mass_metrolopy", "mass_suncal", "mass_draws")
    (time, memory), (t1, m1), (t2, m2), (draws, _) = side_by_side(10**7, *names)
    job, peers = "Mass calibration, 10⁷ trials", f"metrolopy {t1:.2f} s, suncal {t2:.2f} s"
    yield row(f"{job}: times as fast", f"{time:.2f} s", peers, min(t1, t2) / time, least=4)
    peers = f"metrolopy {m1:.0f} MB, suncal {m2:.0f} MB"
    yield row(f"{job}: memory", f"{memory:.0f} MB", peers, memory / min(m1, m2), most=0.25)
    yield row(f"{job}: time", f"{time:.2f} s", f"its random numbers, {draws:.2f} s", time / draws)
    [(longer, memory)] = side_by_side(10**8, "mass_gumcheck", rounds=1)
    job = "The same, 10⁸ trials: time"
    yield row(job, f"{longer:.2f} s, {memory:.0f} MB", f"10⁷ trials, {time:.2f} s", longer / time)


def simulations():
    for job, name, trials in (
        ("Converter of Experiment 2, 3×10⁵ windows", "window", 300_000),
        ("Quadratic calibration, 10⁶ refits", "calibration", 10**6),
    ):
        ours, plain = side_by_side(trials, f"{name}_gumcheck", f"{name}_numpy")
        shown = (f"{time:.2f} s, {memory:.0f} MB" for time, memory in (ours, plain))
        yield row(
            f"{job}: times as fast", next(shown), f"numpy {next(shown)}", plain[0] / ours[0], 2
        )
    [(_, short)], [(_, long)] = (
        side_by_side(300_000, name, rounds=1, repeats=1)
        for name in ("window_gumcheck", "long_window_gumcheck")
    )
    job = "Converter, windows of 1000 samples: memory"
    yield row(job, f"{long:.0f} MB", f"100 samples, {short:.0f} MB", long / short)


def watched(command):
    """Run a command; return its seconds, and the most megabytes that it and its children held."""
    start, most = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([*GUMCHECK, *command], **quiet)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            most = max(most, sum(member.memory_info().rss for member in family))
        time.sleep(0.25)
    if process.returncode:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, most / 1e6


def validation():
    with tempfile.TemporaryDirectory() as scratch:
        whole, memory = watched(["validate", "--out", scratch])
    yield "`validate` with its PDF, every case", f"{whole:.0f} s, {memory:.0f} MB", "", "", ""
    start = seconds(*GUMCHECK, "evaluate", "gum-h1-end-gauge", "--trials", "0", repeats=15)
    yield "`evaluate` on JCGM 100 H.1, without simulation: time", f"{start:.2f} s", "", "", ""


def commands():
    numpy = seconds(sys.executable, "-c", "import numpy", repeats=15)
    for word in ("--help", "list"):
        ours, theirs = seconds(*GUMCHECK, word, repeats=15), f"`import numpy`, {numpy:.2f} s"
        yield row(f"`{word}`: time", f"{ours:.2f} s", theirs, ours / numpy, most=3)


def main(update):
    print(", ".join(f"{n} {version(n)}" for n in ("numpy", "metrolopy", "suncal", "weasyprint")))
    lines = ["| Job | gumcheck | Against | Ratio | Aim |", "|---|---|---|---|---|"]
    print(*lines, sep="\n")
    for measure in (mass, simulations, validation, commands):
        for cells in measure():
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
    if update:
        text = re.sub(
            r"(?m)^\| Job .*\n(\|.*\n)*", "\n".join(lines) + "\n", PAGE.read_text("utf-8")
        )
        PAGE.write_bytes(text.encode())


if __name__ == "__main__":
    main("--update" in sys.argv)
