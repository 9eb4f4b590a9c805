"""The statement and the budget of R and of X."""

import math
from dataclasses import replace
from statistics import NormalDist

from gumcheck.kinds.common import budgets, statements
from gumcheck.kinds.common.budgets import Term, Total
from gumcheck.kinds.common.certificate import Certificate
from gumcheck.kinds.common.results import Results
from gumcheck.kinds.impedance.assumptions import leakage
from refimpl.impedance import Channel, Sampling, impedance
from refimpl.impedance.propagation import Parts


def add(
    results: Results,
    sampling: Sampling,
    current: Channel,
    voltage: Channel,
    coverage: float,
    certificate: Certificate,
) -> None:
    """The channels are independent, so each one's part is what is left when the other is ideal."""
    of_current = impedance(sampling, current, _ideal(voltage)).covariance
    of_voltage = impedance(sampling, _ideal(current), voltage).covariance
    found, k, stated = results.analytic, NormalDist().inv_cdf((1 + coverage) / 2), []
    r = "" if found["r.R.X"] is None else f" r(R, X) = {round(found['r.R.X'], 3) + 0.0:.3f}."
    error = leakage(results, sampling, current, voltage)
    for row, (name, word) in enumerate((("R", "Resistance"), ("X", "Reactance"))):
        estimate, u, expanded = (found[f"{name}.{key}"] or 0.0 for key in ("estimate", "u", "U"))
        terms = _terms("Current", "A", current, of_current, row)
        terms += _terms("Voltage", "V", voltage, of_voltage, row)
        total = Total(estimate, u, "Ω", k, expanded, math.inf)
        correlated = bool(current.correlation or voltage.correlation)
        results.tables.append(budgets.table(f"Budget of {name}", terms, total, correlated))
        value, covers = estimate - (error.real, error.imag)[row], statements.covers(k, coverage)
        basis = (
            f"From noise and jitter only: u = {statements.amount(u, 'Ω')}. "
            f"k is that of a normal distribution.{r}"
        )
        if error:
            basis += f" This is the signals' own value; the DFT reads {estimate:.7g} Ω."
        stated.append(certificate.statement(f"{word} {name}", value, expanded, "Ω", covers, basis))
    results.state(stated)


def _ideal(channel: Channel) -> Channel:
    return replace(channel, noise=0.0, jitter=0.0)


def _terms(word: str, unit: str, channel: Channel, parts: Parts, row: int) -> list[Term]:
    """A sensitivity is the root sum of squares over the samples."""
    terms = []
    for source, u, its_unit, covariance in (
        ("noise", channel.noise, unit, parts.noise),
        ("jitter", channel.jitter, "s", parts.timing),
    ):
        part = math.sqrt(max(covariance[row, row], 0))
        terms.append(
            Term(f"{word}: {source}", "normal", u, its_unit, part / u if u else None, part)
        )
    return terms
