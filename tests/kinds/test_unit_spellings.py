"""Every spelling of a unit resolves, to the size that NIST SP 811 gives."""

import pytest

import gumcheck
from gumcheck.kinds.common.quantities import si
from gumcheck.kinds.common.quantities.unit import FRACTIONS, UnknownUnitError, unit_of
from gumcheck.loading.printed_values import conversion
from tests.kinds.test_units import model, solved

# Appendix B.8, to its seven digits. The year is the Julian one of its note on the light year.
SP_811 = {
    "Pa": {
        **{"Torr": 133.3224, "mTorr": 0.1333224, "inH2O": 249.0889, "in H₂O": 249.0889},
        **{"cmH2O": 98.0665, "mmH2O": 9.80665, "inHg": 3386.389, "mmHg": 133.3224, "hbar": 1e7},
        **dict.fromkeys(("psi", "psia", "psig", "psi (g)"), 6894.757),
    },
    "N·m": {
        **{"ozf·in": 7.061552e-3, "in-ozf": 7.061552e-3, "cN·m": 0.01, "kgf·m": 9.80665},
        **dict.fromkeys(("in·lb", "lb·in", "in-lb", "in lbf", "lbf·in"), 0.1129848),
        **dict.fromkeys(("ft·lb", "lbf-ft"), 1.355818),
    },
    "m": {"mil": 2.54e-5, "µin": 2.54e-8, "uin": 2.54e-8, "mm": 1e-3, "Mm": 1e6},
    "m3": {
        **dict.fromkeys(("gal(US)", "US gal", "USgal"), 3.785412e-3),
        **dict.fromkeys(("gal (UK)", "imp gal", "gal(imp)"), 4.54609e-3),
    },
    "kg": {"oz": 2.834952e-2, "lb": 0.4535924},
    "kg·m2": {"lb·ft2": 4.214011e-2},
    "mol/m3": {"mM": 1, "uM": 1e-3, "M": 1000},
    "Pa·s": {"cP": 1e-3},
    "m2/s": {"cSt": 1e-6},
    "Hz": {"r/min": 1 / 60, "rev/min": 1 / 60},
    "s": {"hr": 3600, "yr": 365.25 * 86400},
    "K": {"m°C": 1e-3},
}


@pytest.mark.parametrize("coherent", SP_811)
def test_sizes_are_those_of_sp_811(coherent):
    for text, size in SP_811[coherent].items():
        assert unit_of(text).dimension == unit_of(coherent).dimension, text
        assert float(unit_of(text).scale) == pytest.approx(size, rel=5e-7), text


def test_every_spelling_resolves():
    for word in {*si.SPELLINGS, *FRACTIONS} - {"C"}:
        assert unit_of(word).scale > 0
        assert unit_of(f"{word}/s").coherent().scale == 1


@pytest.mark.slow
def test_every_symbol_agrees_with_pint():
    import pint

    registry = pint.UnitRegistry()
    in_pint = {
        **{"Torr": "torr", "°": "degree", "′": "arcmin", "′′": "arcsec", "gon": "gradian"},
        **{"°C": "K", "°F": "degR", "m°C": "mK", "m°F": "millidegree_Rankine", "rpm": "1/min"},
        **{"mil": "thou", "μin": "microinch", "USgal": "gallon", "UKgal": "imperial_gallon"},
        **{"Nm": "N*m", "kNm": "kN*m", "cNm": "cN*m", "mNm": "mN*m", "var": "W", "kvar": "kW"},
        **{"mmH2O": "mm*kg/L*g_0", "inH2O": "inch*kg/L*g_0"},
    }
    for symbol in {*si.COHERENT, *si.PREFIXED, *si.UNPREFIXED}:
        size = registry.Quantity(1.0, in_pint.get(symbol, symbol)).to_base_units()
        unit = unit_of(f"({symbol})")
        assert dict(unit.dimension) == dict(size.dimensionality), symbol
        assert float(unit.scale) == pytest.approx(size.magnitude, rel=1e-14), symbol


@pytest.mark.parametrize(
    ("text", "remedy"), [("gal", "gal(UK)"), ("gal/min", "gal(US)"), ("W/m°C", "(m·°C)")]
)
def test_a_spelling_with_two_meanings_is_refused_with_both(text, remedy):
    with pytest.raises(UnknownUnitError):
        unit_of(text)
    with pytest.raises(gumcheck.InputError) as refusal:
        solved(model("x", x=(f"1 {text}", 0.1)))
    assert remedy in str(refusal.value)


def test_a_millidegree_is_a_difference():
    assert (unit_of("m°C").is_difference, unit_of("m°C").zero) == (True, 0)


def test_a_printed_value_may_be_in_a_unit_of_the_trade():
    assert conversion("mTorr", "Torr") == 0.001


PSI = 6.894757  # kPa
PRESSURES = {
    "p": ("30 psig", "0.1 psi"),
    "q": "20 psig",
    "air": "100 kPa(a)",
    "vessel": "50 psia",
    "plain": "1 kPa",
    "A": "1 m2",
}


def pressure(formula, unit):
    used = {name: PRESSURES[name] for name in PRESSURES if name in formula.split()}
    return model(formula, unit, **used)


@pytest.mark.parametrize(
    ("formula", "unit", "estimate", "stated_in"),
    [
        ("p", "barg", 0.3 * PSI, "barg"),
        ("p - q", "kPa", 10 * PSI, "kPa"),
        ("p - q", None, 10, "psi"),
        ("( p + q ) / 2", None, 25, "psig"),
        ("p + plain", "psig", 30 + 1 / PSI, "psig"),
        ("p + air", "kPa", 30 * PSI + 100, "kPa"),
        ("p + air", None, 30 + 100 / PSI, "psi(a)"),
        ("p + air - vessel", "psi", 100 / PSI - 20, "psi"),
        ("( p - q ) * A", "kN", 10 * PSI, "kN"),
    ],
)
def test_gauge_pressures_convert(formula, unit, estimate, stated_in):
    result = solved(pressure(formula, unit))[1]["y.estimate"]
    assert (result.analytic, result.unit) == (pytest.approx(estimate, rel=1e-6), stated_in)


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        *(("p", "psia"), ("p", "kPa"), ("p - vessel", "psi"), ("vessel - p", None)),
        *(("p + plain", "psia"), ("p + air", "psig"), ("p * A", "N"), ("p / q", None)),
        *(("max( p , vessel )", None), ("p - q + plain", "psig")),
    ],
)
def test_a_gauge_pressure_is_never_taken_as_absolute(formula, unit):
    with pytest.raises(gumcheck.InputError, match="gauge"):
        solved(pressure(formula, unit))


def test_nor_is_it_compared_with_an_absolute_limit():
    problem = {"value": "30 psig", "u": "1 kPa", "upper": "40 psia"}
    with pytest.raises(gumcheck.InputError, match="gauge"):
        solved({"kind": "conformity", "problem": problem})
    solved({"kind": "conformity", "problem": problem | {"upper": "3 barg"}})


def test_nor_is_it_labelled_as_absolute():
    evaluated, _ = solved(model("p", "psia", {"p": "psig"}, p=(30, 0.1)))
    assert [warning.code for warning in evaluated.warning_codes] == ["common.labels-do-not-fit"]
