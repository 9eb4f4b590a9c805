"""Speak the protocol for an adapter, on standard input and output."""

import json
import math
import os
import sys
import traceback
from collections.abc import Mapping
from typing import Any, TextIO

from gumcheck.adapters import Adapter, Refused, Unsupported
from gumcheck.adapters.registry import AdapterError, load_adapter

PROTOCOL = 1


def serve(name: str) -> int:
    """Answer until standard input ends. Returns the exit code."""
    answers = _take_standard_output()
    try:
        adapter = load_adapter(name)
    except AdapterError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    for line in sys.stdin.buffer:
        if line.strip():
            print(json.dumps(respond(adapter, line), allow_nan=False), file=answers, flush=True)
    return 0


def respond(adapter: Adapter, line: bytes) -> dict[str, Any]:
    """Answer one line. Whatever the tool raises costs that answer alone."""
    identity = None
    try:
        request = json.loads(line)
        if request["type"] == "hello":
            return _greeting(adapter)
        identity = request["id"]
        return {"id": identity, **_results(adapter.solve(request), request["quantities"])}
    except Unsupported as reason:
        return {"id": identity, "unsupported": str(reason) or "no reason given"}
    except Refused as reason:
        return {"id": identity, "refused": str(reason) or "no reason given"}
    except Exception as error:
        traceback.print_exc()
        return {"id": identity, "error": f"{type(error).__name__}: {error}"}


def _greeting(adapter: Adapter) -> dict[str, Any]:
    return {
        "protocol": PROTOCOL,
        "name": adapter.name,
        "version": adapter.version,
        "kinds": list(adapter.kinds),
        "methods": list(adapter.methods),
        "conventions": dict(getattr(adapter, "conventions", {})),
        "takes": list(getattr(adapter, "takes", ())),
    }


def _results(values: Mapping[str, Any], quantities: list[str]) -> dict[str, Any]:
    """Sort the values into results and errors. JSON has no NaN or infinity, so those are errors."""
    answer: dict[str, dict[str, Any]] = {"results": {}}
    for name in quantities:
        if (value := values.get(name)) is None:
            continue
        if isinstance(value, Unsupported):
            answer.setdefault("unsupported", {})[name] = str(value) or "no reason given"
        elif isinstance(value, Exception):
            answer.setdefault("error", {})[name] = f"{type(value).__name__}: {value}"
        elif math.isfinite(value):
            answer["results"][name] = float(value)
        else:
            answer.setdefault("error", {})[name] = f"the tool gave {float(value)}"
    return answer


def _take_standard_output() -> TextIO:
    """Keep standard output for answers, and send what a library prints to standard error."""
    sys.stdout.flush()
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8", newline="\n")
    os.dup2(2, 1)
    return answers
