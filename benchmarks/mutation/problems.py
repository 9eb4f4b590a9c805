"""The random problems that decide whether a mutant counts.

They are those of ``--fresh``, and wider ones that draw every option of each kind.
"""

from collections.abc import Callable, Iterator

from gumcheck.files.tables import Data
from gumcheck.kinds import module_of
from gumcheck.kinds.common.dice import Dice
from gumcheck.kinds.model import random_formulas
from gumcheck.loading.cases import Case
from gumcheck.record.schema import Method
from gumcheck.solving.fresh import drawn

SEED = 1


def _usual(kind: str, dice: Dice) -> Data:
    return module_of(kind, "fresh").generate(dice)


def _some(dice: Dice, **options: object) -> Data:
    return {key: value for key, value in options.items() if dice.chance()}


def _distribution(dice: Dice) -> Data:
    scale = dice.one_of((1, 1, 1, 1e-9, 1e6))
    value = dice.one_of((dice.between(-9, 9), dice.whole(-9, 9))) * scale
    width = dice.one_of((dice.size(0.01, 3), dice.whole(1, 3))) * scale
    limits = dice.one_of(
        ({"value": value, "half_width": width}, {"low": value, "high": value + width})
    )
    count, dof = dice.whole(3, 12), dice.one_of((dice.whole(5, 200), dice.between(5, 30, 3)))
    forms: dict[str, Data] = {
        "normal": {"value": value, "u": width} | _some(dice, dof=dof),
        "normal ": {"value": value, "U": width, "k": dice.one_of((2, 2.58))},
        "rectangular": limits | _some(dice, dof=dof),
        "triangular": limits,
        "arcsine": limits,
        "trapezoidal": limits | {"beta": dice.between(0.1, 0.9, 2)},
        "curvilinear_trapezoid": limits | {"limit_half_width": width * dice.between(0.05, 0.4, 2)},
        "student_t": {"value": value, "scale": width, "dof": dof},
        "exponential": {"value": width},
        "gamma": {"shape": dice.one_of((dice.size(0.7, 9), dice.whole(1, 5))), "scale": width},
        "lognormal": {"value": 4 * width, "u": width},
        "lognormal ": {"mu": dice.between(-2, 2), "sigma": dice.between(0.05, 0.4)},
        "observations": {"data": [dice.around(value, width) for _ in range(count)]},
    }
    name = dice.one_of(list(forms))
    return {"distribution": name.strip(), **forms[name]}


def _options(dice: Dice) -> Data:
    coverage = dice.one_of(
        ({"k": dice.one_of((1, 2, 2.5))}, {"coverage": dice.between(0.5, 0.998, 3)})
    )
    return coverage | _some(dice, digits=dice.whole(1, 4))


def _sum(dice: Dice, names: list[str]) -> str:
    return " + ".join(f"{dice.one_of((1, -1, 2, dice.between(-3, 3, 2)))} * {n}" for n in names)


def distributions(dice: Dice) -> Data:
    inputs = {name: _distribution(dice) for name in "abc"[: dice.whole(1, 3)]}
    if dice.chance(0.2):
        inputs["a"] = {
            "value": dice.between(-9, 9),
            "components": [_distribution(dice) for _ in "12"],
        }
    outputs = {y: dice.one_of((_sum(dice, list(inputs)),) * 3 + ("a",)) for y in "yz"}
    return _options(dice) | {"outputs": outputs, "inputs": inputs}


def correlated(dice: Dice) -> Data:
    names, scale = list("abcd"[: dice.whole(2, 4)]), dice.one_of((1, 1, 1e-20, 1e8))
    u = [dice.size(0.01, 3) * scale * dice.chance(0.95) for _ in names]
    loadings = [dice.one_of((dice.between(-0.95, 0.95, 2),) * 5 + (0, 1)) for _ in names]
    r = [
        [1 if i == j else round(a * b, 4) for j, b in enumerate(loadings)]
        for i, a in enumerate(loadings)
    ]
    inputs = {
        name: {"distribution": "normal", "value": dice.between(-9, 9) * scale, "u": size}
        for name, size in zip(names, u, strict=True)
    }
    pairs = [(i, j) for i in range(len(names)) for j in range(i)]
    covariance = [
        [float(f"{r[i][j] * (a * b):.14g}") for j, b in enumerate(u)] for i, a in enumerate(u)
    ]
    listed = {"correlations": [{"between": [names[i], names[j]], "r": r[i][j]} for i, j in pairs]}
    problem = dice.one_of((
        listed,
        {"correlation_matrix": {"inputs": names, "matrix": r}},
        {"covariance": {"inputs": names, "matrix": covariance}},
        listed | {"joint": [names]},
        {"joint": [names]} | _some(dice, by_rows=True),
    ))  # fmt: skip
    count = dice.whole(6, 12)
    for stated in inputs.values() if "joint" in problem else ():
        stated["dof"] = count - 1
        if "correlations" not in problem:
            value, width = stated.pop("value"), stated.pop("u") or scale
            stated |= {
                "distribution": "observations",
                "data": [dice.around(value, width) for _ in range(count)],
            }
    inputs["e"] = {"distribution": "normal", "value": scale, "u": dice.size(0.1, 1) * scale}
    inputs["e"] |= _some(dice, dof=dice.whole(3, 30))
    outputs = {y: _sum(dice, dice.shuffled(inputs)[: dice.whole(2, 5)]) for y in "yz"}
    return problem | _options(dice) | {"outputs": outputs, "inputs": inputs}


def series(dice: Dice) -> Data:
    whole = [dice.whole(-20, 20) for _ in range(dice.whole(2, 9))]
    return dice.one_of((_usual("series", dice), {"data": whole}))


def calibration(dice: Dice) -> Data:
    problem, shift = _usual("calibration", dice), dice.one_of((0, 0, 7))
    problem |= dice.coverage() | {"degree": dice.one_of((1, 1, problem["degree"], 0))}
    if shift and "x_instrument" not in problem:
        problem |= {key: [round(x - shift, 4) for x in problem[key]] for key in ("x", "at")}
    if problem["degree"] and dice.chance(0.25):
        problem["intercept"] = False
    if dice.chance(0.25):
        count = problem["degree"] + problem.get("intercept", True)
        problem |= {"coefficients": [dice.between(1, 3) for _ in range(count)]}
        problem |= {"noise": dice.one_of((1, dice.size(0.01, 3)))}
        del problem["y"]
    return problem


def regression(dice: Dice) -> Data:
    problem = _usual("regression", dice) | _some(dice, intercept=False)
    return problem | {"x": problem["x"][: dice.whole(1, 4)]}


def window(dice: Dice) -> Data:
    problem, level = _usual("window", dice), dice.between(-3, 3)
    signals = [
        {"shape": "constant", "value": level},
        {"shape": "sine", "mean": level, "amplitude": dice.size(0.1, 2)}
        | _some(dice, periods=dice.between(0.3, 3, 2)),
        {"shape": "uniform", "low": level, "high": level + dice.size(0.1, 2)},
    ]
    if dice.chance(0.7):
        del problem["samples"]
        problem["signal"] = dice.one_of(signals)
    converter = {key: v for key, v in problem["converter"].items() if dice.chance(0.85)}
    levels = {"levels": [-1.0, 0.5, 2.0], "at": [dice.between(-1, 2)]} if dice.chance(0.2) else {}
    return problem | {"converter": converter} | levels | _some(dice, indication=level)


def worst_case(dice: Dice) -> Data:
    problem = _usual("worst-case", dice) | dice.coverage()
    linearity = _some(dice, linearity_of_range=dice.size(1e-7, 1e-6), linearity_of_reading=1e-6)
    problem["devices"]["meter"] |= (
        {"full_scale": dice.one_of((10, 12))} | linearity if dice.chance() else {}
    )
    other = {name: dice.one_of(("card", "meter")) for name in "ab"}
    return problem | _some(dice, arrangements={"other": other})


def accuracy_class(dice: Dice) -> Data:
    problem = _usual("accuracy-class", dice)
    lines = ("identity", "least-squares", "least-squares-through-zero", "end-points")
    problem |= dice.one_of([{"ideal_formula": "1.001 * x"}, *({"ideal": line} for line in lines)])
    if dice.chance(0.3):
        del problem["down"]
    if dice.chance(0.3):
        del problem["repeats"]
        problem |= {"u_a_repeats": dice.size(0.01, 1)} | _some(dice, repeats_count=dice.whole(3, 9))
    if dice.chance(0.2):
        passes = ("standards", "up", "down", "ideal", "ideal_formula")
        problem = {key: value for key, value in problem.items() if key not in passes}
        problem |= {"u_a_corrections": dice.size(0.01, 9)}
        problem |= _some(
            dice, corrections_count=dice.whole(9, 40), largest_correction=dice.size(0.1, 9)
        )
    return problem


def impedance(dice: Dice) -> Data:
    problem = _usual("impedance", dice) | dice.coverage()
    for channel in ("current", "voltage"):
        problem[channel] |= _some(dice, correlation=dice.between(-0.9, 0.9, 2))
    return problem | _some(dice, interval=problem["interval"] * dice.one_of((2, 1.1)))


# The kind, how its problems are drawn, how many, and how many of them are simulated too.
_FAMILIES: dict[str, tuple[str, Callable[[Dice], Data], int, int]] = {
    "formula": ("model", random_formulas.generate, 1500, 100),
    "budget": ("model", lambda dice: _usual("model", dice), 100, 0),
    "distributions": ("model", distributions, 400, 80),
    "correlated": ("model", correlated, 300, 10),
    "series": ("series", series, 40, 0),
    "anova": ("anova", lambda dice: _usual("anova", dice), 20, 0),
    "calibration": ("calibration", calibration, 120, 0),
    "regression": ("regression", regression, 50, 0),
    "window": ("window", window, 80, 20),
    "worst-case": ("worst-case", worst_case, 80, 15),
    "accuracy-class": ("accuracy-class", accuracy_class, 120, 15),
    "impedance": ("impedance", impedance, 80, 15),
}


def problems(kinds: list[str]) -> Iterator[tuple[Case, Method]]:
    for family, (kind, generate, count, simulated) in _FAMILIES.items():
        cases = list(drawn(kind, f"benchmark-{family}", generate, count * (kind in kinds), SEED))
        yield from ((case, "analytic") for case in cases)
        yield from ((case, "monte-carlo") for case in cases[:simulated])
