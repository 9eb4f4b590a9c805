"""Smaller versions of a model problem, the boldest first. Some will not be valid."""

import re
from collections.abc import Iterator

from gumcheck.files.tables import Data
from refimpl.formula.parser import NAME

_MATRICES = ("correlation_matrix", "covariance")


def reductions(data: Data, quantity: str, estimates: dict[str, float]) -> Iterator[Data]:
    named = set(quantity.split("."))
    outputs = {name: text for name, text in data["outputs"].items() if name in named}
    if len(outputs) <= 1:
        output = next(iter(outputs or data["outputs"]))
        for name in data["inputs"]:
            yield _pruned(data | {"outputs": {output: name}}, named)
    yield _pruned(data | {"outputs": outputs or data["outputs"]}, named)
    for key in data:
        if key not in ("outputs", "inputs", "intermediates"):
            yield {other: value for other, value in data.items() if other != key}
    for name in data["inputs"]:
        if name not in named:
            yield _pruned(_with_number(data, name, estimates[name]), named)


def _with_number(data: Data, name: str, value: float) -> Data:
    """The input's estimate written into the formulas in its place."""
    pattern = rf"(?<![\w.]){re.escape(name)}(?!\w|\s*\()"
    number = f"({value!r})" if value < 0 else repr(value)
    tables = (key for key in ("outputs", "intermediates") if key in data)
    return data | {
        key: {y: re.sub(pattern, number, text) for y, text in data[key].items()} for key in tables
    }


def _pruned(data: Data, named: set[str]) -> Data:
    """Without the inputs, intermediates and correlations that nothing uses."""
    formulas = data["outputs"] | data.get("intermediates", {})
    used = [
        *data["outputs"],
        *named,
        *(n for k in _MATRICES for n in data.get(k, {}).get("inputs", [])),
    ]
    for name in used:
        used += [
            n for n in dict.fromkeys(re.findall(NAME, formulas.get(name, ""))) if n not in used
        ]
    kept = set(used)
    sets = ([name for name in names if name in kept] for names in data.get("joint", []))
    pruned = data | {
        "inputs": {name: stated for name, stated in data["inputs"].items() if name in kept},
        "intermediates": {
            n: text for n, text in data.get("intermediates", {}).items() if n in kept
        },
        "correlations": [c for c in data.get("correlations", []) if kept.issuperset(c["between"])],
        "joint": [names for names in sets if len(names) > 1],
    }
    if isinstance(cmc := data.get("cmc"), dict):
        pruned["cmc"] = {name: least for name, least in cmc.items() if name in data["outputs"]}
    return {key: value for key, value in pruned.items() if value not in ([], {})}
