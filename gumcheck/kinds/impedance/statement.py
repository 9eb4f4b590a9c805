"""The statement and the budget of R and of X."""

import math
from dataclasses import replace
from statistics import NormalDist

from gumcheck.kinds.common import Certificate, Results, budget, expanded
from gumcheck.kinds.impedance.assumptions import leakage
from gumcheck.record.messages import message
from gumcheck.record.statements import Term, Total
from refimpl.impedance import Channel, Sampling, impedance
from refimpl.impedance.propagation import Parts


def state(
    results: Results,
    sampling: Sampling,
    current: Channel,
    voltage: Channel,
    coverage: float,
    certificate: Certificate,
) -> None:
    """State R and X. The channels are independent: each has what is left if the other is ideal."""
    of_current = impedance(sampling, current, _ideal(voltage)).covariance
    of_voltage = impedance(sampling, _ideal(current), voltage).covariance
    values, k = results.analytic, NormalDist().inv_cdf((1 + coverage) / 2)
    correlated, meaning = bool(current.correlation or voltage.correlation), expanded(k, coverage)
    error = leakage(results, sampling, current, voltage)
    for row, (name, word) in enumerate((("R", "Resistance"), ("X", "Reactance"))):
        estimate, u, U = (values[f"{name}.{key}"] or 0.0 for key in ("estimate", "u", "U"))
        terms = _terms("Current", "A", current, of_current, row)
        terms += _terms("Voltage", "V", voltage, of_voltage, row)
        total = Total(estimate, u, "Ω", k, U, math.inf)
        results.budgets.append(budget(name, terms, total, correlated))
        basis = message("impedance.basis", u=u, r=values["r.R.X"])
        corrected = message("impedance.corrected", reading=estimate) if error else None
        value = estimate - (error.real, error.imag)[row]
        stated = certificate.statement(f"{word} {name}", value, U, "Ω", meaning, basis, corrected)
        results.statements.append(stated)


def _ideal(channel: Channel) -> Channel:
    return replace(channel, noise=0.0, jitter=0.0)


def _terms(word: str, unit: str, channel: Channel, parts: Parts, row: int) -> list[Term]:
    """Return a channel's terms. A sensitivity is the root sum of squares over the samples."""
    terms = []
    for source, u, its_unit, covariance in (
        ("noise", channel.noise, unit, parts.noise),
        ("jitter", channel.jitter, "s", parts.timing),
    ):
        part = math.sqrt(max(covariance[row, row], 0))
        sensitivity = part / u if u else None
        terms.append(Term(f"{word}: {source}", "normal", u, its_unit, sensitivity, part))
    return terms
