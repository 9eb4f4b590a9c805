"""Numbers with units are converted, or refused; labels on bare numbers are audited."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gumcheck
from gumcheck.adapters import evaluate_tree
from gumcheck.kinds.common.quantities.unit import UnknownUnitError, unit_of
from gumcheck.loading.python_data import case_of_python
from gumcheck.record.messages import message


def as_table(stated):
    if isinstance(stated, tuple):
        return {"distribution": "normal", "value": stated[0], "u": stated[1]}
    return stated if isinstance(stated, dict) else {"distribution": "constant", "value": stated}


def model(formula, unit=None, labels=None, **inputs):
    """An input is a table, a pair of value and u, or a constant."""
    tables = {name: as_table(stated) for name, stated in inputs.items()}
    units = (labels or {}) | ({} if unit is None else {"y": unit})
    return {
        "kind": "model",
        "units": units,
        "problem": {"outputs": {"y": formula}, "inputs": tables},
    }


def solved(case):
    [evaluated] = gumcheck.evaluate(case, trials=0).cases
    return evaluated, {value.name: value for value in evaluated.results}


def misfit(evaluated):
    """Return the code and parameters of the one finding on the labels, without its remedy."""
    [warning] = (w for w in evaluated.warning_codes if w.code == "common.labels-do-not-fit")
    finding = warning.parameters["finding"]
    if finding["code"] == "units.write-with-units":
        finding = finding["parameters"]["finding"]
    return finding["code"], finding["parameters"]


def limit(value, half_width, **more):
    return {"distribution": "rectangular", "value": value, "half_width": half_width, **more}


@pytest.mark.parametrize(
    ("text", "same", "factor"),
    [
        ("mΩ", "V/A", 1e-3),
        ("kOhm", "Ω", 1e3),
        ("uV/V", "1", 1e-6),
        ("ppm/°C", "1/K", 1e-6),
        ("J/(kg·K)", "m² s^-2 K⁻¹", 1),
        ("g/cm3", "kg/m^3", 1000),
        ("Nm", "J", 1),
        ("mL/min", "m³/s", 1e-6 / 60),
        ("µm/m", "ppm", 1),
        ("″", "rad", math.pi / 648000),
        ("mmHg", "Pa", 133.322387415),
        ("rpm", "Hz", 1 / 60),
        ("µm/°F", "m/K", 1.8e-6),
        ("millivolts", "V", 1e-3),
        ("hours", "minutes", 60),
        ("mmol/L", "mol/m3", 1),
    ],
)
def test_sizes(text, same, factor):
    unit, other = unit_of(text), unit_of(same)
    assert unit.dimension == other.dimension
    assert float(unit.scale / other.scale) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize(
    "text", ["pcs", "MM", "C", "J/kg·K", "m^99", "2**2**99", "m)", "(m", "a.u."]
)
def test_what_is_no_unit_is_not_guessed(text):
    with pytest.raises(UnknownUnitError):
        unit_of(text)


GAS = {"n": "2 mol", "R": "8.314462618 J/(mol K)", "V": "50 L"}
RIGHT = {
    "Ohm's law": (model("V / R", "A", V=("100 mV", "20 µV"), R="0.01 Ω"), 10, 0.002),
    "a sum": (model("a + b", "m", a=("1 m", "3 mm"), b=("5 mm", 4)), 1.005, 0.005),
    "degrees": (model("2 * sin(t)", t=("30°", "6′")), 1, math.sqrt(3) * math.radians(0.1)),
    "an angle out": (
        model("atan2(b, a)", "°", a="1 m", b=("100 cm", "2 mm")),
        45,
        math.degrees(1e-3),
    ),
    "an area": (model("pi * d^2 / 4", "cm²", d=("20 mm", "10 µm")), math.pi, math.pi / 1000),
    "a root": (model("sqrt(L / g)", "ms", L="1 mm", g=("10 m/s²", "2 %")), 10, 0.1),
    "a time constant": (
        model("exp(-t / T)", t=("500 ms", "2 ms"), T="1 s"),
        math.exp(-0.5),
        2e-3 * math.exp(-0.5),
    ),
    "mK on °C": (model("t", "°C", t=("20 °C", "12 mK")), 20, 0.012),
    "°C to K": (model("t", "K", t=("20 °C", "0.1 °C")), 293.15, 0.1),
    "K to °C": (model("t", "°C", t=("293.15 K", "0.1 °C")), 20, 0.1),
    "°F to °C": (model("t", "°C", t=("212 °F", "0.9 °F")), 100, 0.5),
    "corrections": (
        model("t + d + e", "°C", t="20 °C", d=("0 °C", "3 mK"), e=("10 mK", 4)),
        20.01,
        0.005,
    ),
    "a corrected temperature in K": (model("t + d", "K", t="20 °C", d=("0 °C", 0.1)), 293.15, 0.1),
    "a difference": (model("t - s", "mK", t=("20.5 °C", "12 mK"), s="20 °C"), 500, 12),
    "across scales": (model("t - s", "K", t=("300 K", 0.1), s="20 °C"), 6.85, 0.1),
    "a mean": (model("(t + s) / 2", "K", t=("30 °C", 0.2), s="20 °C"), 298.15, 0.1),
    "expansion": (
        model(
            "L * (1 + a * (t - s))",
            "mm",
            L="0.1 m",
            a="11.5 ppm/K",
            t=("22 °C", "100 mK"),
            s="20 °C",
        ),
        100.0023,
        1.15e-4,
    ),
    "a small difference in °C": (
        model("d * L * a", "µm", L="1 m", a="1e-5/K", d=("0.5 °C", 0.1)),
        5,
        1,
    ),
    "Callendar": (
        model(
            "R * (1 + A * t + B * t^2)",
            "Ω",
            R="100 Ω",
            A="4e-3 1/°C",
            B="-6e-7 1/K²",
            t=("100 °C", 0.1),
        ),
        139.4,
        0.0388,
    ),
    "its inverse": (
        model("(r - R) / (R * A)", "°C", r=("180 Ω", 0.04), R="100 Ω", A="4e-3/K"),
        200,
        0.1,
    ),
    "a gas": (model("n * R * T / V", "kPa", T=("26.85 °C", 3), **GAS), 99.773551416, 0.99773551416),
    "its temperature": (
        model("p * V / (n * R)", "°C", p=("99.773551416 kPa", "1 %"), **GAS),
        26.85,
        3,
    ),
    "a ratio of temperatures": (model("t / s", t=("26.85 °C", 3), s="150 K"), 2, 0.02),
    "% of a bare value": (model("a", a=limit(11.5e-6, "10%")), 11.5e-6, 1.15e-6 / math.sqrt(3)),
    "µV/V": (model("v", "V", v=("-10 V", "4 µV/V")), -10, 4e-5),
    "µV/V on a ratio": (model("v", "mV/V", v=("2 mV/V", "4 µV/V")), 2, 0.004),
    "% of a percentage": (model("w", "%", w=("5 %", "2 % of reading")), 5, 0.1),
    "points of a percentage": (model("w", "%", w=("5 %", "200 ppm absolute")), 5, 0.02),
    "a fraction added to 1": (
        model("v * (1 + g)", "V", v="10 V", g=("0 ppm", "5 ppm absolute")),
        10,
        5e-5,
    ),
    "a data sheet": (
        model(
            "v",
            "mV",
            v=limit(
                "5 V",
                "±(0.02 % of reading + 50 ppm of range + 2 digits + 1e+2 µV)",
                range="10 V",
                digit="0.1 mV",
            ),
        ),
        5000,
        1.8 / math.sqrt(3),
    ),
    "a range in the text": (model("v", "V", v=("5 V", "0.1% rdg+0.05% of 10 V")), 5, 0.01),
    "components": (
        model(
            "v",
            "V",
            v={
                "components": [
                    {"distribution": "observations", "data": ["9.997 V", "10003 mV"]},
                    {"distribution": "normal", "u": "0.04 %"},
                ]
            },
        ),
        10,
        0.005,
    ),
    "a unit for all": (
        model(
            "v / r",
            "A",
            v={"distribution": "observations", "data": np.array([99.0, 101]), "unit": "mV"},
            r="0.1 Ω",
        ),
        1,
        0.01,
    ),
    "a labelled value": (model("t", "°C", {"t": "°C"}, t=(20, "12 mK")), 20, 0.012),
    "levels add": (model("P + G", "dBm", P=("-10 dBm", "0.3 dB"), G=("3 dB", 0.4)), -7, 0.5),
    "to a level": (
        model("20 * log10(a / b)", "dB", a=("1 V", "1 %"), b="100 mV"),
        20,
        0.2 / math.log(10),
    ),
    "from a level": (
        model("P * 10^(G / 10)", "W", P="1 mW", G=("30 dB", 0.1)),
        1,
        math.log(10) / 100,
    ),
    "from a reference at zero": (
        model("S * (t - s)", "mV", t=("100 °C", 0.1), s="0 °C", S="41 µV/K"),
        4.1,
        0.0041,
    ),
    "a gas at zero": (
        model("n * R * T / V", "kPa", T=("0 °C", 1), **GAS),
        90.843818564268,
        0.33257850472,
    ),
    "a ratio to the ice point": (model("t / s", t=("273.15 °C", 2.7315), s="0 °C"), 2, 0.01),
    "a difference that says so": (
        model("m * c * d", "kJ", m="1 kg", c="4 kJ/(kg K)", d=("25 Δ°C", 1)),
        100,
        4,
    ),
    "minutes and seconds": (model("p", "′", p=("-1°30′30″", "6″")), -90.5, 0.1),
    "a noise density": (
        model("e * sqrt(B)", "µV", e=("5 nV/√Hz", "2 percent"), B="40 kHz"),
        1,
        0.02,
    ),
    "% of a coefficient": (model("a", "ppm/K", a=("11.5 ppm/K", "10 %")), 11.5, 1.15),
    "counts": (model("n * q", "mV", n=("1200 counts", "2 counts"), q="2.5 µV/count"), 3, 0.005),
}


# Each of these would be another number if some temperature in it were a difference, or the reverse.
UNDECLARED = {
    *("°C to K", "K to °C", "°F to °C", "corrections", "a corrected temperature in K"),
    *("across scales", "a mean", "a small difference in °C", "Callendar", "its inverse", "a gas"),
    *("its temperature", "a ratio of temperatures", "a gas at zero", "a ratio to the ice point"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_physical_result(name):
    case, estimate, u = RIGHT[name]
    evaluated, values = solved(case)
    assert (values["y.estimate"].analytic, values["y.u"].analytic) == pytest.approx(
        (estimate, u), rel=1e-10
    )
    open_ = name in UNDECLARED
    assert [w.code for w in evaluated.warning_codes] == ["units.temperature-in-doubt"] * open_


class Literal:
    """Evaluates the formula as it is sent, and remembers the problem."""

    name, version, kinds, methods = "literal", "1", ["model"], ["analytic"]

    def solve(self, request):
        self.problem = request["problem"]
        values = {
            n: stated.get("value", np.mean(stated.get("data", 0)))
            for n, stated in self.problem["inputs"].items()
        }
        functions = vars(math) | {"abs": abs, "ln": math.log}
        return {"y.estimate": evaluate_tree(request["trees"]["y"], values, functions)}


@pytest.mark.parametrize("name", [name for name in RIGHT if name != "components"])
@pytest.mark.slow
def test_a_tool_gets_bare_numbers_in_coherent_units(name):
    case, estimate, _ = RIGHT[name]
    record = gumcheck.qualify(tool := Literal(), case)
    [check] = (c for c in record.cases[0].checks if c.quantity == "y.estimate")
    sent, wanted = unit_of(check.unit), unit_of(case["units"].get("y", check.unit))
    assert check.status == "pass"
    assert check.reference * float(sent.scale / wanted.scale) == pytest.approx(estimate, rel=1e-10)
    assert tool.problem["outputs"] == case["problem"]["outputs"] or "°" in json.dumps(
        case, ensure_ascii=False, default=str
    )


REFUSED = {
    "a clash": (model("2 * (a + t)", a="1 mm", t="1 s"), r"'a \+ t'.*'t' is in s and 'a' in mm"),
    "the output": (model("V * R", "A", V="1 V", R="1 Ω"), r"'V \* R' is in .*, and y in A"),
    "a bare number in a sum": (model("t - 20", t="22 °C"), 'constant input with its unit: "20 °C"'),
    "a bare input": (model("a + b", a="1 m", b=5), "no unit"),
    "a sine of a length": (model("sin(a)", a="1 m"), "needs a plain number"),
    "a width": (model("a", a=("1 m", "1 s")), "s cannot be converted to m"),
    "a label": (model("a", labels={"a": "s"}, a="1 m"), "labelled s"),
    "a bare u under another label": (model("a", labels={"a": "V"}, a=("1 mV", 1e-6)), "not clear"),
    "a bare value with no label": (model("a", a=(5, "1 mm")), "not clear"),
    "a bare value to convert": (
        model("a + b", "m", {"b": "mm"}, a="1 m", b=5),
        "bare number in mm",
    ),
    "% on %": (model("w", w=("5 %", "2 %")), "of reading"),
    "% on a label of ppm": (model("w", labels={"w": "ppm"}, w=(5, "2 %")), "of reading"),
    "% on %RH": (model("w", w=("45 %RH", "0.6 %")), "of reading"),
    "% on a label of vol%": (model("w", labels={"w": "vol%"}, w=(12, "0.5 %")), "of reading"),
    "% of zero": (model("w", w=("0 V", "2 %")), "of zero"),
    "no range": (model("w", w=("1 V", "2 % of range")), "add range"),
    "dB as a ratio": (model("P * G", "W", P="1 W", G="3 dB"), "dB"),
    "dB on watts": (model("P", P=("1 W", "0.1 dB")), "never converted"),
    "% on dB": (model("G", G=("3 dB", "1 %")), "of power"),
    "dBm to W": (model("P", "W", P="0 dBm"), "never converted"),
    "dBm to dBW": (model("P", "dBW", P="0 dBm"), "never converted"),
    "an unknown unit": (model("a", a="1 MM"), "'MM' is no unit"),
    "a comma": (model("a", a="1,000 mV"), "could be 1.000 or 1000"),
    "a series of two dimensions": (
        {"kind": "series", "problem": {"data": ["1 V", "2 A"]}},
        "A cannot",
    ),
    "a series with bare numbers": (
        {"kind": "series", "problem": {"data": ["1 mV", 2.0]}},
        "no unit",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(name):
    case, words = REFUSED[name]
    with pytest.raises(gumcheck.InputError, match=f"(?s){words}"):
        solved(case)


@pytest.mark.parametrize(
    ("case", "converts"),
    [
        (model("sin(t * pi / 180)", t="30°"), True),
        (model("V / 1000 / R", "A", V="100 mV", R="1 Ω"), True),
        (model("100 * (a - b) / b", "%", a="2 V", b="1 V"), True),
        (model("10 * L", "mm", L="2 cm"), True),
        (model("1000 * m / V", "mg/mL", m="2 mg", V="5 mL"), False),  # a dilution
        (model("100 * m", "mg", m="2 mg"), False),
    ],
)
def test_a_number_is_questioned_only_if_it_does_the_conversion_too(case, converts):
    assert solved(case)[0].warning_codes == [message("units.own-conversion", name="y")] * converts


def test_the_budget_keeps_each_inputs_unit():
    record = gumcheck.evaluate(RIGHT["expansion"][0], trials=0)
    values = {value.name: value for value in record.cases[0].results}
    row = record.to_frame("budget").iloc[0]
    assert row[["input", "estimate", "u", "unit"]].tolist() == ["t", 22, 0.1, "°C"]
    assert (values["y.c.L"].analytic, values["y.c.L"].unit) == (pytest.approx(1000.023), "mm/m")
    assert record.cases[0].inputs[-1].rows == [["inputs.t.u", "100 mK", "0.1", "°C"]]


def test_an_output_with_no_label_gets_a_fitting_unit():
    _, values = solved(model("V^2 / R", V="2 mV", R="4 kΩ"))
    assert (values["y.estimate"].analytic, values["y.estimate"].unit) == (pytest.approx(1e-9), "W")


def labelled(formula, **labels):
    return model(formula, labels=labels, **dict.fromkeys(labels.keys() - {"y"}, (0.5, 1e-4)))


def misfit_of_bare_numbers(case):
    """Return the finding, having checked that the labels changed no number."""
    evaluated, values = solved(case)
    assert values["y.estimate"].analytic == solved(case | {"units": {}})[1]["y.estimate"].analytic
    return misfit(evaluated)


@pytest.mark.parametrize(
    ("case", "factor"),
    [
        (labelled("V / R", V="mV", R="Ω", y="A"), 1e-3),
        (labelled("2 * V / R", V="V", R="kΩ", y="A"), 1e-3),
        (labelled("1000 * V / R", V="mV", R="Ω", y="A"), 1e-3),
        (labelled("V / R / 100", V="mV", R="Ω", y="A"), 1e-3),
        (labelled("a + b", a="m", b="mm", y="m"), 1000),
        (labelled("0.0021 * V / R", V="mV", R="Ω", y="A"), 1e-3),
        (labelled("2 * sin(t)", t="°"), math.pi / 180),
        (labelled("atan(a / b)", a="m", b="m", y="deg"), 180 / math.pi),
        (labelled("L * (1 + a * d)", L="mm", a="ppm/K", d="°C"), 1e-6),
        (labelled("(a - b) / b", a="g", b="g", y="%"), 100),
        (labelled("exp(-t / T)", t="ms", T="s"), 1e-3),
        (labelled("20 * log10(a / b)", a="mV", b="V", y="dB"), 1e-3),
        (labelled("pi * d^2 / 4", d="mm", y="m²"), 1e-6),
    ],
)
def test_labels_that_need_a_factor(case, factor):
    code, finding = misfit_of_bare_numbers(case)
    assert (code, finding["factor"]) == ("units.needs-factor", pytest.approx(factor))


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (labelled("V * R", V="V", R="Ω", y="A"), {"other": "y", "other_unit": "A"}),
        (labelled("a + t", a="m", t="s"), {"unit": "m", "other": "'t'", "other_unit": "s"}),
    ],
)
def test_labels_of_another_dimension(case, expected):
    code, finding = misfit_of_bare_numbers(case)
    assert code == "units.other-dimension"
    assert expected.items() <= finding.items()


def test_a_finding_on_labels_gives_the_factor_both_ways_and_the_spelling_that_converts():
    [warning] = solved(labelled("V / R", V="mV", R="Ω", y="A"))[0].warnings
    assert "0.001 (1/1000)" in warning
    [warning] = solved(labelled("a + b", a="m", b="mm", y="m"))[0].warnings
    assert 'as "0.5 mm" for b' in warning


@pytest.mark.parametrize(
    "case",
    [
        labelled("V / R / 1000", V="mV", R="Ω", y="A"),
        labelled("V * 1e-3 / R", V="mV", R="Ω", y="A"),
        labelled("V / R", V="mV", R="Ω", y="mA"),
        labelled("2 * V / R / 1000", V="mV", R="Ω", y="A"),
        labelled("V * 10^-3 / R", V="mV", R="Ω", y="A"),
        labelled("(a + b) / 1000", a="mm", b="mm", y="m"),
        labelled("a + b / 1000", a="m", b="mm", y="m"),
        labelled("sin(t * pi / 180)", t="°"),
        labelled("sin(t / 2 * pi / 180)", t="°"),
        labelled("sin(t / 57.2958)", t="°"),
        labelled("asin(a) * 180 / pi", a="1", y="°"),
        labelled("100 * (a - b) / b", a="g", b="g", y="%"),
        labelled("100 - w", w="%", y="%"),
        labelled("L * (1 + 1e-6 * a * (t - 20))", L="mm", a="ppm/K", t="°C", y="mm"),
        labelled("R * (1 + 0.0039083 * t - 5.775e-7 * t^2)", R="Ω", t="°C", y="Ω"),
        labelled("(f - 32) * 5 / 9", f="°F", y="°C"),
        labelled("t + 273.15", t="°C", y="K"),
        labelled("9.81 * m", m="kg", y="N"),
        labelled("V / 50", V="V", y="A"),
        labelled("3.6 * s / t", s="m", t="s", y="km/h"),
        labelled("2 * pi * n / 60", n="rpm", y="rad/s"),
        labelled("pi * (d / 2 / 1000)^2", d="mm", y="m²"),
        labelled("n * k", n="counts", k="mV", y="V"),
        labelled("a + b", a="pH", b="C", y="pcs"),
        labelled("1 / (1e-3 + 2e-4 * ln(R))", R="Ω", y="K"),
        labelled("1000 * m * P / V", m="mg", P="1", V="mL", y="mg/L"),
    ],
    ids=lambda case: case["problem"]["outputs"]["y"],
)
def test_labels_that_can_fit(case):
    assert solved(case)[0].warnings == []


def test_no_bundled_case_is_faulted(bundled_runs):
    tested = [
        (name, assumption)
        for name, run in bundled_runs.items()
        for assumption in run.results.assumptions
        if assumption.claim_code.code == "common.units-fit"
    ]
    assert [(name, a.finding_code) for name, a in tested if a.outcome != "holds"] == []
    assert len(tested) > 10


def worst_case(readings, units=None, formula="U / I", **devices):
    placed = {name: {"value": value, "device": on} for name, (value, on) in readings.items()}
    problem = {"formula": formula, "readings": placed, "devices": devices}
    return {"kind": "worst-case", "units": units or {}, "problem": problem}


def plain(kind, units=None, **problem):
    return {"kind": kind, "units": units or {}, "problem": problem}


def channel(amplitude, phase, noise):
    return {"amplitude": amplitude, "phase": phase, "noise": noise}


TWINS = {
    "series": (
        plain("series", data=["1.001 V", "998 mV", "1,0005 V"], coverage="99 %"),
        plain("series", {"data": "V"}, data=[1.001, 0.998, 1.0005], coverage=0.99),
    ),
    "anova": (
        plain("anova", {"data": "°C"}, means=["293.15 K", "20.1 °C"], sds=["50 mK", 0.06], count=4),
        plain("anova", {"data": "°C"}, means=[20, 20.1], sds=[0.05, 0.06], count=4),
    ),
    "regression": (
        plain("regression", x=[["1 kN", "2000 N", "3 kN"]], y=["2 mV", "0.0041 V", "5.9 mV"]),
        plain("regression", {"y": "mV", "b0": "mV", "b1": "mV/kN"}, x=[[1, 2, 3]], y=[2, 4.1, 5.9]),
    ),
    "calibration": (
        plain(
            "calibration",
            {"x": "°C", "y": "Ω"},
            degree=1,
            x=[0, 50, 100],
            y=[100, "0.1194 kΩ", 138.5],
            at=["298.15 K"],
            y_instrument={"of_reading": "60 ppm", "of_range": "0.001 %", "range": "1 kΩ"},
        ),
        plain(
            "calibration",
            {"x": "°C", "y": "Ω"},
            degree=1,
            x=[0, 50, 100],
            y=[100, 119.4, 138.5],
            at=[25],
            y_instrument={"of_reading": 6e-5, "of_range": 1e-5, "range": 1000},
        ),
    ),
    "window": (
        plain(
            "window",
            coefficients=[1],
            samples=["2.5 V"],
            converter={
                "quantum": "1 mV",
                "noise": "900 µV",
                "zero_drift": "10 µV/°C",
                "gain_drift": "20 ppm/K",
                "temperature_half_range": "10 °C",
            },
        ),
        plain(
            "window",
            {"signal": "V"},
            coefficients=[1],
            samples=[2.5],
            converter={
                "quantum": 1e-3,
                "noise": 9e-4,
                "zero_drift": 1e-5,
                "gain_drift": 2e-5,
                "temperature_half_range": 10,
            },
        ),
    ),
    "impedance": (
        plain(
            "impedance",
            frequency="1 kHz",
            samples=8,
            interval="125 µs",
            current=channel("20 mA", 0, "5 µA"),
            voltage=channel("1 V", "30°", "0.2 mV"),
        ),
        plain(
            "impedance",
            frequency=1000,
            samples=8,
            interval=125e-6,
            current=channel(0.02, 0, 5e-6),
            voltage=channel(1, math.pi / 6, 2e-4),
        ),
    ),
    "accuracy-class": (
        plain(
            "accuracy-class",
            {"indication": "kPa"},
            span="1 MPa",
            standards=["0 bar", "10 bar"],
            up=[[0.1, 1000.2]],
            repeats=[1000, 1000.2],
            type_b_half_widths=["500 Pa"],
        ),
        plain(
            "accuracy-class",
            {"indication": "kPa"},
            span=1000,
            standards=[0, 1000],
            up=[[0.1, 1000.2]],
            repeats=[1000, 1000.2],
            type_b_half_widths=[0.5],
        ),
    ),
    "worst-case": (
        worst_case(
            {"U": ("10 V", "v"), "W": ("2000 mV", "v"), "I": ("100 mA", "i")},
            {"result": "Ω"},
            "(U - W) / I",
            v={"offset": "2 mV", "gain": "0.1 %"},
            i={"a": "0.5 % of 200 mA", "b": "0.2 % of reading"},
        ),
        worst_case(
            {"U": (10, "v"), "W": (2, "v"), "I": (0.1, "i")},
            {"result": "Ω"},
            "(U - W) / I",
            v={"offset": 2e-3, "gain": 1e-3},
            i={"a": 1e-3, "b": 2e-3},
        ),
    ),
}


@pytest.mark.parametrize("kind", TWINS)
@pytest.mark.slow
def test_every_kind_takes_units(kind):
    declared = (case | {"temperature_differences": "marked"} for case in TWINS[kind])
    (evaluated, values), (twin, its_values) = map(solved, declared)
    assert (evaluated.statements, evaluated.warnings) == (twin.statements, twin.warnings)
    for name in (
        name
        for name in its_values
        if its_values[name].analytic is not None and not name.startswith(("c.", "i.", "v."))
    ):
        assert values[name].analytic == pytest.approx(
            its_values[name].analytic, rel=1e-12, abs=1e-14
        )
        assert values[name].unit == its_values[name].unit
    assert gumcheck.qualify("reference", TWINS[kind][0], trials=100_000).verdict == "pass"


@pytest.mark.parametrize(
    "case",
    [
        worst_case(
            {"U": (10, "v"), "I": (100, "i")},
            {"result": "Ω", "U": "V", "I": "mA"},
            v={"b": 0.01},
            i={"b": 0.01},
        ),
        worst_case({"U": (10, "v"), "I": (100, "v")}, {"U": "V", "I": "mV"}, v={"offset": 0.01}),
        plain("regression", {"y": "mV", "b0": "V"}, x=[[1, 2, 3]], y=[2, 4.1, 5.9]),
        TWINS["accuracy-class"][1] | {"units": {"indication": "kPa", "standard": "Pa"}},
    ],
)
def test_other_kinds_labels_are_audited(case):
    assert any("factor of" in text and "1000" in text for text in solved(case)[0].warnings)


@pytest.mark.parametrize(
    ("content", "more", "others", "mean", "warns"),
    [
        ("V\n99\n101", {"unit": "mV"}, 1, 0.1, False),
        ("V\nmV\n99\n101", {"column": "V"}, 1, 0.1, False),
        ("V\n99 mV\n101 mV", {}, 1, 0.1, False),
        ("V / mV\n99\n101", {}, "1 A", 0.1, False),
        ("V / mV\n99\n101", {}, 1, 0.1, False),
        ("V_mV\n99\n101", {}, 1, 100, True),  # a name only suggests a unit
    ],
)
def test_a_column_with_its_unit(content, more, others, mean, warns, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(content)
    data = {"distribution": "observations", "data": {"file": "a.csv", "column": 1, **more}}
    evaluated, values = solved(model("V * I", "W", {"V": "V", "I": "A"}, V=data, I=others))
    assert (values["y.estimate"].analytic, bool(evaluated.warnings)) == (pytest.approx(mean), warns)


def test_a_run_with_units_is_filed_and_rerun(cli, case_file):
    problem = """outputs.y = "a + b"
        inputs.a = { distribution = "normal", value = "1 m", u = "3 mm" }
        inputs.b = { distribution = "normal", value = "5 mm", u = 4 }"""
    path = case_file("model", problem, 'units = { y = "mm" }')
    for words in (["evaluate"], ["qualify", "--adapter", "reference", "--fresh", 1]):
        assert (
            cli(*words, path, "--trials", 100_000, "--out", "run", "--format", "csv").returncode
            == 0
        )
        assert cli("verify", "run", "--rerun").returncode == 0


SIZES = {
    "length": {"m": 1, "mm": 1e-3, "µm": 1e-6, "in": 0.0254},
    "force": {"N": 1, "kN": 1e3, "kgf": 9.80665},
    "angle": {"rad": 1, "mrad": 1e-3, "°": math.pi / 180, "′": math.pi / 10800},
    "torque": {"N·m": 1, "N mm": 1e-3, "kNm": 1e3},
    "per kelvin": {"1/K": 1, "ppm/K": 1e-6, "µm/(m·K)": 1e-6, "1/°F": 1.8},
    "interval": {"K": 1, "mK": 1e-3, "°C": 1, "°F": 5 / 9},
}
ZEROS = {"K": 0, "°C": 273.15, "°F": 459.67 * 5 / 9}


@settings(max_examples=60)
@given(st.data())
@pytest.mark.slow
def test_the_same_budget_in_other_units_gives_the_same_result(data):
    def written(value, kind):
        unit = data.draw(st.sampled_from(list(SIZES[kind])))
        return f"{value / SIZES[kind][unit]!r} {unit}"

    def temperature(kelvins):
        unit = data.draw(st.sampled_from(list(ZEROS)))
        return f"{(kelvins - ZEROS[unit]) / SIZES['interval'][unit]!r} {unit}"

    si = {"F": (250, 0.1), "L": (0.5, 1e-4), "d": (2e-3, 5e-5), "p": (0.3, 1e-3), "a": (2e-5, 1e-6)}
    kinds = {"F": "force", "L": "length", "d": "length", "p": "angle", "a": "per kelvin"}
    inputs = {name: tuple(written(x, kinds[name]) for x in si[name]) for name in si}
    inputs |= {"t": (temperature(303.15), written(0.5, "interval")), "s": temperature(293.15)}
    formula, unit = (
        "F * (L * (1 + a * (t - s)) + d) * cos(p)",
        data.draw(st.sampled_from(list(SIZES["torque"]))),
    )
    evaluated, values = solved(model(formula, unit, **inputs) | {"temperature_differences": "none"})
    _, bare = solved(model(formula, **si, t=(303.15, 0.5), s=293.15))
    assert evaluated.warnings == []
    for name in ("y.estimate", "y.u", "y.contribution.t"):
        assert values[name].analytic * SIZES["torque"][unit] == pytest.approx(
            bare[name].analytic, rel=1e-9
        )


@pytest.mark.parametrize("cmc", ["20 mm", 20, {"y": "0.02 m"}])
def test_a_least_uncertainty_is_converted_for_the_statement_and_for_a_tool(cmc):
    case = model("a + b", "mm", a=("1 m", "1 mm"), b="5 mm")
    case["problem"]["cmc"] = cmc
    assert solved(case)[0].statements[0].high == 1025
    assert case_of_python(case, "own").for_tools.problem.cmc == {"y": 0.02}


def test_the_inputs_as_people_type_them():
    inputs = {
        "V": {"distribution": "uniform", "value": "100.03 mV", "half_width": "0.02 %"},
        "R": {"distribution": "Gaussian", "value": "10.018 mΩ", "U": "6 µΩ", "coverage": "95 %"},
    }
    _, values = solved(model("V / R", "A", **inputs))
    u = 100.03 / 10.018 * math.hypot(2e-4 / math.sqrt(3), 6e-3 / 1.959964 / 10.018)
    assert values["y.u"].analytic == pytest.approx(u)


@pytest.mark.parametrize(("reading", "limit"), [("800 mV", 0.5), ("8 V", 4), ("0.004 kV", 3)])
def test_a_specification_that_depends_on_the_range(reading, limit):
    formula = "e * if(v < end, low, max(floor, 5e-4 * v))"
    inputs = {"end": "1 V", "low": "500 µV", "floor": "3 mV", "e": (0, 1)}
    assert solved(model(formula, "mV", v=reading, **inputs))[1]["y.u"].analytic == pytest.approx(
        limit
    )


def test_the_other_forms_of_an_input_with_units():
    inputs = {
        "a": {"value": "1 m", "resolution": "1 mm"},
        "b": {"distribution": "triangle", "low": "0 mm", "mode": "0.1 cm", "high": "5 mm"},
        "c": {"value": "2 mm", "sd": "600 µm", "count": 4, "doubt": "25 %"},
    }
    case = model("a + b + c", "mm", **inputs)
    variance = 1 / 12 + (0 + 1 + 25 - 5) / 18 + 0.3**2
    _, values = solved(case)
    assert (values["y.estimate"].analytic, values["y.u"].analytic ** 2) == pytest.approx(
        (1004, variance)
    )
    assert gumcheck.qualify("reference", case, trials=100_000).verdict == "pass"
