"""Every operator and function, with every sort of argument, at every special value.

Each output is the operation plus a multiple of its own inputs. A derivative of the wrong sign then
changes u, so it shows even in a tool that gives no sensitivities.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from mpmath import mp

from systematic.exact import Exact, UndefinedError, names_in
from systematic.writing import Case, Data


def normal(value: float, u: float, **more: float) -> Data:
    return {"distribution": "normal", "value": value, "u": u, **more}


def constant(value: float) -> Data:
    return {"distribution": "constant", "value": value}


# The left argument is one of a…, and the right one of b…, unless both are the same input.
_LEFT = {"a": 1.7, "aneg": -0.4, "a0": 0, "a1": 1, "am1": -1}
_RIGHT = {"b": 0.6, "bneg": -2.3, "b0": 0, "b1": 1, "bm1": -1}
_OTHERS = {"q3": 4.0, "q4": 5.5, "q9": 9.25}
_EXACT = {"k": 2.5, "kneg": -0.5, "k0": 0, "k1": 1, "km1": -1, "k2": 2}
_INPUTS = {
    **{name: normal(value, 0.02) for name, value in (_LEFT | _OTHERS).items()},
    **{name: normal(value, 0.03) for name, value in _RIGHT.items()},
    **{name: constant(value) for name, value in _EXACT.items()},
    "a3": normal(3, 1),
    "b2": normal(2, 2),
    "bm2": normal(-2, 0.03),
    "slight": normal(0.8, 1e-11),
    "p": normal(0.7, 0.02),
    "q": normal(0.45, 0.03),
    "tiny": normal(3.1e-35, 2e-37),
    "tiny2": normal(-7.3e-35, 5e-37),
    "huge": normal(4.6e10, 3e7),
    "huge2": normal(-1.9e10, 8e7),
}
_CORRELATED = {"between": ["p", "q"], "r": 0.6}
_INTERMEDIATES = {
    "s": "0.2 * a + 0.5 * p",
    "t": "b * q",
    "falling": "1.1 - p",
    "curved": "cos(p)",
    "fixed": "cos(0.5)",
    "ratio": "2 / a3",
    "inverse": "2^bm2",
    "swamped": "slight - p",
}
_LITERALS = ("0", "1", "-1", "2", "3", "-2", "0.0", "1.0", "2.0", "0.5", "-0.5", "2.5")
_BINARY = {
    "add": ("{} + {}", "A sum"),
    "subtract": ("{} - {}", "A difference"),
    "multiply": ("{} * {}", "A product"),
    "divide": ("{} / {}", "A quotient"),
    "power": ("{}^{}", "A power"),
    "atan2": ("atan2({}, {})", "atan2"),
    "hypot": ("hypot({}, {})", "hypot"),
}
_UNARY = {
    "roots": ("sqrt abs negate", "Root, magnitude and negation"),
    "logarithms": ("exp ln log log10", "The exponential and the logarithms"),
    "circular": ("sin cos tan", "Sine, cosine and tangent"),
    "inverse-circular": ("asin acos atan", "The inverse circular functions"),
    "hyperbolic": ("sinh cosh tanh", "The hyperbolic functions"),
}
_FUNCTIONS = [name for names, _ in _UNARY.values() for name in names.split()]
_CLAUSE = "JCGM 100 5.1.3"

Row = tuple[str, str]  # an output's name, and its operation


def _row(pattern: str, *arguments: str, prefix: str = "y") -> Row:
    """Name and write an output. The name spells the arguments: y_a_m0p5 is of a and -0.5."""
    words = (argument.replace("-", "m").replace(".", "p") for argument in arguments)
    texts = (
        f"({argument})" if argument[0] == "-" and pattern[0] in "{-" else argument
        for argument in arguments
    )
    return "_".join([prefix, *words]), pattern.format(*texts)


def _unary(name: str, argument: str) -> Row:
    return _row("-{}" if name == "negate" else f"{name}({{}})", argument, prefix=name)


def _problem(outputs: dict[str, str], inputs: Data = _INPUTS) -> Data:
    """Make a problem with only the inputs that it uses."""
    exact = Exact({"outputs": outputs, "intermediates": _INTERMEDIATES, "inputs": inputs})
    used = {x for y in outputs for x in exact.sources(y)}
    problem = {"outputs": outputs, "inputs": {x: inputs[x] for x in inputs if x in used}}
    if {"p", "q"} <= used:
        problem |= {"correlations": [_CORRELATED]}
    named = {name for text in outputs.values() for name in names_in(text)}
    shared = {name: text for name, text in _INTERMEDIATES.items() if name in named}
    return problem | ({"intermediates": shared} if shared else {})


def _plus_own_inputs(rows: Iterable[Row], inputs: Data = _INPUTS) -> dict[str, str]:
    """Keep the rows that have a value and derivatives, and add to each its own inputs."""
    outputs = {}
    for name, text in rows:
        alone = {"outputs": {name: text}, "intermediates": _INTERMEDIATES, "inputs": inputs}
        try:
            slopes = Exact(alone).slopes(name) or {"a": 0}
        except UndefinedError:
            continue
        outputs[name] = " + ".join([text, *(_weighted(x, c) for x, c in slopes.items())])
    return outputs


def _weighted(name: str, slope: float) -> str:
    """Write an input's term, of about the slope's size and far from cancelling or repeating it."""
    power = int(mp.nint(mp.log10(abs(slope)))) if slope else 0
    power = power if abs(power) > 1 else 0
    digit = 3 if abs(abs(slope) / mp.mpf(10) ** power - 1) < 0.3 else 1
    return f"{digit}e{power} * {name}" if power else f"3 * {name}" if digit > 1 else name


def _case(name: str, title: str, rows: Iterable[Row], sensitivities: bool = False) -> Case:
    exact = Exact(problem := _problem(_plus_own_inputs(rows)))
    checks = exact.of("{y}.estimate", "{y}.u")
    for y in problem["outputs"] if sensitivities else ():
        checks |= {f"{y}.c.{x}": c for x, c in exact.slopes(y).items()}
    return Case(f"operation-{name}", title, _CLAUSE, problem, checks)


def _both_ways(pairs: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    return [way for pair in pairs for way in (pair, pair[::-1])]


def _of_binary(name: str, pattern: str, title: str) -> Iterator[Case]:
    with_literal = [
        *product(("a", "aneg"), _LITERALS),
        *product(("a0",), ("0", "1", "2", "3", "-1", "0.5")),
        *product(("a1", "a3", "bm2"), ("2", "-2", "10")),
    ]
    families = {
        "uncertain": (
            "two uncertain inputs",
            [
                *product(_LEFT, _RIGHT),
                ("a", "a"),
                ("aneg", "aneg"),
                ("a0", "a0"),
                *_both_ways([("a3", "b2"), ("a3", "bm2")]),
                ("b", "a"),
            ],
        ),
        "literal-right": ("an uncertain input and a number", with_literal),
        "literal-left": ("a number and an uncertain input", [p[::-1] for p in with_literal]),
        "exact": (
            "an exact input and another",
            _both_ways([*product(("a", "aneg"), _EXACT), ("a0", "k2"), ("k", "k2"), ("k", "2")]),
        ),
        "correlated": (
            "correlated inputs and intermediate results",
            _both_ways([("p", "q"), ("p", "b"), ("s", "t"), ("s", "q"), ("s", "k"), ("p", "k")])
            + _both_ways(product("ps", ("0", "1", "2", "2.5"))),
        ),
        "results": (
            "other operations' results",
            _both_ways(product(("falling", "curved", "swamped"), ("p", "s")))
            + _both_ways(
                [("falling", "curved"), ("fixed", "p"), ("ratio", "inverse"), ("slight", "falling")]
            ),
        ),
    }
    for family, (of, pairs) in families.items():
        rows = (_row(pattern, *pair) for pair in pairs)
        yield _case(f"{name}-{family}", f"{title} of {of}", rows)


def _of_switches() -> Iterator[Case]:
    """Yield the switches' cases. Ties, or two exact sides, would leave no derivative."""
    pairs = _both_ways(
        [("a", "b"), ("aneg", "bneg"), ("a", "bneg"), ("a0", "b1"), ("a", "k"), ("b", "kneg")]
    )
    pairs += _both_ways(product(("a", "aneg"), ("0", "2", "-0.5")))
    triples = [("a", "b", "q3"), ("b", "q3", "a"), ("q3", "a", "b")]
    for name in ("min", "max"):
        rows = [_row(f"{name}({{}}, {{}})", *pair) for pair in pairs]
        rows += [_row(f"{name}({{}}, {{}}, {{}})", *triple) for triple in triples]
        yield _case(name, f"{name} of two and of three arguments", rows)
    sides = [*_both_ways([("a", "b"), ("aneg", "0"), ("aneg", "bneg")]), ("k2", "2"), ("k0", "0")]
    rows = [
        _row(f"if({{}} {sign} {{}}, 2 * a, -b)", *pair, prefix=word)
        for word, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items()
        for pair in sides
    ]
    yield _case("if", "Each comparison, on either side and at equality", rows)


def _of_simulation() -> Iterator[Case]:
    """Yield cases with few inputs, for quadrature to give the moments; none nears a singularity."""
    inputs = {"a": normal(0.7, 0.01), "b": normal(-0.4, 0.015), "k": constant(2.5)}
    pairs = [*_both_ways([("a", "b"), ("a", "k"), ("a", "2"), ("b", "-1.5")]), ("a", "a")]
    binary = {
        name: [_row(pattern, *pair, prefix=name) for pair in pairs]
        for name, (pattern, _) in _BINARY.items()
    }
    packs = {
        "arithmetic": ("Sums, differences, products and quotients", list(binary.values())[:4]),
        "two-arguments": ("Powers, atan2 and hypot", list(binary.values())[4:]),
        "functions": ("Each function", [[_unary(name, x) for name in _FUNCTIONS for x in "ab"]]),
    }
    for name, (title, groups) in packs.items():
        problem = _problem(
            _plus_own_inputs((row for rows in groups for row in rows), inputs), inputs
        )
        names = (f"{y}.{part}" for y in problem["outputs"] for part in ("estimate", "u"))
        simulated = dict.fromkeys(names)
        yield Case(
            f"simulated-{name}", f"{title}, simulated", "JCGM 101 7.4", problem, {}, simulated
        )


def cases() -> Iterator[Case]:
    for name, (pattern, title) in _BINARY.items():
        yield from _of_binary(name, pattern, title)
    arguments = (*_LEFT, "b", "bneg", "a3", "q3", "q4", "k", "2")
    for family, (names, title) in _UNARY.items():
        rows = (_unary(name, x) for name in names.split() for x in arguments)
        yield _case(family, f"{title}, at each sign and quadrant", rows, sensitivities=True)
    rows = [_unary(name, x) for name in _FUNCTIONS for x in "pst"]
    yield _case("functions-correlated", "Each function of a correlated input or a result", rows)
    rows = [_unary(name, x) for name in _FUNCTIONS for x in ("curved", "ratio", "inverse")]
    yield _case("functions-nested", "Each function of a function, a quotient and a power", rows)
    rows = [
        _row(pattern, *p, prefix=n)
        for n, (pattern, _) in _BINARY.items()
        for p in _both_ways([("a", "b"), ("a", "bneg")])
    ]
    yield _case("sensitivities", "The sensitivity to each argument", rows, sensitivities=True)
    for x, title in (("tiny", "10⁻³⁵"), ("huge", "10¹⁰")):
        pairs = [*_both_ways([(x, f"{x}2")]), (x, "2"), ("2", x)]
        rows = [
            _row(pattern, *pair, prefix=name)
            for name, (pattern, _) in _BINARY.items()
            for pair in pairs[: 2 if name in ("add", "subtract", "atan2", "hypot") else 4]
            if name != "power" or pair[1] == "2"
        ]
        rows += [_unary(name, x) for name in ("sqrt", "ln", "log10", "abs", "negate")]
        near_zero = ("sin", "tan", "asin", "atan", "sinh", "tanh")
        rows += [_unary(name, x) for name in near_zero if x == "tiny"]
        yield _case(
            f"scale-{x}", f"Operations on values near {title}", [*rows, _unary("abs", f"{x}2")]
        )
    steps = product(("k", "kneg", "2.4", "-7.6"), ("0.3", "4"))
    yield _case("round", "A value rounded to a step", (_row("round({}, {})", *p) for p in steps))
    yield from _of_switches()
    yield from _of_simulation()
