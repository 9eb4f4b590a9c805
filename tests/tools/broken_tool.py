"""The reference as a tool, with one deliberate fault: broken_tool.py FAULT [ID_PART].

The fault strikes only requests whose id contains ID_PART.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from gumcheck.adapters.reference import Reference
from gumcheck.adapters.serve import respond

OF_A_PROCESS = {"die", "hang", "daemonise", "chatter", "garble"}  # no test can host these itself
OF_A_PROCESS |= {"flood", "flood-lines", "flood-stderr"}


def leave_children():
    """One in the tool's process group, and one that has left it."""
    command = [sys.executable, "-c", "import time; time.sleep(600)"]
    children = [subprocess.Popen(command, start_new_session=apart) for apart in (False, True)]
    with Path("pids").open("a") as file:
        print(os.getpid(), *(child.pid for child in children), file=file)


def misbehave(fault):
    print(f"about to {fault}", file=sys.stderr, flush=True)
    if fault in ("die", "hang", "daemonise"):
        leave_children()
    if fault == "die":
        os._exit(3)
    if fault == "hang":
        time.sleep(600)
    if fault == "chatter":
        print("Loading module 3 of 7")
    if fault == "garble":
        os.write(1, b"\xff\xfe\x00\n")
    while fault.startswith("flood"):
        os.write(
            2 if fault == "flood-stderr" else 1, b"x" * 65535 + b"\n" * (fault == "flood-lines")
        )


def altered(fault, request, answer):
    results, who = answer.get("results", {}), {"id": answer["id"]}

    def each(change):
        return who | {"results": {name: change(name, value) for name, value in results.items()}}

    sort, _, size = fault.partition("=")
    return {
        "nan": lambda: each(lambda *_: float("nan")),
        "text": lambda: each(lambda _, value: str(value)),
        "null": lambda: each(lambda *_: None),
        "huge": lambda: each(lambda *_: -1.7e308),
        "wrong-id": lambda: answer | {"id": "another"},
        "nothing": lambda: who,
        "empty": lambda: who | {"results": {}},
        "unsupported": lambda: who | {"unsupported": "not today <b>\ud800\x00"},
        "refuse": lambda: who | {"refused": "no"},
        "accept": lambda: who | {"results": dict.fromkeys(request["quantities"], 1.0)},
        "scale-u": lambda: each(lambda n, v: v * float(size) if n.endswith(".u") else v),
        "shift": lambda: each(lambda n, v: v + float(size) if n.endswith(".estimate") else v),
        "round": lambda: each(lambda n, v: float(f"{v:.2g}") if n.endswith(".u") else v),
        "widen": lambda: each(lambda _, v: v * 1.5) | {"tolerance": 1e9, "trials": 10},
    }.get(sort, lambda: answer)()


def as_solved(fault, request):
    if fault == "arcsine":  # taken for a rectangular distribution
        return json.loads(json.dumps(request).replace('"arcsine"', '"rectangular"'))
    if fault.startswith("fractional"):
        return request | {"problem": {"dof_rounding": "fractional"} | request["problem"]}
    return request


def reply(fault, when, line):
    request = json.loads(line)
    with Path("requests").open("ab") as log:
        log.write(line.rstrip(b"\n") + b"\n")
    if request["type"] == "hello":
        answer = respond(Reference(), line)
        if when == "hello":
            misbehave(fault)
        if fault in ("fractional", "convention"):
            answer["conventions"] = {
                "dof_rounding": "fractional" if fault == "fractional" else "up"
            }
    elif when in request["id"]:
        misbehave(fault)
        solved = respond(Reference(), json.dumps(as_solved(fault, request)).encode())
        answer = altered(fault, request, solved)
    else:
        answer = respond(Reference(), line)
    return json.dumps(answer)


if __name__ == "__main__":
    for line in sys.stdin.buffer:
        print(reply(sys.argv[1], "".join(sys.argv[2:]), line), flush=True)
