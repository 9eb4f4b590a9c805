"""Degrees of freedom, coverage factors, and rounding on either side of every boundary."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal

from systematic.exact import Exact
from systematic.operations import normal
from systematic.writing import Case, Data

_DOF = (1, 2, 3, 5, 10, 30, 101, 1000, 10_000)


def _of_coverage(coverage: float) -> Case:
    inputs = {f"x{dof}": normal(2.5, 0.3, dof=dof) for dof in _DOF} | {"x": normal(2.5, 0.3)}
    problem = {"coverage": coverage, "outputs": {f"y{x[1:]}": x for x in inputs}, "inputs": inputs}
    percent, checks = f"{100 * coverage:g}", Exact(problem).of("{y}.k", "{y}.U")
    title = f"Coverage factors for {percent} %, from 1 degree of freedom to infinitely many"
    return Case(f"coverage-{percent}", title, "JCGM 100 G.3", problem, checks)


def _of_freedom(name: str, title: str, problem: Data, *more: str) -> Case:
    checks = Exact(problem).of("{y}.estimate", "{y}.u", "{y}.dof", "{y}.U", *more)
    for y in list(problem["outputs"])[:2]:
        ends = {"low": -1, "high": 1}.items()
        checks |= {
            f"{y}.first_order_{end}": checks[f"{y}.estimate"] + sign * checks[f"{y}.U"]
            for end, sign in ends
        }
    finite = {key: value for key, value in checks.items() if value < float("inf")}
    return Case(f"freedom-{name}", f"Degrees of freedom {title}", "JCGM 100 G.4.1", problem, finite)


def _of_sums() -> Iterator[Case]:
    others = {
        "f": normal(0.8, 0.04, dof=3),
        "g": normal(-1.3, 0.03, dof=14.5),
        "h": normal(2, 0.05),
    }
    outputs = {
        "finite": "f + g",
        "first": "f + h",
        "last": "h - g",
        "three": "g * h / f",
        "repeated": "f * g + f",
        "cancelled": "f + g - f + h",
        "slight": "h + 0.2 * f",
        "swamped": "1e-9 * f - g",
        "swamping": "f + 1e-9 * g",
    }
    yield _of_freedom(
        "independent", "of independent inputs", {"outputs": outputs, "inputs": others}
    )
    small = {x: stated | {"u": float(f"{stated['u']}e-30")} for x, stated in others.items()}
    scaled = {y: outputs[y] for y in ("finite", "first", "last")}
    small = {x: stated | {"value": float(f"{stated['value']}e-30")} for x, stated in small.items()}
    yield _of_freedom("tiny", "of very small terms", {"outputs": scaled, "inputs": small})
    outputs = {"pair": "p - 2 * q", "after": "p + q + f", "before": "g + p * q", "one": "q + f"}
    problem = {"correlations": [{"between": ["p", "q"], "r": -0.4}], "outputs": outputs}
    correlated = {"p": normal(1.1, 0.05), "q": normal(0.7, 0.02)}
    problem["inputs"] = {"f": others["f"], **correlated, "g": others["g"]}
    yield _of_freedom("correlated", "beside correlated inputs", problem)
    outputs = {
        "pair": "p - 2 * q",
        "all": "p * q / w",
        "ends": "w + p",
        "one": "q",
        "after": "p + q + f",
        "before": "g + 3 * w - q + h",
        "sets": "p + q + s - t",
        "crossed": "t * w + f",
    }
    rows = {
        "p": [1.12, 1.07, 1.21, 1.02, 1.16, 1.09],
        "q": [0.71, 0.74, 0.66, 0.73, 0.7, 0.68],
        "w": [3, 5, 4, 2, 6, 5],
        "s": [-0.52, -0.44, -0.61, -0.47],
        "t": [2.31, 2.42, 2.3, 2.33],
    }
    problem = {"joint": [["p", "q", "w"], ["s", "t"]], "outputs": outputs}
    observed = {x: {"distribution": "observations", "data": data} for x, data in rows.items()}
    inputs = {"f": others["f"]} | observed | others
    yield _of_freedom("joint", "of joint observations", problem | {"inputs": inputs}, "r.pair.all")
    means = {
        x: normal(data[0], 0.01 * i, dof=len(data) - 1)
        for i, (x, data) in enumerate(rows.items(), 2)
    }
    pairs = {"pq": 0.5, "wp": -0.3, "qw": 0.2, "st": -0.7}
    problem |= {"correlations": [{"between": list(pair), "r": r} for pair, r in pairs.items()]}
    problem |= {"inputs": inputs | means}
    yield _of_freedom("joint-means", "of means that were observed together", problem, "r.pair.all")
    rows = {x: [data[i] for i in (3, 0, 2, 1)] for x, data in rows.items()}
    observed = {x: {"distribution": "observations", "data": data} for x, data in rows.items()}
    free = {"m": normal(0.4, 0.03), "n": normal(-0.9, 0.05)}
    outputs = {
        "five": "p + 2 * q - 0.1 * w + s - t",
        "mixed": "m + p - n + 2 * q + s",
        "apart": "p + t + m",
    }
    problem = {"joint": [list(rows)], "correlations": [{"between": ["m", "n"], "r": 0.5}]}
    problem |= {"outputs": outputs, "inputs": {"m": free["m"]} | observed | free}
    yield _of_freedom("joint-five", "of five joint series, beside correlated inputs", problem)


def _boundaries(digits: int) -> Iterator[tuple[str, str, str]]:
    """Yield a name, an estimate and u. No tie is exact: JCGM 100 does not say where one goes."""
    inner, nines, step = Decimal("0.3471"[: digits + 2]), "9" * digits, Decimal(10) ** -digits
    for side, rest in (("below", "0.499"), ("above", "0.501")):
        past = Decimal(rest) * step
        yield f"u_{side}", "12.3456789", str(inner + past)
        yield f"even_{side}", "12.3456789", str(inner + step + past)
        yield f"decade_{side}", "12.3456789", str(Decimal(f"0.{nines}") + past)
        yield f"estimate_{side}", str(7 + 2 * step + past), str(inner + step / 5)
        yield f"negative_{side}", str(-7 - 2 * step - past), str(inner + step / 5)
        yield f"carry_{side}", str(1000 - step + past), str(inner + step / 5)
        yield f"zero_{side}", str(-past), str(inner + step / 5)
    yield "both_carry", "999.9", f"9.{nines}"
    yield "one", "-45.678912", "1.00001"
    yield "whole", "123", "7"
    yield "beyond", "0.0321", "56.789"
    yield "zero", "0", "0.056789"
    for power in (-35, -9, -4, -1, 1, 2, 5, 10):
        yield f"power_{power}".replace("-", "m"), f"-234.567891e{power}", f"1.67891e{power}"
        yield f"decade_{power}".replace("-", "m"), f"8.76543e{power}", f"0.99997e{power}"


def _of_rounding(digits: int, k: int) -> Case:
    inputs, checks, context = {}, {}, Context(prec=digits, rounding=ROUND_HALF_UP)
    for name, value, expanded in _boundaries(digits):
        x, u = Decimal(value), Decimal(expanded) / k
        whole = name == "whole" and u % 1 == 0
        inputs[f"x_{name}"] = normal(int(x), int(u)) if whole else normal(float(x), float(u))
        stated = context.plus(u * k)
        last = Decimal(1).scaleb(stated.adjusted() - digits + 1)
        checks[f"{name}.estimate_rounded"] = str(x.quantize(last, ROUND_HALF_UP) + 0)
        checks[f"{name}.U_rounded"] = str(stated)
        checks |= {f"{name}.u_rounded": str(context.plus(u))} if k == 1 else {}
    outputs = {x.removeprefix("x_"): x for x in inputs}
    problem = {"k": k, "digits": digits, "outputs": outputs, "inputs": inputs}
    title = f"Rounding to {digits} digit{'s' * (digits > 1)} at each boundary, with k = {k}"
    return Case(f"rounding-{digits}-k{k}", title, "JCGM 100 7.2.6", problem, checks)


def cases() -> Iterator[Case]:
    yield from map(_of_coverage, (0.5, 0.6827, 0.95, 0.999))
    yield from _of_sums()
    yield from (_of_rounding(digits, k) for digits, k in ((1, 1), (2, 1), (2, 2), (3, 1)))
