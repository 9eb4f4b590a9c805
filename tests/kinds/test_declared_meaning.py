"""A temperature, a level, a constant or a unit is green only where the case says what it means."""

import copy
import math

import pytest
from test_units import model, solved

import gumcheck

NONE, MARKED = ({"temperature_differences": word} for word in ("none", "marked"))
GAS = {"n": "1 mol", "R": "8 J/(mol·K)", "V": "1 m³"}
SCALES = {"ts": ("4 °C", 0.01), "tx": ("39.4 °F", 0.1)}


def other(kind, units, **problem):
    return {"kind": kind, "units": units, "problem": problem}


def codes(evaluated):
    return [warning.code for warning in evaluated.warning_codes]


def first(case):
    evaluated, values = solved(case)
    return codes(evaluated), next(iter(values.values())).analytic


def quotient(formula, unit, **readings):
    devices = {name: {"a": "1 mK"} for name in readings}
    table = {name: {"value": value, "device": name} for name, value in readings.items()}
    return other("worst-case", {"result": unit}, formula=formula, devices=devices, readings=table)


# A case, and its first result under each reading.
OPEN = {
    "a correction": (
        model("tx - ts + c", "K", tx=("50.11 °C", 0.01), ts="50.01 °C", c="0.01 °C"),
        {0.11, 273.26},
    ),
    "a cryostat": (model("T", "°C", T=("4.2 K", 0.01)), {4.2, -268.95}),
    "a room": (model("T", "°C", T=("293.15 K", 0.01)), {293.15, 20}),
    "a rise": (model("Q / d", "J/K", Q="30 J", d=("26.85 °C", 0.1)), {30 / 26.85, 0.1}),
    "a gas": (model("n * R * t / V", "Pa", t=("26.85 °C", 0.1), **GAS), {214.8, 2400}),
    "a resolution": (model("t - d", "K", t="20 °C", d=("0 °C", 0.1)), {20, 293.15}),
    "a correction in mK": (model("T - c", "°C", T="300 K", c=("5 mK", 1)), {299.995, 26.845}),
    "a series": (other("series", {"data": "K"}, data=["1 °C", "2 °C", "3.3 °C"]), {2.1, 275.25}),
    "°F": (other("series", {"data": "°C"}, data=["9 °F", "18 °F", "27 °F"]), {10, -70 / 9}),
    "within an input": (
        model("t", "°C", t={"distribution": "observations", "data": ["0.1 °C", "200 mK"]}),
        {0.15, (0.3 - 273.15) / 2},
    ),
    "a worst case": (quotient("a", "K", a="20 °C"), {20, 293.15}),
}


@pytest.mark.parametrize("name", OPEN)
def test_each_reading_is_given_with_the_edit_that_makes_it_green(name):
    case, expected = OPEN[name]
    [doubt] = (w for w in solved(case)[0].warning_codes if w.code == "units.temperature-in-doubt")
    settled = []
    for reading in (message["parameters"] for message in doubt.parameters["interpretations"]):
        edited = copy.deepcopy(case)
        edited["units"] |= dict(reading["marks"])
        if reading["declaration"]:
            edited["temperature_differences"] = reading["declaration"]
        evaluated, values = solved(edited)
        assert not [code for code in codes(evaluated) if code.startswith("units.")]
        quoted = reading["result"]["parameters"]["rows"][0][1]
        assert str(evaluated.statements[0].quoted).split()[0] == quoted.split()[0]
        settled.append(next(iter(values.values())).analytic)
    assert all(pytest.approx(value) in settled for value in expected)


GREEN = {
    "t - t0": (model("a * (t - s)", "1", a="2/K", t=("22 °F", 1), s="13 °F"), 10),
    "a mean less t0": (model("(t + s) / 2 - r", "mK", t=("21 °C", 1), s="23 °C", r="20 °C"), 2000),
    "one scale": (model("t + c - s", "°F", t=("50 °F", "5 mK"), c="1 °F", s="3 °F"), 48),
    "an uncertain zero in K": (model("t + d", "°C", t="20 °C", d=(0, "5 mK")), 20),
    "below absolute zero": (model("c", "°C", c=("-5 mK", 1)), -0.005),
    "in kelvin": (model("n * R * T / V", "Pa", T=("300 K", 1), **GAS), 2400),
    "offsets that cancel": (
        model("c * t - c * s", "J", c="2 J/K", t=("9 °C", 1), s="4 °C") | NONE,
        10,
    ),
    "two scales": (model("ts + c - tx", "°F", c="-0.1 Δ°C", **SCALES), -0.38),
    "a marked result": (model("ts - tx", "Δ°C", **SCALES), -1 / 9),
    "K beside a mark": (model("T + d", "°C", T=("4.2 K", 0.01), d="0.1 ΔK"), -268.85),
    "a correction in K beside a mark": (
        model("t + c + d", "K", t="1 °C", c="2 K", d=("1 ΔK", 1)),
        277.15,
    ),
    "°C less K, all marked": (
        model("a * (t - T + d)", "1", a="1/K", t="22 °C", T="293.15 K", d=("1 ΔK", 1)) | MARKED,
        3,
    ),
    "a gas thermometer": (model("p * V / (n * R)", "°C", p=("2400 Pa", 1), **GAS) | NONE, 26.85),
    "a mark in the labels": (model("Q / d", "J/K", {"d": "Δ°C"}, Q="30 J", d=("15 °C", 0.1)), 2),
    "a marked intermediate": (model("d", "K", d=("3 Δ°F", 1)), 5 / 3),
    "self-heating": (model("t - P * R", "°C", t=("30 °C", 1), P="1 mW", R="50 K/W") | NONE, 29.95),
    "copper, marked": (
        model("(k + t) / (k + s)", k="234.5 Δ°C", t=("75 Δ°C", 1), s="20 Δ°C"),
        309.5 / 254.5,
    ),
    "a level's own reference": (
        model("P * 10^(L / 10)", "W", P="1 mW", L=("-10 dBm", 0.001)),
        1e-4,
    ),
    "a beam": (model("b * h^3 / 12", "cm⁴", b=("120 mm", 1), h="10 mm"), 1),
    "dBm less dBm": (model("a - b", "dB", a=("10 dBm", 0.1), b="4 dBm"), 6),
    "a mean of levels": (model("(a + b) / 2", "dBm", a=("10 dBm", 0.1), b="4 dBm"), 7),
    "levels that cancel": (model("a + b - c", "dBm", a=("10 dBm", 0.1), b="4 dBm", c="1 dBm"), 13),
}


@pytest.mark.parametrize("name", GREEN)
def test_what_is_declared_or_needs_no_declaration_has_no_warning(name):
    case, estimate = GREEN[name]
    assert first(case) == ([], pytest.approx(estimate))


NOT_GREEN = {
    "two temperatures": (
        model("t + c", "K", t="20 °C", c=("1 °C", 1)) | NONE,
        "temperatures-added",
    ),
    "a temperature as a difference": (model("t", "ΔK", t=("20 °C", 1)), "no-difference"),
    "a coefficient": (model("a * t", "1", a="1/K", t=("20 °C", 1)) | NONE, "temperature-in-doubt"),
    "a gain": (model("t * g", "°C", t="20 °C", g=(1.01, 0.01)) | NONE, "temperature-in-doubt"),
    "a thermocouple": (
        model("v / s", "°C", v=("8 mV", 1), s="40 µV/K") | NONE,
        "temperature-in-doubt",
    ),
    "K beside °C": (
        model("t - T + d", "°C", t="9 °C", T="1 K", d=("1 ΔK", 1)),
        "temperature-in-doubt",
    ),
    "a percentage across scales": (
        other("comparison", {"values": "°C"}, values=["68 °F", "68.1 °F"], u="1 %") | NONE,
        "fraction-across-scales",
    ),
    "a thermistor": (
        model("t - 1 / a", "°C", t=("30 °C", 1), a="0.0033/K") | NONE,
        "temperature-in-doubt",
    ),
    "copper": (
        model("(k + t) / (k + s)", k="234.5 Δ°C", t=("75 °C", 1), s="20 °C"),
        "temperature-in-doubt",
    ),
    "a purity": (
        model("1000 * m * P / V", "mg/L", m=("100 mg", 1), P="99.99 %", V="100 mL"),
        "own-conversion",
    ),
    "a shaft": (model("n * T / 9549", "kW", n=("1500 rpm", 1), T="10 N·m"), "own-conversion"),
    "the rest of 100": (model("100 - w", "%", w=("5 %", 0.1)), "own-conversion"),
    "radians as turns": (model("w", "rpm", w=("100 rad/s", 1)), "full-turn"),
    "another reference": (
        model("P * 10^(L / 10)", "W", P="1 W", L=("-10 dBm", 0.01)),
        "level-reference",
    ),
    "the same, inverted": (
        model("10 * log10(P / Q)", "dBm", P=("2 W", 0.01), Q="1 W"),
        "level-reference",
    ),
    "a level times a factor": (model("L * f", "dBm", L=("-10 dBm", 0.1), f=0.98), "level-scaled"),
    "ppm in water": (model("c", c=("10 mg/L", "0.2 ppm")), "fraction-or-concentration"),
    "dBm plus dBm": (model("a + b", a=("10 dBm", 0.1), b="10 dBm"), "levels-added"),
    "the same as a power": (
        model("10^((a + b) / 10)", a=("1 dBm", 0.1), b="1 dBm"),
        "levels-added",
    ),
    "a gain as a level": (model("a - b", "dBm", a=("10 dBm", 0.1), b="4 dBm"), "level-unit"),
    "a level as a gain": (model("a + b", "dB", a=("10 dBm", 0.1), b="4 dB"), "level-unit"),
    "a percentage of a level": (model("p", p=("-40 dBm", "1 % of reading")), "fraction-of-level"),
}


@pytest.mark.parametrize("name", NOT_GREEN)
def test_what_is_contradicted_or_left_open_has_its_warning(name):
    case, code = NOT_GREEN[name]
    assert first(case)[0] == [f"units.{code}"]


@pytest.mark.parametrize(
    ("formula", "labels", "code"),
    [
        ("a + b", {"a": "dBm", "b": "dBm", "y": "dBm"}, "units.levels-added"),
        ("a + b", {"a": "°C", "b": "°C", "y": "K"}, "units.lacks-zero"),
        ("a - b", {"a": "°C", "b": "°C", "y": "K"}, None),
        ("a + b", {"a": "°C", "b": "°C", "y": "ΔK"}, None),
        ("a + b", {"a": "°C", "b": "K", "y": "°C"}, None),
    ],
)
def test_the_labels_of_bare_numbers(formula, labels, code):
    warnings = solved(model(formula, None, labels, a=(10, 0.1), b=2))[0].warning_codes
    assert [warning.parameters["finding"]["code"] for warning in warnings] == [code] * bool(code)


@pytest.mark.parametrize(("of", "decades"), [("power", 10), ("amplitude", 20)])
def test_a_percentage_on_a_level(of, decades):
    evaluated, values = solved(model("p", p=("-40 dBm", f"0.001 % of {of}")))
    assert values["y.u"].analytic == pytest.approx(decades * math.log10(1.00001), rel=1e-5)
    assert codes(evaluated) == []


def test_a_difference_of_levels_is_given_in_decibels():
    assert solved(model("a - b", a=("10 dBm", 0.1), b="4 dBm"))[1]["y.estimate"].unit == "dB"


ERROR = {
    "outputs": {"e": "t - s"},
    "inputs": model("", t=("20.35 °C", 0.01), s="20 °C")["problem"]["inputs"],
}


@pytest.mark.parametrize(
    ("problem", "more", "is_open", "accepted"),
    [
        ({"upper": "0.1 °C", "value": "350 mK", "u": "10 mK"}, {}, True, 0),
        ({"upper": "0.1 Δ°C", "value": "350 mK", "u": "10 mK"}, {}, False, 0),
        ({"upper": "0.1 °C", "value": "-350 mK", "u": "10 mK"}, {}, False, 1),
        ({"upper": "25 °C", "value": "300 K", "u": "10 mK"}, NONE, False, 0),
        ({"upper": "100 mK", "model": ERROR}, {}, False, 0),
        ({"upper": "0.9 °F", "model": ERROR}, {}, False, 1),
    ],
)
def test_a_decision(problem, more, is_open, accepted):
    evaluated, values = solved(other("conformity", {}, **problem) | more)
    assert ("units.temperature-in-doubt" in codes(evaluated)) == is_open
    assert values["accepted"].analytic == accepted


def test_a_case_cannot_both_mark_a_difference_and_have_none():
    with pytest.raises(gumcheck.InputError, match="temperature_differences"):
        solved(model("d", "K", d=("1 Δ°C", 1)) | NONE)
    assert first(model("d", "K", d=("1 Δ°C", 1)) | MARKED) == ([], 1)


@pytest.mark.parametrize(
    ("formula", "more", "expected"),
    [
        ("a / b", {}, ([], 0.25)),
        ("a / 1000 + b", {}, (["units.result-needs-label"], 5)),
        ("k * a / b", {"k": 1}, (["units.result-needs-label"], 250)),
    ],
)
def test_the_units_of_files_alone_convert_or_are_questioned(
    formula, more, expected, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("a / mV,b / V\n998.5,3.9985\n1000.4,4.0004\n1001.1,4.0011\n")
    columns = {
        name: {
            "distribution": "observations",
            "data": {"file": "d.csv", "column": n},
        }
        for name, n in (("a", "a / mV"), ("b", "b / V"))
    }
    warnings, estimate = first(model(formula, **columns, **more))
    assert (warnings, estimate) == (expected[0], pytest.approx(expected[1]))


def test_an_unknown_unit_in_a_heading_is_questioned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("x / V,u / milliV\n1.001,2\n1.003,3\n1.002,2\n")
    values, u = ({"file": "d.csv", "column": name} for name in ("x / V", "u / milliV"))
    evaluated, _ = solved(other("comparison", {}, values=values, u=u))
    assert codes(evaluated) == ["units.column-does-not-fit"]


def test_the_unit_of_an_uncertainty_moves_no_value_to_another_scale(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("T [K]\n4.2495\n4.2504\n4.2501\n")
    case = other("comparison", {}, values={"file": "d.csv", "column": "T [K]"}, u="0.002 °F")
    assert first(case) == ([], pytest.approx(4.25))


def test_revolutions_are_no_radians_and_a_pound_may_be_a_mass():
    assert first(model("n", "rad/s", n=("60 r/min", 1)))[0] == ["units.full-turn"]
    assert first(model("2 * pi * n", "rad/s", n=("60 r/min", 1))) == ([], pytest.approx(math.tau))
    assert first(model("m * L", "lb·in", m=("48 oz", 1), L="2 in")) == ([], pytest.approx(6))


def test_a_percentage_of_a_temperature_does_not_follow_the_scale_of_a_limit():
    case = other("conformity", {}, upper="378.15 K", value="100 °C", u="1 %") | NONE
    assert "units.fraction-across-scales" in first(case)[0]


@pytest.mark.parametrize(("step", "is_belied"), [("0.1 V", False), ("0.1 mV", True)])
def test_readings_can_belie_a_declared_resolution(step, is_belied):
    readings = {"distribution": "observations", "unit": "V", "data": [5.0] * 9 + [5.1]}
    case = model("a + d", "V", a=readings, d={"value": 0, "resolution": step})
    assert ("model.resolution-belied" in first(case)[0]) == is_belied
