"""Ordinary measurements of known true values, simulated with numpy alone.

A family draws a problem as a laboratory would write it down, and gives the true value of each row
of its statement. Where an error is not seen in the problem, as a Type B error is not, it is drawn
many times, and the true value is then an array: what it would be behind the same readings.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

REPEATS = 2000


class Family(NamedTuple):
    """``wider`` says why its intervals may hold more than they state; otherwise they must not."""

    kind: str
    name: str
    draw: Callable
    wider: str


FAMILIES = []


def family(kind, name, wider=""):
    def register(draw):
        FAMILIES.append(Family(kind, name, draw, wider))
        return draw

    return register


def size(rng, low, high):
    return float(math.exp(rng.uniform(math.log(low), math.log(high))))


def signed(rng, low, high):
    return size(rng, low, high) * float(rng.choice([-1, 1]))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def coverage(rng):
    return pick(rng, 0.95, 0.95, 0.95, 0.9, 0.99)


# Type A


@family("series", "2 to 30 readings")
def readings(rng):
    true = signed(rng, 1e-3, 1e4)
    data = rng.normal(true, abs(true) * size(rng, 1e-6, 0.1), pick(rng, 2, 3, 4, 5, 10, 30))
    return {"data": data.tolist(), "coverage": coverage(rng)}, [true]


@family("series", "a display's last digit is 0.2 to 4 σ", "those that hide their scatter are amber")
def rounded_readings(rng):
    true = rng.uniform(-50, 50)
    data = rng.normal(true, 0.01 / size(rng, 0.2, 4), pick(rng, 3, 5, 10, 30)).round(2)
    return {"data": data.tolist()}, [true]


@family("anova", "unbalanced groups", "the wider of two intervals is stated")
def groups(rng):
    true, within = signed(rng, 0.1, 1e3), size(rng, 1e-4, 1e-2)
    between = within * pick(rng, 0, 0.3, 1, 3)
    counts = rng.integers(2, 12, rng.integers(2, 9))
    data = [rng.normal(rng.normal(true, between), within, n).tolist() for n in counts]
    return {"groups": data, "coverage": coverage(rng)}, [true]


@family("regression", "1 to 15 degrees of freedom")
def planes(rng):
    count, intercept = int(rng.integers(1, 4)), bool(rng.random() < 0.7)
    rows = count + intercept + pick(rng, 1, 2, 3, 6, 15)
    x = np.array([rng.uniform(-1, 1, rows) + pick(rng, -3, 0, 3) for _ in range(count)])
    b = rng.normal(0, 5, count + intercept)
    y = b[intercept:] @ x + intercept * b[0] + rng.normal(0, size(rng, 1e-4, 0.3), rows)
    problem = {"x": x.tolist(), "y": y.tolist(), "intercept": intercept}
    return problem | {"coverage": coverage(rng)}, list(b)


# Calibration


def instrument(rng, end):
    return {"of_reading": size(rng, 1e-5, 1e-3), "of_range": size(rng, 1e-5, 1e-3), "range": end}


def errors_within(rng, limits, ends):
    """An offset and a gain error, uniform among those that keep the limits at zero and the ends."""
    floor, slope = limits["of_range"] * limits["range"], limits["of_reading"]
    widest = slope + 2 * limits["of_range"]
    while True:
        offset, gain = rng.uniform(-floor, floor), rng.uniform(-widest, widest)
        at = (end * limits["range"] for end in ends)
        if all(abs(offset + gain * value) <= floor + slope * abs(value) for value in at):
            return offset, gain


def calibrated(rng, x_ends, y_sign):
    """The curve is a line with a slight bow, and each instrument is on its fitting range."""
    degree, end = pick(rng, 1, 1, 2), size(rng, 1, 100)
    low, high = min(0, *x_ends), max(0, *x_ends)
    set_x = np.linspace(low, high, degree + 1 + pick(rng, 1, 2, 4, 8, 15)) * end
    slope = y_sign * size(rng, 0.1, 10)
    b = np.array([0.0, slope, slope / end * rng.uniform(-0.02, 0.02)])[: degree + 1]
    curve = np.polynomial.Polynomial(b)
    x_limits, y_limits = instrument(rng, end), instrument(rng, 1.05 * abs(slope) * end)
    x_offset, x_gain = errors_within(rng, x_limits, x_ends)
    y_offset, y_gain = errors_within(rng, y_limits, [y_sign * one for one in x_ends])
    y = curve((set_x - x_offset) / (1 + x_gain)) * (1 + y_gain) + y_offset
    y += rng.normal(0, abs(slope) * end * size(rng, 1e-6, 2e-3), y.size)
    at = [low * end, rng.uniform(low, high) * end, high * end]
    problem = {"degree": degree, "x": set_x.tolist(), "y": y.tolist(), "at": at}
    return problem | {"x_instrument": x_limits, "y_instrument": y_limits}, [*curve(at), *b]


@family("calibration", "positive or negative readings", "Student's t is convolved with the limits")
def one_polarity(rng):
    return calibrated(rng, [pick(rng, -1, 1)], pick(rng, -1, 1))


@family("calibration", "bipolar readings", "each error is taken as rectangular within its limit")
def bipolar(rng):
    return calibrated(rng, [-1, 1], pick(rng, -1, 1))


# Models

UNIT_ERRORS = {
    "rectangular": lambda rng, n: rng.uniform(-1, 1, n),
    "triangular": lambda rng, n: rng.triangular(-1, 0, 1, n),
    "arcsine": lambda rng, n: np.sin(rng.uniform(0, 2 * np.pi, n)),
}


def measured(rng, true, u, form, repeats):
    """An input as it is written down, and the true values that could lie behind it."""
    if form in UNIT_ERRORS:
        errors = 1.7 * u * UNIT_ERRORS[form](rng, repeats)
        stated = {"distribution": form, "value": true + errors[0], "half_width": 1.7 * u}
        return stated, true + errors[0] - errors
    errors = rng.normal(0, u, repeats)
    if form == "observations":
        n = pick(rng, 3, 4, 5, 10)
        scatter = rng.normal(0, u * math.sqrt(n), n)
        data = true + errors[0] + scatter - scatter.mean()
        return {"distribution": form, "data": data.tolist()}, true + errors[0] - errors
    stated = {"distribution": "normal", "value": true + errors[0], "u": u}
    if form == "certificate":
        dof = pick(rng, 3, 5, 9, 20)
        stated |= {"u": u * math.sqrt(rng.chisquare(dof) / dof), "dof": dof}
    return stated, true + errors[0] - errors


def summed(rng, forms, sizes):
    c = [signed(rng, 0.1, 10) for _ in forms]
    drawn = [
        measured(rng, signed(rng, 1, 100), u / abs(factor), form, REPEATS)
        for form, u, factor in zip(forms, sizes, c, strict=True)
    ]
    problem = {
        "outputs": {"y": " + ".join(f"({factor!r}) * x{i}" for i, factor in enumerate(c))},
        "inputs": {f"x{i}": stated for i, (stated, _) in enumerate(drawn)},
    }
    return problem, [sum(factor * true for factor, (_, true) in zip(c, drawn, strict=True))]


TYPE_B = ("normal", "rectangular", "rectangular", "triangular", "arcsine")
ANY = (*TYPE_B, "observations", "observations", "certificate")
FEW_DOF = "an estimated u is propagated as Student's t"


@family("model", "Type B terms, one of them dominant")
def dominated(rng):
    forms = [pick(rng, *TYPE_B) for _ in range(rng.integers(1, 6))]
    problem, true = summed(rng, forms, [0.02, *(size(rng, 5e-4, 0.01) for _ in forms[1:])])
    return problem | {"coverage": coverage(rng)}, true


@family("model", "budgets with few degrees of freedom", FEW_DOF)
def budget(rng):
    forms = [pick(rng, "observations", "certificate")]
    forms += [pick(rng, *ANY) for _ in range(rng.integers(1, 6))]
    return summed(rng, forms, [size(rng, 0.002, 0.02) for _ in forms])


@family("model", "a fixed k", FEW_DOF)
def fixed_k(rng):
    forms = [pick(rng, *ANY) for _ in range(rng.integers(2, 6))]
    problem, true = summed(rng, forms, [size(rng, 0.002, 0.02) for _ in forms])
    return problem | {"k": pick(rng, 2, 2, 3)}, true


FORMULAS = {
    "a * b / c": lambda a, b, c: a * b / c,
    "a^2 / b + c": lambda a, b, c: a**2 / b + c,
    "hypot(a, b) * c": lambda a, b, c: np.hypot(a, b) * c,
    "20 * log10(abs(a / b)) - c": lambda a, b, c: 20 * np.log10(abs(a / b)) - c,
    "a * b * cos(c)": lambda a, b, c: a * b * np.cos(c),
    "(a - b) * exp(c)": lambda a, b, c: (a - b) * np.exp(c),
}


@family("model", "products and functions, with inputs known to 0.01 to 10 %", FEW_DOF)
def curved(rng):
    """One draw of each error: the coverage of a curved model hangs on where the truth is."""
    text, true = pick(rng, *FORMULAS), {name: signed(rng, 0.3, 3) for name in "abc"}
    worst = size(rng, 1e-4, 0.1)
    inputs = {
        name: measured(rng, x, abs(x) * worst * size(rng, 0.2, 1), pick(rng, *ANY), 1)[0]
        for name, x in true.items()
    }
    return {"outputs": {"y": text}, "inputs": inputs}, [FORMULAS[text](**true)]


@family("model", "correlated and joint inputs")
def correlated(rng):
    true, r = np.array([signed(rng, 1, 10) for _ in "ab"]), rng.uniform(-0.95, 0.95)
    u = abs(true) * [size(rng, 1e-4, 2e-3) for _ in "ab"]
    covariance = np.outer(u, u) * [[1, r], [r, 1]]
    problem = {"outputs": {"y": "a / b", "z": "a + b"}}
    if rng.random() < 0.5:
        rows = rng.multivariate_normal(true, covariance, pick(rng, 3, 4, 5, 10))
        stated = [{"distribution": "observations", "data": row.tolist()} for row in rows.T]
        problem["joint"] = [["a", "b"]]
    else:
        read = rng.multivariate_normal(true, covariance)
        stated = [{"distribution": "normal", "value": read[i], "u": u[i]} for i in (0, 1)]
        problem["correlations"] = [{"between": ["a", "b"], "r": r}]
    return problem | {"inputs": dict(zip("ab", stated, strict=True))}, [
        true[0] / true[1],
        sum(true),
    ]


# Sampled signals. Their statements are of a planned measurement, and hold for its readings.


@family("window", "filters of 8 or 16 unequal taps")
def long_filter(rng):
    return filtered(rng, rng.uniform(pick(rng, -1, 0), 1, pick(rng, 8, 16)))


@family("window", "means, and filters of 1 to 3 taps", "on a lattice it is widened, never narrowed")
def short_filter(rng):
    count = pick(rng, 2, 4, 16)
    return filtered(rng, pick(rng, np.ones(count) / count, rng.uniform(-1, 1, pick(rng, 1, 2, 3))))


def filtered(rng, a):
    taps, q = len(a), size(rng, 1e-4, 1e-2)
    true = rng.uniform(-5, 5) + pick(rng, 0, 1) * rng.uniform(-1, 1, taps)
    noise, reach = q * size(rng, 0.4, 5), pick(rng, 0, 5, 20)
    zero, gain = q * signed(rng, 1e-3, 0.3), q * signed(rng, 1e-3, 0.1)
    warmth = rng.uniform(-reach, reach, (REPEATS, 1))
    seen = (true + rng.normal(0, noise, (REPEATS, taps)) + zero * warmth) / (1 + gain * warmth)
    outputs = (np.round(seen / q) * q) @ a
    converter = {"quantum": q, "noise": noise, "zero_drift": zero, "gain_drift": gain}
    problem = {"coefficients": a.tolist(), "samples": true.tolist(), "indication": outputs[0]}
    problem["converter"] = converter | {"temperature_half_range": reach}
    return problem | {"coverage": coverage(rng)}, [outputs[0] - (outputs - true @ a)]


@family("impedance", "noise and jitter, over whole periods")
def sampled(rng):
    n, periods, f = pick(rng, 8, 16, 25, 64), pick(rng, 1, 2, 3), size(rng, 50, 1e4)
    step, basis = periods / f / n, pick(rng, "nominal", "actual")
    problem = {"frequency": f, "samples": n, "interval": step, "basis": basis}
    nominal, phasors = step * np.arange(1, n + 1), []
    for name in ("current", "voltage"):
        amplitude, phase = size(rng, 0.01, 10), rng.uniform(-3.14, 3.14)
        noise, jitter = amplitude * size(rng, 1e-5, 1e-2), step * size(rng, 1e-6, 3e-3)
        problem[name] = {"amplitude": amplitude, "phase": phase, "noise": noise, "jitter": jitter}
        t = nominal + rng.normal(0, jitter, (REPEATS, n)).cumsum(axis=1)
        x = amplitude * np.sin(2 * np.pi * f * t + phase) + rng.normal(0, noise, t.shape)
        kernel = np.exp(-2j * np.pi * f * (t if basis == "actual" else nominal))
        phasors.append(((x * kernel).sum(axis=1), amplitude * np.exp(1j * phase)))
    (i_read, i_true), (u_read, u_true) = phasors
    behind = 2 * u_true / i_true - u_read / i_read
    return problem | {"coverage": coverage(rng)}, [behind.real, behind.imag]


# Limits


@family("worst-case", "limits of 0.01 to 10 %", "it is a limit")
def limited(rng):
    """The errors are drawn at random within their limits, and at random corners."""
    text = pick(rng, *FORMULAS)
    values = {name: signed(rng, 0.3, 3) for name in "abc"}
    if "cos" in text and rng.random() < 0.5:
        values["c"] = rng.uniform(-0.05, 0.05)

    def within(limit):
        return limit * np.append(rng.uniform(-1, 1, REPEATS), rng.choice([-1, 1], REPEATS))

    worst, devices, shared = size(rng, 1e-4, 0.05), {}, {}
    for name in ("one", "two"):
        keys = pick(rng, ("offset", "gain", "linearity"), ("a", "b"))
        devices[name] = {key: worst * size(rng, 0.1, 1) for key in keys}
        shared[name] = [within(devices[name].get(key, 0)) for key in ("offset", "gain")]
    placed, true = {name: pick(rng, *devices) for name in values}, {}
    for name, x in values.items():
        limits, (offset, gain) = devices[placed[name]], shared[placed[name]]
        own = limits.get("linearity", 0) + limits.get("a", 0) + limits.get("b", 0) * abs(x)
        true[name] = x - offset - gain * x - within(own)
    read = {name: {"value": x, "device": placed[name]} for name, x in values.items()}
    return {"formula": text, "devices": devices, "readings": read}, [FORMULAS[text](**true)]


@family("accuracy-class", "a gauge, up and down its range", "it is a limit")
def classed(rng):
    """The class limit is to hold every error that the calibration saw."""
    span, passes = size(rng, 1, 1000), pick(rng, 1, 2, 3)
    standards = np.linspace(0, span, pick(rng, 5, 6, 11))
    noise, digit = span * size(rng, 1e-4, 1e-3), span * size(rng, 2e-4, 5e-3)
    bias = noise * size(rng, 0.1, 3) * np.sin(standards / span * rng.uniform(1, 4))
    up = bias + rng.normal(0, noise, (passes, standards.size))
    down = bias[-2::-1] + rng.normal(0, noise, (passes, standards.size - 1))
    problem = {
        "span": span,
        "standards": standards.tolist(),
        "up": (standards + up).tolist(),
        "down": (standards[-2::-1] + down).tolist(),
        "repeats": rng.normal(span + bias[-1], noise, 10).tolist(),
        "type_b_half_widths": [digit / 2],
    }
    return problem, [None, np.array(list(itertools.chain(*up, *down))), None]


# Decisions. The truth of a row that is a probability is whether it comes out well.

ROUNDED = "risks are rounded up"


def tolerance(rng, centre, half):
    limits = {"lower": centre - half, "upper": centre + half}
    return {key: limits[key] for key in pick(rng, ["lower"], ["upper"], limits, limits)}


def inside(values, limits, guard=0.0):
    low, high = limits.get("lower", -math.inf), limits.get("upper", math.inf)
    return (low + guard <= values) & (values <= high - guard)


def of_item(true, value, limits, guard):
    conforms = inside(true, limits)
    return [None, conforms == inside(value, limits, guard), conforms]


@family("conformity", "one item near a limit", ROUNDED)
def item(rng):
    u, dof, multiple = size(rng, 1e-4, 10), pick(rng, None, None, 3, 9), pick(rng, 0, 0, 1, -1)
    limits = tolerance(rng, u * signed(rng, 1, 1e4), u * size(rng, 2.2, 20))
    value = pick(rng, *limits.values()) + u * rng.uniform(-3, 3)
    true = value - u * (rng.standard_t(dof, REPEATS) if dof else rng.normal(size=REPEATS))
    problem = (
        limits | {"value": value, "u": u, "multiple": multiple} | ({"dof": dof} if dof else {})
    )
    if dof == 3:  # what k = 2 covers of that t, which is too little to go unsaid
        problem["coverage"] = 2 / math.pi * (math.atan(2 / math.sqrt(3)) + 2 * math.sqrt(3) / 7)
    return problem, [*of_item(true, value, limits, 2 * u * multiple), None]


@family("conformity", "the sum of two rectangular inputs", ROUNDED)
def modelled_item(rng):
    halves = {"a": 1.0, "b": size(rng, 0.05, 1)}
    limits = tolerance(rng, rng.uniform(-0.3, 0.3), rng.uniform(0.5, 1.5))
    inputs = {
        n: {"distribution": "rectangular", "value": 0, "half_width": h} for n, h in halves.items()
    }
    true = sum(rng.uniform(-half, half, REPEATS) for half in halves.values())
    problem = limits | {"model": {"outputs": {"y": "a + b"}, "inputs": inputs}}
    return problem, [*of_item(true, 0.0, limits, 0.0), None]


@family("conformity", "items of a process", ROUNDED)
def production(rng):
    mean, count = size(rng, 0.1, 100), 50 * REPEATS
    sd = mean * rng.uniform(0.1, 0.4)
    sigma, half = math.sqrt(math.log1p((sd / mean) ** 2)), sd * math.sqrt(3)
    process, true = pick(
        rng,
        ({"distribution": "normal", "value": mean, "u": sd}, rng.normal(mean, sd, count)),
        (
            {"distribution": "lognormal", "value": mean, "u": sd},
            mean * rng.lognormal(-(sigma**2) / 2, sigma, count),
        ),
        (
            {"distribution": "gamma", "shape": (mean / sd) ** 2, "scale": sd**2 / mean},
            rng.gamma((mean / sd) ** 2, sd**2 / mean, count),
        ),
        (
            {"distribution": "rectangular", "value": mean, "half_width": half},
            rng.uniform(mean - half, mean + half, count),
        ),
    )
    u, multiple, limits = (
        sd * rng.uniform(0.1, 0.5),
        pick(rng, 0, 0.5, -0.5),
        tolerance(rng, mean, 1.3 * sd),
    )
    read = true + rng.normal(0, u, count)
    conforms, accepted = inside(true, limits), inside(read, limits, 2 * u * multiple)
    alike = conforms[np.abs(read - read[0]) < u / 10]
    problem = limits | {"u": u, "multiple": multiple, "process": process, "value": read[0]}
    return problem, [None, None, None, alike, None, conforms | ~accepted, accepted | ~conforms]


# Lines


def measured_line(rng, errors):
    """``errors`` gives what the problem says of the points' errors, and those of x and of y."""
    count, a, b = pick(rng, 4, 6, 10, 20), signed(rng, 0.1, 10), signed(rng, 0.1, 10)
    x = np.linspace(1, 10, count) + rng.uniform(-0.2, 0.2, count) + pick(rng, 0, 0, -5, 100)
    u = abs(b) * size(rng, 1e-3, 0.05)
    stated, dx, dy = errors(u * rng.uniform(0.5, 2, count), abs(b))
    new, at = rng.uniform(x[0], x[-1], 2)
    inverse = [{"y": rng.normal(a + b * new, u, pick(rng, 1, 3)).tolist(), "u": u}]
    problem = {"x": (x + dx).tolist(), "y": (a + b * x + dy).tolist(), "inverse": inverse}
    return problem | {"forward": [{"x": at}]} | stated, [new, a + b * at, a, b]


@family("line", "uncertain y, and sometimes x")
def weighted_line(rng):
    def errors(u_y, slope):
        u_x = rng.permutation(u_y) / slope * pick(rng, 0, 0.5, 2)
        stated = {"u_y": u_y.tolist()} | ({"u_x": u_x.tolist()} if u_x.any() else {})
        form = {"fit_covariance": pick(rng, "normal-matrix", "propagated")}
        return stated | form, rng.normal(0, u_x), rng.normal(0, u_y)

    return measured_line(rng, errors)


@family("line", "y that share an offset")
def correlated_line(rng):
    def errors(u_y, _):
        shared = u_y[0] * size(rng, 0.5, 3)
        stated = {"covariance_y": (np.diag(u_y**2) + shared**2).tolist()}
        return stated, 0, rng.normal(0, u_y) + rng.normal(0, shared)

    return measured_line(rng, errors)


@family("line", "an unknown common scale")
def unscaled_line(rng):
    def errors(u_y, _):
        return (
            {"u_y": (u_y * size(rng, 0.1, 10)).tolist(), "rescale": "always"},
            0,
            rng.normal(0, u_y),
        )

    problem, truths = measured_line(rng, errors)
    problem["inverse"][0]["rescaled"] = False
    return problem, truths


def assay(rng, stated, power, intercept):
    """Standards over two decades, whose variance grows with that power of the content."""
    x, b = np.geomspace(1, 100, pick(rng, 5, 7, 10, 16)) * size(rng, 0.01, 10), size(rng, 0.1, 10)
    a, noise = intercept * b * x[0], b * x[0] * size(rng, 2e-3, 0.05)
    new, at = size(rng, x[0], x[-1]), size(rng, x[0], x[-1])

    def read(content):
        grows = content if "x" in stated.get("weights", "") else (a + b * content) / b
        return rng.normal(a + b * content, noise * (grows / x[0]) ** (power / 2))

    problem = stated | {"x": x.tolist(), "y": read(x).tolist(), "forward": [{"x": at}]}
    problem["inverse"] = [{"y": read(np.full(pick(rng, 1, 3), new)).tolist()}]
    return problem, [new, a + b * at, a, b]


@family("line", "weights of 1/x, 1/x², 1/y or 1/y²")
def relative_weights(rng):
    weights, power = pick(rng, ("1/x", 1), ("1/x^2", 2), ("1/y", 1), ("1/y^2", 2))
    return assay(rng, {"weights": weights}, power, rng.uniform(-0.3, 1))


@family("line", "a fraction of y, rescaled with the reading")
def rescaled_fraction(rng):
    return assay(rng, {"u_y": "1 %", "rescale": "always"}, 2, rng.uniform(-0.3, 1))


@family("line", "through the origin or a fixed intercept")
def fixed_intercept(rng):
    stated, power = pick(rng, ({}, 0), ({"weights": "1/x"}, 1), ({"weights": "1/y^2"}, 2))
    problem, (new, y, a, b) = assay(rng, stated, power, pick(rng, 0, rng.uniform(-0.3, 1)))
    return problem | {"intercept": a or False}, [new, y, b]


@family("calibration", "a reading turned into x", "an estimated scatter is propagated as a t")
def read_back(rng):
    x, noise = np.linspace(0, 10, pick(rng, 6, 8, 12)), size(rng, 1e-3, 0.02)
    b, true, count = (
        [rng.uniform(1, 2), rng.uniform(1, 2), rng.uniform(0, 0.05)],
        rng.uniform(1, 9),
        pick(rng, 1, 4),
    )
    limits = instrument(rng, 30)
    offset, gain = errors_within(rng, limits, [1])

    def read(at):
        return np.polyval(b[::-1], at) * (1 + gain) + offset + rng.normal(0, noise, np.shape(at))

    problem = {"degree": 2, "x": x.tolist(), "y": read(x).tolist(), "y_instrument": limits}
    problem["inverse"] = [{"y": read(np.full(count, true)).tolist()}]
    return problem, [true, None, None, None]


# Comparisons


@family("comparison", "2 to 20 consistent results")
def consistent_results(rng):
    true = signed(rng, 0.1, 1e3)
    u = abs(true) * size(rng, 1e-6, 1e-2) * rng.uniform(1, 5, pick(rng, 2, 3, 6, 20))
    return {"values": rng.normal(true, u).tolist(), "u": u.tolist()}, [true]


@family("comparison", "biases between laboratories", "Student's t is used even where τ is 0")
def biased_results(rng):
    true, u = signed(rng, 0.1, 1e3), size(rng, 1e-4, 1e-2) * rng.uniform(1, 4, pick(rng, 4, 8, 20))
    values = rng.normal(true, np.hypot(u, u.mean() * pick(rng, 0, 1, 3)))
    return {"values": values.tolist(), "u": u.tolist(), "reference": pick(rng, "dl", "pm")}, [true]


@family("comparison", "a proficiency test with outliers", "ISO 13528's factor of 1.25 is a bound")
def proficiency_test(rng):
    true, count = signed(rng, 0.1, 1e3), pick(rng, 12, 16, 25)
    spreads = abs(true) * size(rng, 0.01, 0.1) * np.where(rng.random(count) < 0.1, 8, 1)
    reference = pick(rng, "median", "algorithm_a")
    return {"values": rng.normal(true, spreads).tolist(), "reference": reference}, [true]


@family("comparison", "tied results and a given σ_pt", "σ_pt stands in for a smaller scatter")
def tied_results(rng):
    """Results are rounded to 0.1, and drawn until over half of them are equal."""
    count, sigma_pt = pick(rng, 12, 16, 25), rng.uniform(0.1, 0.3)
    while True:
        true, spreads = rng.uniform(1, 14), np.where(rng.random(count) < 0.1, 0.5, 0.05)
        values = rng.normal(true, spreads).round(1)
        if np.sum(values == np.median(values)) > count / 2:
            return {"values": values.tolist(), "sigma_pt": sigma_pt}, [true]
