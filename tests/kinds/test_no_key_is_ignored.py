"""Nothing that is accepted is ignored: another value for a key shows, or the case is refused.

The keys come from the schemas. Each is changed where a problem has it, and added where it has not.
"""

import copy
import tomllib
import typing
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Table
from gumcheck.files.text import TomlText
from gumcheck.kinds import KINDS, module_of
from gumcheck.kinds.common import Certificate
from gumcheck.loading.cases import case_from
from gumcheck.solving.case import solve_case

TRIALS = 2000
SUM = """outputs.y = "a + b"
inputs.a = { distribution = "normal", value = 1, u = 0.1234 }
inputs.b = { distribution = "constant", value = 0 }
"""
POINTS, RESULTS = "x = [1, 2, 3, 4]\ny = [1, 2.1, 2.9, 4.2]\n", "values = [1, 1.2, 1.1, 1.5, 0.9]\n"
# Beside the starters: problems in which one key could override another, or leave it nothing to do.
PROBLEMS = [
    ("model", SUM),
    (
        "model",
        SUM.replace('"constant"', '"normal", u = 1')
        + "correlations = [{ between = ['a', 'b'], r = 0.5 }]",
    ),
    ("model", f"k = 2\n{SUM}inputs.c = {{ components = [{{ resolution = 0.1 }}] }}"),
    (
        "model",
        SUM.replace('"constant", value = 0', '"observations", data = [1, 2, 4, 3]')
        + 'correlation_matrix = { inputs = ["a", "b"], matrix = [[1, 0], [0, 1]] }',
    ),
    ("conformity", f"upper = 2\nmultiple = 1\n[model]\n{SUM}"),
    ("conformity", f"upper = 2\nk = 3\nround_u = 'up'\ncmc = 1\n[model]\n{SUM}"),
    ("conformity", f"upper = 2\ncoverage = 0.9\n[model]\n{SUM}"),
    ("conformity", "upper = 2\nu_relative = 0.1\nacceptance = { upper = 1.9 }"),
    ("conformity", "upper = 2\nu = 0.1\nprocess = { distribution = 'normal', value = 1, u = 0.3 }"),
    ("comparison", RESULTS),
    ("comparison", RESULTS + "u = 0.1\nassigned = { value = 1, u = 0.0123 }"),
    ("comparison", RESULTS + "sigma_pt = 0.1\nassigned = { value = 1, u = 0.0123 }"),
    ("line", POINTS),
    ("line", POINTS + "weights = '1/x'\ninverse = [{ y = 2 }]\nforward = [{ x = 2 }]"),
    ("line", POINTS + "u_y = 0.1\nrescale = 'always'\nintercept = false"),
    ("line", POINTS + "u_y = 0.1\ninverse = [{ y = 2 }]\nforward = [{ x = 2 }]"),
    ("calibration", POINTS + "degree = 1\nx_instrument = { of_reading = 0.01 }"),
    ("anova", "means = [1, 2, 4]\nsds = [1, 1, 2]\ncount = 4"),
    ("window", "coefficients = [0.5, 0.5]\nsamples = [1, 2]\nconverter = { noise = 0.1 }"),
    ("accuracy-class", "span = 10\nu_a_corrections = 0.03\nu_a_repeats = 0.04"),
]
# A value that only names what the other keys say already.
SYNONYMS = {("rule", "simple"), ("rule", "multiple")}


def starter(kind):
    path = Path(module_of(kind).__file__).with_name("starter.toml")
    return case_from(TomlText(path, "", tomllib.loads(path.read_text("utf-8")), ""), False).problem


def loaded(kind, problem):
    data = {"format": 1, "id": "a", "kind": kind, "problem": problem}
    return case_from(TomlText(Path("a.toml"), "", data, ""), False)


def shown(kind, problem, trials):
    """All that a document is made from, except the tables that echo the inputs."""
    return solve_case(loaded(kind, problem), 1, trials, workers=1, document=True).results


def keys_of(value, path=()):
    """Each key that the schema allows in each table of a problem: its path, type and value."""
    if isinstance(value, Table):
        for name, field in type(value).model_fields.items():
            yield (*path, name), field.annotation, getattr(value, name)
            yield from keys_of(getattr(value, name), (*path, name))
    elif isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from keys_of(member, (*path, key))


def examples(annotation):
    """Values of a type, for a key that has none or has a choice."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        yield from arguments
    elif origin is list:
        yield from ([member] for member in examples(arguments[0]))
    elif annotation in (bool, int, float):
        yield from {bool: (False, True), int: (1, 3), float: (0.7, 3000.0)}[annotation]
    elif isinstance(annotation, type) and issubclass(annotation, Table):
        fields = annotation.model_fields.items()
        yield {k: next(examples(f.annotation), "") for k, f in fields if f.is_required()}
    elif origin is not dict:
        for argument in arguments:
            yield from examples(argument)


def changed(value):
    """Values near one that a key has."""
    if isinstance(value, float):
        yield value * 0.9
    elif isinstance(value, str):
        yield f"2 * ({value})"
    elif isinstance(value, list) and value:
        yield from ([other, *value[1:]] for other in changed(value[0]))
        yield value[1:]
    elif isinstance(value, dict) and value:
        first = next(iter(value))
        yield from (value | {first: other} for other in changed(value[first]))


def with_value(problem, path, value):
    edited = copy.deepcopy(problem)
    reduce(getitem, path[:-1], edited)[path[-1]] = value
    return edited


def is_said_to_be_idle(results, path):
    warned = (
        w.parameters["key"]
        for w in results.warnings + results.notes
        if w.code == "common.no-effect"
    )
    return any(f"{'.'.join(map(str, path))}.".startswith(f"{key}.") for key in warned)


def ignored_keys(kind, problem):
    """The keys for which some other value is accepted, and no value changes anything."""
    before = {trials: shown(kind, problem, trials) for trials in (0, TRIALS)}
    assert before[TRIALS] == shown(kind, problem, TRIALS)
    for path, annotation, value in keys_of(loaded(kind, problem).problem):
        accepted, counts = [], is_said_to_be_idle(before[0], path)
        others = (other for other in (*changed(value), *examples(annotation)) if other != value)
        others = (other for other in others if (path[-1], str(other)) not in SYNONYMS)
        for other in () if isinstance(value, Table) or counts else others:
            try:
                counts = shown(kind, edited := with_value(problem, path, other), 0) != before[0]
            except InputError:
                continue
            if counts:
                break
            accepted.append(edited)
        simulated = (shown(kind, edited, TRIALS) for edited in accepted)
        if accepted and not counts and all(results == before[TRIALS] for results in simulated):
            yield ".".join(map(str, path))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("model", "calibration")])
def test_no_key_of_a_starter_is_ignored(kind):
    """The two that are left out take seconds to simulate; smaller ones are in PROBLEMS."""
    assert list(ignored_keys(kind, starter(kind).model_dump(exclude_unset=True))) == []


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "problem"), PROBLEMS, ids=[kind for kind, _ in PROBLEMS])
def test_no_key_is_ignored_beside_others(kind, problem):
    assert list(ignored_keys(kind, tomllib.loads(problem))) == []


def test_a_key_that_is_ignored_is_found(monkeypatch):
    monkeypatch.setattr(KINDS["series"], "certificate", lambda *_: Certificate())
    assert list(ignored_keys("series", {"data": [1, 2, 4]})) == ["round_u", "cmc"]
