"""Readings that do not show their resolution are green only where the case says what holds it."""

import pytest

import gumcheck

EQUAL = {"distribution": "observations", "data": [10.0, 10.0, 10.0]}
STEP = {"value": 0, "resolution": 0.1}
INPUTS = {
    "A": EQUAL,
    "B": EQUAL,
    "own": {"components": [EQUAL, {"resolution": 0.1}]},
    "scattered": {"distribution": "observations", "data": [1.03, 1.52, 0.61]},
    "p": STEP,
    "q": STEP,
    "drift": {"distribution": "rectangular", "value": 0, "half_width": 1},
    "single": {"value": 5, "resolution": 0.1},
    "volts": EQUAL | {"unit": "V"},
    "millivolts": {"value": "0 mV", "resolution": "100 mV"},
}


def unresolved(outputs):
    inputs = {name: INPUTS[name] for name in INPUTS if name in " ".join(outputs.values()).split()}
    problem = {"outputs": outputs, "inputs": inputs}
    case = gumcheck.evaluate({"kind": "model", "problem": problem}, trials=0).cases[0]
    return [
        row.claim_code.parameters["name"]
        for row in case.assumptions
        if row.claim_code.code == "model.shows-resolution" and row.outcome == "fails"
    ]


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        ("A + drift", ["A"]),
        ("A - single", ["A"]),
        ("A + q", []),
        ("own + drift", []),
        ("volts + millivolts", []),
        ("2 * ( A + drift - q )", []),
        ("2 * A + q", ["A"]),
        ("A * ( 1 + q )", ["A"]),
        ("A + q - q", ["A"]),
        ("( A + q - single ) / A", []),
        ("A + q - B", ["B"]),
        ("A - B + q", ["A", "B"]),
        ("A - scattered + q", ["A"]),
        ("A - own + q", []),
        ("A - B + p - q", []),
        ("( A + p ) / ( B + q )", []),
        ("( A + q ) / B", ["B"]),
        ("( A + q ) * ( B + q )", ["A", "B"]),
    ],
)
def test_a_resolution_belongs_to_the_readings_that_it_is_added_to(formula, names):
    assert unresolved({"y": formula}) == names


def test_every_output_needs_the_resolution():
    assert unresolved({"y": "A + q", "z": "2 * y"}) == []
    assert unresolved({"y": "A + q", "z": "2 * A"}) == ["A"]


@pytest.mark.parametrize(
    ("declared", "outcome"), [({}, "fails"), ({"resolution_term": 1}, "allowed for")]
)
def test_an_accuracy_class_names_the_term_of_its_resolution(declared, outcome):
    gauge = {"span": 10, "u_a_corrections": 0, "repeats": [1, 1, 1], "type_b_half_widths": [0.05]}
    case = {"kind": "accuracy-class", "problem": gauge | declared}
    rows = gumcheck.evaluate(case, trials=0).cases[0].assumptions
    assert {row.claim_code.code: row.outcome for row in rows}[
        "accuracy-class.has-resolution"
    ] == outcome
