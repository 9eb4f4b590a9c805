"""The rule: every field of every kind of problem, and every kind of result, decides some case."""

import copy
import re
import typing
from functools import reduce
from operator import getitem

import pytest

from gumcheck.files.errors import InputError
from gumcheck.files.tables import Table
from gumcheck.files.text import TomlText
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import question_of
from gumcheck.grading.checks import planned_checks
from gumcheck.grading.records import build_record
from gumcheck.kinds import KINDS, TAKES
from gumcheck.kinds.base import CERTIFICATE_KEYS
from gumcheck.loading.cases import case_from
from gumcheck.record.protocol import Answer
from gumcheck.record.schema import METHODS
from gumcheck.solving.case import solve_case

INTERVAL_END = re.compile(r"(^|\.)(shortest_)?(low|high)$")


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from tables_in(argument)


def owner(table, name):
    """The most basic table that has the field; for `coverage`, which all have, the kind's own."""
    if name == "coverage":
        return table.__name__
    return [base for base in table.__mro__ if name in getattr(base, "model_fields", {})][
        -1
    ].__name__


def fields_of(table):
    for name, field in table.model_fields.items():
        yield owner(table, name), name
        for inner in tables_in(field.annotation):
            yield from fields_of(inner)


def places(value, path=()):
    """Each field that a problem states, with the path to it."""
    if isinstance(value, Table):
        for name in sorted(value.model_fields_set):
            yield (owner(type(value), name), name), (*path, name)
            yield from places(getattr(value, name), (*path, name))
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(inner, (*path, key))


def others(value, words):
    """Values that a tool might take in its place. ``words`` are the problem's own names."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int | float):
        yield from (value + 1, value * 2, value * 0.9)
    elif isinstance(value, str):
        yield from (f"2 * ({value})", "rectangular", *words)
    else:
        if isinstance(value, list):
            yield value[::-1]
        for key in list(value)[:4] if isinstance(value, dict) else range(min(len(value), 4)):
            for other in others(value[key], words):
                changed = copy.copy(value)
                changed[key] = other
                yield changed


def variants(data, path):
    """The case with that field left out, or with another value in it."""
    *above, key = path

    def edited(**entries):
        changed = copy.deepcopy(data)
        table = reduce(getitem, above, changed["problem"])
        table.clear()
        table.update(entries)
        return changed

    table, problem = reduce(getitem, above, data["problem"]), data["problem"]
    yield edited(**{name: value for name, value in table.items() if name != key})
    if key == "shape" and "mean" in table:  # a signal's shape cannot change without its keys
        yield edited(shape="constant", value=table["mean"])
    for other in others(table[key], [*problem.get("inputs", ()), *problem.get("devices", ())]):
        yield edited(**table | {key: other})


def noticed(original, data):
    """Whether a tool that solved ``data`` instead would fail, or the case's own checks would."""
    case = original.case
    try:
        run = solve_case(case_from(TomlText(case.text.path, "", data, ""), False), 1, 10**5)
    except InputError:
        return False  # being required is not enough: a valid problem must make a difference
    for method, values in zip(
        METHODS, (run.results.analytic, run.results.monte_carlo), strict=True
    ):
        question = question_of(original, case.text.data["problem"], method, seed=1)
        # The original has ten times the trials, so the multiple is widened to match.
        checks = grade(question, Answer(id="", results=values), None, 5 * 10**0.5)
        if any(check.status == "fail" for check in checks):
            return True
    try:
        return build_record([run], seed=1).verdict == "fail"
    except InputError as error:
        return bool(re.search("no result|undeclared name", str(error)))


# Not every tool takes these, so no bundled case has them: see test_input_forms.py and
# test_certificate.py.
DECLARED = {(table, key) for table in ("Input", "Component") for key in (*TAKES, "count")}
DECLARED.add(("AccuracyClassTable", "resolution_term"))  # it changes no result
EVERY = {field for kind in KINDS.values() for field in fields_of(kind)} - DECLARED
FIELDS = sorted(field for field in EVERY if field[1] not in CERTIFICATE_KEYS)


@pytest.mark.parametrize("field", FIELDS, ids=".".join)
def test_the_field_decides_some_case(field, bundled_runs):
    runs = sorted(bundled_runs.values(), key=lambda run: not run.case.file.id.startswith("trap"))
    for run in (run for run in runs if not (run.case.file.refusal or run.case.file.packed)):
        for path in (path for found, path in places(run.case.problem) if found == field):
            if any(noticed(run, data) for data in variants(run.case.text.data, path)):
                assert not noticed(run, run.case.text.data)
                return
    pytest.fail("no bundled case notices a change in this field")


def family(run, name):
    """A result's name without the case's own names and numbers."""
    problem = run.case.problem
    own = {
        n
        for key in ("outputs", "intermediates", "inputs", "readings", "devices", "arrangements")
        for n in getattr(problem, key, ())
    }
    first, *rest = name.split(".")
    if run.case.file.kind == "model":
        pair = first in ("r", "cov") and len(rest) == 2 and set(rest) <= own
        return "model", first if pair else rest[0] if first in own else name
    if run.case.file.kind == "impedance":
        return "impedance", "r" if first == "r" else rest[0]
    return run.case.file.kind, re.sub(
        r"\d+",
        "",
        ".".join(
            "*" if part in own and rest and (i == 0 or first == "c") else part
            for i, part in enumerate([first, *rest])
        ),
    )


def test_every_kind_of_result_is_checked_in_some_case(bundled_runs):
    """Intervals that are only simulated come from one routine, which the model kind checks.

    An arrangement's true bounds come from the same routine as the case's own.
    """
    given, checked = set(), set()
    for run in bundled_runs.values():
        simulated = run.results.simulated_only if run.case.file.kind != "model" else ()
        names = (n for n in run.results.by_name if not (n in simulated and INTERVAL_END.search(n)))
        given |= {family(run, name) for name in names}
        for planned in planned_checks(run):
            used = re.findall(r"[\w.]+", planned.check.formula or planned.check.quantity)
            checked |= {family(run, name) for name in used if name in run.results.by_name}
    bounds = {one for one in given if re.search(r"\*\.(bound|error_m(in|ax))", one[1])}
    # A check on it would be put to every tool. tests/tools/test_real_sheets.py has its value.
    assert sorted(given - checked - bounds) == [("model", "U_differences")]
