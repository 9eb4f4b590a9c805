"""Qualify the libraries against their baselines: qualify.py [--update] [FOLDER].

Run by `tox -e libraries`. With --update it rewrites the baselines, and the table in the manual.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from gumcheck.adapters.registry import LIBRARIES
from gumcheck.evidence.store import read_record
from gumcheck.grading.changes import outcomes_of
from gumcheck.loading.selection import bundled_files
from gumcheck.rendering.tool_checks import Tally, features

HERE = Path(__file__).resolve().parent
PAGE = HERE.parents[1] / "docs/comparison.md"
SLOW_IN_SUNCAL = (
    *("trap-line-", "iso28037-6-equal", "dorozhovets-section-", "quam-a5-", "refusal-one-x"),
    "jcgm102-9.5.3-",
)


def is_watched(name, case):
    """suncal takes minutes over the operations and refitted curves. Only an update runs all."""
    is_slow = "-operation-" in case or case.startswith(SLOW_IN_SUNCAL)
    return name != "suncal" or not is_slow or case.endswith("-power-exact")


def qualify(name, out, update):
    command = [sys.executable, "-m", "gumcheck", "qualify", "--adapter", name, "--out", out]
    command += ["--trials", "100000", "--format", "json"]
    command += [] if update else ["--baseline", HERE / f"{name}.json"]
    command += [] if update else [case for case in bundled_files() if is_watched(name, case)]
    done = subprocess.run(command, stderr=subprocess.PIPE, encoding="utf-8")
    if not (out / "record.json").exists():
        sys.exit(done.stderr)
    return done.returncode


def write_baseline(name, record):
    """The statuses, and the values that fail; a case on a line, to be read in a diff."""
    passing = dict.fromkeys(("id", "created", "traceability", "standing"), True)
    outcomes = outcomes_of(record).model_dump(exclude=passing | {"cases": {"__all__": {"sha256"}}})
    outcomes["cases"] = [case for case in outcomes["cases"] if is_watched(name, case["id"])]
    for check in (check for case in outcomes["cases"] for check in case["checks"]):
        del check["comparisons"]
        if check["status"] != "fail":
            del check["reported"], check["reference"], check["tolerance"]
    cases = ",\n".join(json.dumps(case, separators=(",", ":")) for case in outcomes.pop("cases"))
    text = f'{json.dumps(outcomes)[:-1]}, "cases": [\n{cases}\n]}}\n'
    (HERE / f"{name}.json").write_bytes(text.encode())


def table(records):
    tools = [record.qualification.tool for record in records]
    rows = [
        ["Feature", *(f"{tool.name} {tool.version}" for tool in tools)],
        ["---"] * (1 + len(tools)),
    ]
    for feature in features(records):
        texts = [tally.text for tally in feature.tallies]
        if set(texts) != {"–"} and not feature.name.startswith("with "):
            rows.append([f"{feature.kind}, {feature.method}: {feature.name}", *texts])
    totals = [Tally.of(check for case in r.cases for check in case.checks) for r in records]
    rows.append(["**All checks**", *(tally.text for tally in totals)])
    rows.append(["Unsupported", *(str(tally.counts["unsupported"]) for tally in totals)])
    rows.append(
        ["Mistakes that its answers could reveal", *(str(len(r.detection.caught)) for r in records)]
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main(folder, update):
    codes = [qualify(name, folder / name, update) for name in LIBRARIES]
    if not update:
        return max(codes)
    records = [read_record(folder / name / "record.json") for name in LIBRARIES]
    for name, record in zip(LIBRARIES, records, strict=True):
        write_baseline(name, record)
    text = re.sub(r"(?m)^\| Feature .*\n(\|.*\n)*", table(records) + "\n", PAGE.read_text("utf-8"))
    PAGE.write_bytes(text.encode())
    return 0


if __name__ == "__main__":
    folders = [word for word in sys.argv[1:] if word != "--update"]
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(folders[0] if folders else scratch), "--update" in sys.argv))
