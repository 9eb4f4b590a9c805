"""A problem that is mirrored, shifted, scaled or reordered has its statement moved likewise.

A relation gives the restated problem, and for each row the factor and the offset that move it.
"""

import math
import re

import numpy as np
import pytest
from judging import page_one
from measurements import FAMILIES

pytestmark = pytest.mark.slow

SAME = (1, 0)


def moved(values, factor, offset=0):
    if isinstance(values, list):
        return [moved(value, factor, offset) for value in values]
    return factor * values + offset


def scaled(table, factor, *keys):
    return table | {key: moved(table[key], factor) for key in keys if key in table}


def series(p, f, o):
    yield p | {"data": moved(p["data"], f, o)}, [(f, o)]
    yield p | {"data": p["data"][::-1]}, [SAME]


def anova(p, f, o):
    yield p | {"groups": moved(p["groups"], f, o)}, [(f, o)]
    yield p | {"groups": [group[::-1] for group in p["groups"][::-1]]}, [SAME]


def regression(p, f, o):
    first, slopes = p["intercept"], len(p["x"])
    yield p | {"y": moved(p["y"], f, o * first)}, [(f, o)] * first + [(f, 0)] * slopes
    yield scaled(p, f, "x"), [SAME] * first + [(1 / f, 0)] * slopes
    yield p | {"x": [x[::-1] for x in p["x"]], "y": p["y"][::-1]}, [SAME] * (first + slopes)


def calibration(p, f, _):
    """An instrument's limits are about zero, so its readings cannot be shifted."""
    points, powers = len(p["at"]), range(p["degree"] + 1)
    limits = {key: scaled(p[key], abs(f), "range") for key in ("x_instrument", "y_instrument")}
    yield (
        scaled(p, f, "y") | {"y_instrument": limits["y_instrument"]},
        [(f, 0)] * (points + len(powers)),
    )
    of_x = scaled(p, f, "x", "at") | {"x_instrument": limits["x_instrument"]}
    yield of_x, [SAME] * points + [(f**-m, 0) for m in powers]
    yield p | {"x": p["x"][::-1], "y": p["y"][::-1]}, [SAME] * (points + len(powers))


def model(p, f, o):
    yield p | {"outputs": {y: f"({f}) * ({t}) + ({o})" for y, t in p["outputs"].items()}}, [(f, o)]
    inputs = {
        name: scaled(scaled(one, f, "value", "data"), abs(f), "u", "half_width")
        for name, one in reversed(p["inputs"].items())
    }
    yield p | {"inputs": inputs}, [(f, 0)]


def window(p, f, _):
    yield scaled(p, f, "coefficients", "indication"), [(f, 0)]
    converter = scaled(scaled(p["converter"], f, "zero_drift"), abs(f), "quantum", "noise")
    yield scaled(p, f, "samples", "indication") | {"converter": converter}, [(f, 0)]
    yield p | {key: p[key][::-1] for key in ("coefficients", "samples")}, [SAME]


def impedance(p, f, _):
    for name, factor in (("voltage", f), ("current", 1 / f)):
        yield (
            p | {name: scaled(scaled(p[name], f, "amplitude"), abs(f), "noise")},
            [(factor, 0)] * 2,
        )
    turned = p["voltage"] | {"phase": p["voltage"]["phase"] + math.pi}
    yield p | {"voltage": turned}, [(-1, 0)] * 2


def worst_case(p, f, o):
    yield p | {"formula": f"({f}) * ({p['formula']}) + ({o})"}, [(f, o)]
    readings = {name: scaled(one, f, "value") for name, one in reversed(p["readings"].items())}
    devices = {n: scaled(d, abs(f), "offset", "linearity", "a") for n, d in p["devices"].items()}
    formula = re.sub(r"\b[abc]\b", rf"(\g<0> / ({f}))", p["formula"])
    yield {"formula": formula, "readings": readings, "devices": devices}, [SAME]


def accuracy_class(p, f, o):
    size, read = abs(f), ("standards", "up", "down", "repeats")
    yield scaled(p, size, "span", "type_b_half_widths", *read), [SAME, (size, 0), (size, 0)]
    yield p | {key: moved(p[key], 1, o) for key in read}, [SAME] * 3
    yield p | {key: p[key][::-1] for key in read[1:]}, [SAME] * 3


def conformity(p, f, o):
    """The limits change places in a mirror."""
    names = {"lower": "upper", "upper": "lower"} if f < 0 else {}
    points = {names.get(k, k): moved(p[k], f, o) for k in ("lower", "upper", "value") if k in p}
    rest = {key: value for key, value in p.items() if key not in ("lower", "upper")}
    yield scaled(rest, abs(f), "u") | points, [SAME, SAME, SAME, (f, o)]


def line(p, f, o):
    """A scatter in proportion to y is about zero, so such points cannot be shifted."""
    is_fraction, is_free = isinstance(p.get("u_y"), str), "intercept" not in p
    o = 0 if is_fraction or "y" in p.get("weights", "") else o

    def along(axis, table):
        table = table if is_fraction else scaled(table, abs(f), f"u_{axis}")
        table = table | {axis: moved(table[axis], f, o * (axis == "y"))}
        return scaled(table, f * f, f"covariance_{axis}")

    inverse = [scaled(one, abs(f), "u") | {"y": moved(one["y"], f, o)} for one in p["inverse"]]
    fixed = {} if is_free else {"intercept": moved(p["intercept"], f, o)}
    yield along("y", p) | fixed | {"inverse": inverse}, [SAME, *[(f, o)] * (1 + is_free), (f, 0)]
    forward = [scaled(one, f, "x") for one in p["forward"]]
    yield along("x", p) | {"forward": forward}, [(f, 0), *[SAME] * (1 + is_free), (1 / f, 0)]


def comparison(p, f, o):
    yield scaled(p, abs(f), "u", "sigma_pt") | {"values": moved(p["values"], f, o)}, [(f, o)]
    yield p | {key: p[key][::-1] for key in ("values", "u") if key in p}, [SAME]


def numbers(stated, factor=1, offset=0):
    ends = [] if stated.low is None else sorted(moved([stated.low, stated.high], factor, offset))
    return [factor * stated.estimate + offset, *ends]


# A curved model's interval comes from a quasi-random run, and is the same only within its error.
CHOSEN = [f for f in FAMILIES if not re.search("products|correlated|display", f.name)]
# These have rows that the relation of their kind does not know.
CHOSEN = [f for f in CHOSEN if not re.search("sum of two|a process|turned into", f.name)]


@pytest.mark.parametrize("family", CHOSEN, ids=lambda one: f"{one.kind}: {one.name}")
@pytest.mark.parametrize(("factor", "offset"), [(-1, 0), (1000, -1e5), (-0.01, 1e4)])
def test_a_restated_problem_has_the_restated_result(family, factor, offset):
    for number in range(2):
        problem, _ = family.draw(np.random.default_rng([number, int(abs(offset))]))
        first = page_one(family.kind, problem)
        for restated, moves in globals()[family.kind.replace("-", "_")](problem, factor, offset):
            second = page_one(family.kind, restated)
            assert second.sound == first.sound, (restated, second.warning_codes)
            for old, new, move in zip(first.statements, second.statements, moves, strict=True):
                assert numbers(new) == pytest.approx(numbers(old, *move), rel=1e-12), restated
