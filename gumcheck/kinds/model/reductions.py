"""Smaller versions of a model problem, the boldest first. Some will not be valid."""

import re
from collections.abc import Iterator, Mapping

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Subject
from refimpl.formula.parser import NAME

FORMULAS = ("outputs", "intermediates")
MATRICES = ("correlation_matrix", "covariance")
_VARIABLE = re.compile(rf"(?<![\w.]){NAME}(?!\w|\s*\()")


def reductions(data: Data, subject: Subject, estimates: dict[str, float]) -> Iterator[Data]:
    named = set(subject)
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


def part(data: Data, subject: Subject) -> Data:
    """Return the problem with only the outputs of this subject, and what they rest on."""
    formulas = data["outputs"] | data.get("intermediates", {})
    named = [*subject, *data.get("dominant", [])]
    named += [name for names in data.get("joint", []) for name in names]
    for name in named:
        named += [n for n in _VARIABLE.findall(formulas.get(name, "")) if n not in named]
    outputs = {name: text for name, text in data["outputs"].items() if name in named}
    if not outputs:
        return data
    if data["inputs"].keys().isdisjoint(named):  # a problem needs one
        named.append(next(iter(data["inputs"])))
    rest = {key: value for key, value in data.items() if key != "regions"}
    return _pruned(rest | {"outputs": outputs}, set(named))


def substituted(formula: str, texts: Mapping[str, str]) -> str:
    """Replace each of these variables by its text."""
    return _VARIABLE.sub(lambda name: texts.get(name[0], name[0]), formula)


def _with_number(data: Data, name: str, value: float) -> Data:
    """Write an input's estimate into the formulas in its place. A whole one stays whole."""
    stated = data["inputs"][name].get("value")
    value = stated if stated == value else value
    number = {name: f"({value!r})" if value < 0 else repr(value)}
    tables = (key for key in FORMULAS if key in data)
    return data | {
        key: {y: substituted(text, number) for y, text in data[key].items()} for key in tables
    }


def _pruned(data: Data, named: set[str]) -> Data:
    """Drop the inputs, intermediates and correlations that nothing uses."""
    formulas = data["outputs"] | data.get("intermediates", {})
    in_matrices = (name for key in MATRICES for name in data.get(key, {}).get("inputs", []))
    used = [*data["outputs"], *named, *in_matrices]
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
