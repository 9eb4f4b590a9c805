"""The catalogue and the code fit each other, also for a message that no other test draws."""

import ast
import re
from functools import cache
from typing import get_args

import pytest
from jinja2 import meta, nodes

from gumcheck.files import resources
from gumcheck.grading.causes import Symptom
from gumcheck.kinds import KINDS
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Comparison, FirstOrder, MonteCarloCheck
from gumcheck.rendering import wording

TOPICS = [path.stem for path in resources.WORDING.glob("*.toml")]
ENTRIES = {
    f"{t}.{key}": text
    for t in TOPICS
    for key, text in wording.catalogue(t).items()
    if isinstance(text, str)
}
OF_EVERY_KIND = ("subject", "method", "unsimulated", "budget-note")


@cache
def sources():
    paths = resources.KINDS.parent.rglob("*.py")
    return [(path, ast.parse(path.read_text("utf-8"))) for path in paths]


def parsed(code):
    return wording._environment().parse(ENTRIES[code])


def parameters_of(code):
    return meta.find_undeclared_variables(parsed(code)) - {"say"}


def calls():
    for path, tree in sources():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and node.args:
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                first = getattr(node.args[0], "value", None)
                is_code = isinstance(first, str) and re.fullmatch(r"[\w-]+\.[\w-]+", first)
                if name in ("message", "note", "warn", "say") and is_code:
                    yield f"{path.name}:{node.lineno}", first, {k.arg for k in node.keywords}
    for code in ENTRIES:
        for call in parsed(code).find_all(nodes.Call):
            if getattr(call.node, "name", "") == "say":
                yield code, call.args[0].value, {k.key for k in call.kwargs}


def test_every_message_has_its_entry_and_gives_what_that_needs():
    made = list(calls())
    assert len(made) > 100
    assert [(place, code) for place, code, _ in made if code not in ENTRIES] == []
    lacking = [
        (place, code, parameters_of(code) - given)
        for place, code, given in made
        if None not in given and parameters_of(code) - given
    ]
    assert lacking == []


def test_every_entry_is_used():
    literals = {
        node.value
        for _, tree in sources()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant)
    }
    used = literals | {code for _, code, _ in calls()}
    unused = [code for code in ENTRIES if code not in used]
    assert [code for code in unused if code.partition(".")[2] not in OF_EVERY_KIND] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_its_subject_and_method(kind):
    assert wording.of_kind(kind, "subject")
    assert len(wording.of_kind(kind, "method", bounded=True)) > 100


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("check", get_args(MonteCarloCheck)),
        ("check-text", get_args(MonteCarloCheck)),
        ("symptom", get_args(Symptom)),
        ("first-order", set(get_args(FirstOrder)) - {"validated"}),
        ("first-order-text", set(get_args(FirstOrder)) - {"validated"}),
        ("failure", set(get_args(Comparison.model_fields["of"].annotation)) - {"tool"}),
    ],
)
def test_every_value_of_a_field_has_its_words(table, values):
    assert set(wording.entries(f"pages.{table}")) == set(values)


def test_a_parameter_stays_text():
    name = "{{ 7 * 7 }}  {% x %} <b>"
    assert wording.sentence(message("common.budget-of", name=name)) == f"Budget of {name}"


def test_a_message_reads_the_same_once_it_is_stored():
    inner = message("common.type-a-only", u=0.0123, unit="V", dof=float("inf"))
    outer = message("common.labels-do-not-fit", finding=inner)
    stored = Message.model_validate_json(outer.model_dump_json())
    assert stored == outer
    assert wording.sentence(stored).endswith("u = 0.012 V. k is that of a normal distribution.")
