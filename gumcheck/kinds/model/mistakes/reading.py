"""Mistakes in reading a model's formulas, its correlations and its coverage."""

import re
from collections import Counter
from collections.abc import Callable

from gumcheck.files.tables import Data
from gumcheck.kinds.model.mistakes.base import ModelFaults
from refimpl.formula import parse
from refimpl.formula.operations import COMPARISONS
from refimpl.formula.parser import Step

FAULTS = ModelFaults()
_TABLES = ("intermediates", "outputs")

Rewrite = Callable[[Step, list[str]], str | None]  # a step's new text, from its arguments' texts


def _rewrite(data: Data, change: Rewrite) -> None:
    """Rewrite every formula of which ``change`` replaces a step."""
    declared = {name for table in ("inputs", *_TABLES) for name in data.get(table, {})}
    for formulas in (data.get(table, {}) for table in _TABLES):
        for name, text in formulas.items():
            texts: list[str] = []
            for step in parse(text, declared).steps:
                arguments = [texts[i] for i in step.arguments]
                if (changed := change(step, arguments)) is not None:
                    text = ""
                texts.append(changed or _text_of(step, arguments))
            formulas[name] = text or texts[-1]


def _text_of(step: Step, arguments: list[str]) -> str:
    if not arguments:
        return step.text or "pi"
    if step.operation == "negate":
        return f"(-{arguments[0]})"
    if step.operation in COMPARISONS:
        return step.operation.join(arguments)
    if step.operation.isalnum():
        return f"{step.operation}({', '.join(arguments)})"
    return f"({step.operation.join(arguments)})"


@FAULTS.reading("JCGM 100 4.1.1", "trap-model-names-e")
def e_as_euler(data: Data) -> None:
    """An input called E or e is read as Euler's number.
    Declare every input's name to the algebra system before parsing."""
    _rewrite(data, lambda step, _: "exp(1)" if step.text in ("E", "e") else None)


@FAULTS.reading("JCGM 100 4.1.1", "trap-model-logarithms")
def log_as_decimal(data: Data) -> None:
    """The natural logarithm is taken to base 10.
    In a spreadsheet, the natural one is LN."""
    _rewrite(data, lambda step, a: f"log10({a[0]})" if step.operation in ("log", "ln") else None)


@FAULTS.reading("JCGM 100 4.1.1", "trap-model-functions")
def angles_in_degrees(data: Data) -> None:
    """The arguments of sine, cosine and tangent are taken as degrees.
    They are in radians."""
    circular = ("sin", "cos", "tan")
    _rewrite(
        data, lambda s, a: f"{s.operation}({a[0]}*pi/180)" if s.operation in circular else None
    )


@FAULTS.reading("JCGM 102 9.3", "trap-model-quadrant")
def atan_for_atan2(data: Data) -> None:
    """A phase is computed as atan(y/x), which loses the quadrant.
    Use atan2(y, x)."""
    _rewrite(data, lambda step, a: f"atan({a[0]}/{a[1]})" if step.operation == "atan2" else None)


@FAULTS.reading("JCGM 100 4.1.1", "trap-model-precedence")
def minus_before_power(data: Data) -> None:
    """−x^2 is read as (−x)², as spreadsheets do.
    Write −(x^2)."""
    for formulas in (data.get(table, {}) for table in _TABLES):
        for name, text in formulas.items():
            formulas[name] = re.sub(r"(^|[(,<>=])\s*-\s*(\w+)\s*\^", r"\1(-\2)^", text)


@FAULTS.reading("JCGM 100 5.1.3", "trap-model-x-plus-x")
def repeats_as_independent(data: Data) -> None:
    """Each appearance of an input is propagated as an input of its own.
    Add the derivatives over all appearances before squaring."""
    seen: Counter[str] = Counter()

    def as_new_input(step: Step, _: list[str]) -> str | None:
        seen[step.text] += 1
        if step.text not in data["inputs"] or seen[step.text] == 1:
            return None
        data["inputs"][copy := f"{step.text}_again_{seen[step.text]}"] = data["inputs"][step.text]
        return copy

    _rewrite(data, as_new_input)


@FAULTS.reading("JCGM 100 4.1.1", "refusal-undeclared-name")
def undeclared_as_zero(data: Data) -> None:
    """A name that is not declared is taken as zero, like an empty cell.
    Refuse the formula."""
    formulas = data.get("intermediates", {}) | data["outputs"]
    for name in (name for text in formulas.values() for name in parse(text, None).names):
        if name not in formulas:
            data["inputs"].setdefault(name, {"distribution": "constant", "value": 0})


@FAULTS.reading("JCGM 100 5.2.2", "trap-model-correlation-negative")
def correlation_ignored(data: Data) -> None:
    """Stated correlations are ignored.
    Add the covariance terms of eq. 13, and sample the inputs jointly."""
    data.pop("correlations", None)
    data.pop("correlation_matrix", None)


@FAULTS.reading("JCGM 100 5.2.2", "trap-model-correlation-small")
def small_correlation_dropped(data: Data) -> None:
    """Correlations below 0.1 are dropped as negligible.
    Keep them: between many inputs they add up."""
    for correlation in data.get("correlations", []):
        correlation["r"] *= abs(correlation["r"]) >= 0.1


@FAULTS.reading("JCGM 100 5.2.3", "trap-model-joint-observations")
def joint_as_independent(data: Data) -> None:
    """Observations that were made together are treated as independent series.
    Estimate their covariance by eq. 17."""
    data.pop("joint", None)


@FAULTS.reading("JCGM 102 6.2", "trap-model-covariance-matrix")
def variance_as_u(data: Data) -> None:
    """The diagonal of a covariance matrix is taken as standard uncertainties.
    It holds their squares."""
    if table := data.get("covariance"):
        rows = table["matrix"]
        roots = [row[i] ** 0.5 for i, row in enumerate(rows)]
        table["matrix"] = [
            [v * (a * b) for v, b in zip(row, roots, strict=True)]
            for row, a in zip(rows, roots, strict=True)
        ]


@FAULTS.reading("JCGM 100 6.3", "trap-model-coverage-99")
def coverage_ignored(data: Data) -> None:
    """The coverage probability is always 95 %.
    Use the one that the problem states."""
    data.pop("coverage", None)


@FAULTS.reading("JCGM 100 G.3", "trap-model-coverage-90")
def one_sided_quantile(data: Data) -> None:
    """The whole of 1 − p is put into each tail.
    An interval of probability p ends at the quantiles (1 ± p)/2."""
    data["coverage"] = 2 * data.get("coverage", 0.95) - 1
