"""Confirm that the cases catch the faults of old releases: python benchmarks/releases.py FOLDER.

Each release of releases.toml is installed into FOLDER and run through its bundled adapter. The
check that is named must go wrong on the faulty release, and pass on the fixed one. It needs Python
3.11, for which the old libraries below have wheels, and tests/libraries/requirements.txt.
"""

import os
import subprocess
import sys
import tomllib
import venv
from functools import cache
from pathlib import Path

import gumcheck

_OLD = "numpy==1.23.5 scipy==1.10.1 matplotlib<3.8 pandas<2 sympy==1.11.1 pint==0.22 setuptools<58"
_ALSO = "wheel future ipython markdown pyyaml"


def pip(python: Path, *arguments: str | Path) -> None:
    subprocess.run([python, "-m", "pip", "install", "--quiet", *arguments], check=True)


@cache
def old_python(folder: Path) -> Path:
    python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder / "venv", with_pip=True)
        pip(python, *_OLD.split(), *_ALSO.split())
    return python


@cache
def statuses(folder: Path, library: str, version: str, case: str) -> dict[tuple[str, str], str]:
    if not (target := folder / (release := f"{library}=={version}")).exists():
        pip(old_python(folder), "--no-deps", "--no-build-isolation", "--target", target, release)
    is_recent = (library, version[0]) == ("metrolopy", "1")
    os.environ["PYTHONPATH"] = str(target)
    python = sys.executable if is_recent else str(old_python(folder))
    record = gumcheck.qualify([case], adapter=library.lower(), python=python, trials=100_000)
    if record.qualification.tool.version != version:
        sys.exit(f"{release} did not start, or calls itself {record.qualification.tool.version!r}")
    return {(check.quantity, check.method): check.status for check in record.cases[0].checks}


def main(folder: Path) -> int:
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    unconfirmed = 0
    for group, faults in groups.items():
        for fault in (fault for fault in faults if "case" in fault):
            key = fault["check"], fault.get("method", "analytic")
            before, after = (
                statuses(folder, fault["library"], fault[which], fault["case"]).get(key)
                for which in ("faulty", "fixed")
            )
            unconfirmed += before not in ("fail", "error") or after != "pass"
            release = f"{fault['library']} {fault['faulty']}"
            print(f"{group}  {release}: {before}, then {after}  {fault['fault']}", flush=True)
    print({group: len(faults) for group, faults in groups.items()}, f"{unconfirmed} not confirmed")
    return bool(unconfirmed)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
