"""A systematic case, and its file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mpmath import mp

Data = dict[str, Any]
_TRIALS = 100_000


@dataclass(frozen=True)
class Case:
    """A case with exact values in ``checks`` and ``simulated``; None leaves one to refimpl."""

    name: str
    title: str
    clause: str
    problem: Data
    checks: Mapping[str, Any] = field(default_factory=dict)
    simulated: Mapping[str, Any] = field(default_factory=dict)
    kind: str = "model"

    @property
    def id(self) -> str:
        return f"systematic-{self.name}"


def text_of(case: Case) -> str:
    source = {"reference": "gumcheck-systematic", "clause": f"after {case.clause}"}
    head = {"format": 1, "id": case.id, "title": case.title, "kind": case.kind, "source": source}
    head |= {"packed": True} | ({"trials": _TRIALS} if case.simulated else {})
    analytic = case.checks or {next(iter(case.simulated)): None}  # a packed case needs one
    checks = [_check(name, value) for name, value in analytic.items()]
    checks += [_check(n, value) | {"method": "monte-carlo"} for n, value in case.simulated.items()]
    lines = ["# Written by scripts/write_systematic.py.", *_entries(head), "checks = ["]
    lines += [*(f"  {_value(check)}," for check in checks), "]", "", "[problem]"]
    tables = {key: v for key, v in case.problem.items() if isinstance(v, dict)}
    lines += _entries({key: v for key, v in case.problem.items() if key not in tables})
    for key, table in tables.items():
        lines += ["", f"[problem.{key}]", *_entries(table)]
    return "\n".join([*lines, ""])


def _check(name: str, value: Any) -> Data:
    exact = {} if value is None else {"closed_form": mp.nstr(mp.mpf(value), 18).removesuffix(".0")}
    return {"quantity": name} | exact


def _entries(table: Data) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_entries(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)
