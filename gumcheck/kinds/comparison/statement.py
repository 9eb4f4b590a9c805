"""A comparison's statement, its tables and its plot."""

import math
from collections.abc import Iterator, Mapping

from gumcheck.files.notation import heading
from gumcheck.kinds.common import Results, budget, expanded, plots
from gumcheck.kinds.comparison.consensus import TITLES, Estimators
from gumcheck.kinds.comparison.participants import SYMBOLS, Scoring
from gumcheck.kinds.comparison.schema import ComparisonTable
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, DataTable, Figure
from gumcheck.record.statements import Term, Total
from refimpl.model.budget import coverage_factor
from refimpl.rounding import round_result

Values = Mapping[str, float | None]

_MOST_LETTERS = 80  # of all the names, on the plot's axis
_DOF_SHARE = {"dl": 1.0, "pm": 1.0, "algorithm_a": 0.7, "median": 0.37}  # efficiency of the spread


def add(
    results: Results, problem: ComparisonTable, estimators: Estimators, scoring: Scoring
) -> None:
    values, unit, dof = results.analytic, estimators.unit, _dof(problem)
    k = coverage_factor(dof, problem.coverage)
    terms = _terms(problem, estimators, scoring)
    total = Total(scoring.estimate, scoring.u, unit, k, k * scoring.u, dof)
    results.budgets.append(budget("the reference value", terms, total))
    if estimators.weighted or estimators.robust:
        results.tables.append(_estimates_table(values, unit))
    results.tables.append(_scores_table(problem, values, scoring, unit))
    basis = _basis(problem, estimators, scoring.u)
    state, meaning = problem.certificate(problem.cmc).statement, expanded(k, problem.coverage)
    row = state("Reference value", scoring.estimate, k * scoring.u, unit, meaning, *basis)
    results.statements.append(row)
    results.notes += [_verdicts(problem, values, key) for key in _judged_by(problem, scoring)]
    results.figures.append(_plot(problem, values, scoring, k, unit))


def _basis(problem: ComparisonTable, estimators: Estimators, u: float) -> Iterator[Message]:
    estimator, unit = problem.estimator, estimators.unit
    title = TITLES[estimator] if estimator else "Assigned value"
    if problem.is_tied:
        yield message("comparison.tied-u", u=u, unit=unit)
    else:
        yield message("comparison.reference-u", estimator=title, u=u, unit=unit)
    if estimator in ("dl", "pm"):
        yield message("comparison.tau", tau=estimators.weighted[estimator].tau, unit=unit)
    if problem.excluded and estimator:
        yield message("comparison.excluded", names=problem.excluded)
    yield message("comparison.coverage-factor", dof=_dof(problem))


def _dof(problem: ComparisonTable) -> float:
    """Return an estimated spread's degrees of freedom; stated uncertainties count as known."""
    share = None if problem.is_tied else _DOF_SHARE.get(str(problem.estimator))
    return max(1, round(share * (sum(problem.included) - 1))) if share else math.inf


def _terms(problem: ComparisonTable, estimators: Estimators, scoring: Scoring) -> list[Term]:
    unit = estimators.unit
    if centre := estimators.robust.get(str(problem.estimator)):
        source = "Scatter of the results" + ", taken as σ_pt" * problem.is_tied
        c = centre.u / centre.sd
        return [Term(source, "normal", centre.sd, unit, c, centre.u, _dof(problem), "")]
    if not (mean := estimators.weighted.get(str(problem.estimator))):
        return [Term("Assigned", "normal", scoring.u, unit, 1.0, scoring.u, "", scoring.estimate)]
    members = (index for index, included in enumerate(problem.included) if included)
    shares = {i: float(w * mean.variance) for i, w in zip(members, mean.weights, strict=True)}
    terms = [
        Term(problem.labels[i], "normal", u, unit, c, c * u, "", problem.values[i])
        for i, c in shares.items()
        for u in [float(problem.standard[i])]
    ]
    c = math.hypot(*shares.values())
    between = Term("Between laboratories, τ", "normal", mean.tau, unit, c, c * mean.tau, "")
    return terms + [between] * bool(mean.tau)


def _estimates_table(values: Values, unit: str) -> DataTable:
    rows: list[list[str | float | None]] = [
        [title, _format_estimate(estimate, u or 0.0), u, values.get(f"{name}.tau", "")]
        for name, title in TITLES.items()
        if (estimate := values.get(f"{name}.estimate")) is not None
        for u in [values[f"{name}.u"]]
    ]
    columns = ["Estimator", *(heading(name, unit) for name in ("Estimate", "u", "τ"))]
    return DataTable(title="The estimators side by side", columns=columns, rows=rows)


def _format_estimate(value: float, u: float) -> str:
    return str(round_result(value, u, 3).estimate).replace("-", "−")


def _judged_by(problem: ComparisonTable, scoring: Scoring) -> list[str]:
    by_z = ["z_prime" if scoring.needs_z_prime else "z"] if scoring.sigma else []
    return ["en"] * problem.has_uncertainties + by_z


def _verdict(key: str, score: float) -> str:
    """Judge a score by ISO 13528 9.4.2 and 9.7.2."""
    if abs(score) <= _limit(key):
        return "satisfactory"
    return "questionable" if key != "en" and abs(score) < 3 else "unsatisfactory"


def _limit(key: str) -> int:
    return 1 if key == "en" else 2


def _verdicts(problem: ComparisonTable, values: Values, key: str) -> Message:
    by_verdict: dict[str, list[str]] = {}
    for index, label in enumerate(problem.labels):
        by_verdict.setdefault(_verdict(key, values[f"lab{index}.{key}"] or 0.0), []).append(label)
    satisfactory = len(by_verdict.pop("satisfactory", []))
    return message(
        "comparison.verdicts",
        satisfactory=satisfactory,
        count=len(problem.values),
        score=SYMBOLS[key],
        limit=_limit(key),
        with_tau=key == "en" and bool(values.get(f"{problem.estimator}.tau")),
        others=list(by_verdict.items()),
    )


def _scores_table(
    problem: ComparisonTable, values: Values, scoring: Scoring, unit: str
) -> DataTable:
    keys = ["d", *(["U_d", "en", "zeta"] * problem.has_uncertainties)]
    keys += ["z", "z_prime"] * bool(scoring.sigma)
    headings = SYMBOLS | {"d": heading("d", unit), "U_d": heading("U(d)", unit)}
    judged, rows = _judged_by(problem, scoring), []
    for index, label in enumerate(problem.labels):
        own = {key: values[f"lab{index}.{key}"] or 0.0 for key in keys}
        cells = [_format_score(key, own[key]) if key in SYMBOLS else own[key] for key in keys]
        name = label if problem.included[index] else f"{label} (excluded)"
        rows.append([name, *cells, *(_verdict(key, own[key]) for key in judged)])
    columns = ["Participant", *(headings[key] for key in keys)]
    columns += [f"By {SYMBOLS[key]}" for key in judged]
    return DataTable(title="Degrees of equivalence and scores", columns=columns, rows=rows)


def _format_score(key: str, score: float) -> str:
    """Format a score to two decimals, or as many as show on which side of a limit it is."""
    places = next(n for n in range(2, 18) if _verdict(key, round(score, n)) == _verdict(key, score))
    return f"{round(score, places) + 0.0:.{places}f}".replace("-", "−")


def _plot(
    problem: ComparisonTable, values: Values, scoring: Scoring, k: float, unit: str
) -> Figure:
    count, layers = len(problem.values), []
    ends, U = (0, count + 1), k * scoring.u
    if scoring.sigma:
        layers.append(plots.layer("band", "limit", "± 2σ", ends, [2 * scoring.sigma] * 2))
    layers.append(plots.layer("band", "analytic", "± U of the reference", ends, (U, U)))
    own = " ± own U" * problem.has_uncertainties
    for included, tone, label in ((True, "second", "Result"), (False, "simulated", "Excluded")):
        if chosen := [i for i in range(count) if problem.included[i] == included]:
            d = [values[f"lab{i}.d"] or 0.0 for i in chosen]
            bars = [problem.factors[i] * problem.standard[i] for i in chosen] if own else []
            numbers = (i + 1 for i in chosen)
            layers.append(plots.with_spread("points", tone, label + own, numbers, d, bars))
    is_short = count * max(3, *map(len, problem.labels)) <= _MOST_LETTERS
    label = "Participant" if is_short else "Participant, in the order given"
    return Figure(
        caption_code=message("comparison.figure"),
        x=Axis(label=label, names=problem.labels * is_short),
        y=Axis(label="Result − reference", unit=unit),
        layers=layers,
    )
