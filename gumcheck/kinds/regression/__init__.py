"""The ``regression`` kind: least squares on several predictors."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from gumcheck.files.notation import subscript
from gumcheck.files.tables import Data, entry
from gumcheck.kinds.base import CMC, MAX_POINTS, Cmc, Expanded, Number
from gumcheck.kinds.common import Results, Traits, Units, budget, expanded, per, plots, scatter
from gumcheck.kinds.common.quantities.audit import Audit
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import Axis, Figure
from gumcheck.record.statements import Term, Total
from refimpl.errors import ProblemError
from refimpl.formula import parse
from refimpl.least_squares import data_rounding
from refimpl.model.budget import coverage_factor
from refimpl.montecarlo import Settings
from refimpl.type_a import Regression, regression
from refimpl.type_a.simulation import refit


class RegressionProblem(Expanded):
    POINTS = ("x", "y")
    KIND = "regression"
    MAIN_QUANTITIES = ("b1.estimate", "b1.u_classical")

    x: list[list[Number]] = entry("Predictors, a row each", min_length=1, max_length=30)
    y: list[Number] = entry("y", "{y}", max_length=MAX_POINTS)
    intercept: bool = entry("Intercept", default=True)
    cmc: Cmc | None = entry(CMC, "{y}", default=None)

    @model_validator(mode="after")
    def _cmc_has_a_result(self) -> Self:
        if not self.intercept:
            self.forbid_keys("cmc", because="only an intercept is a value of y")
        return self

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, fit = Results(), regression(self.x, self.y, self.intercept)
        floor, label = data_rounding(self.y), "Residual standard deviation S"
        asked = Traits(rounding=floor, feature="residuals")
        results.add("residual_sd", "sd", label, units["y"], fit.residual_sd, **asked)
        results.add("dof", "dof", "Degrees of freedom", "", fit.dof, feature="residuals")
        k = coverage_factor(fit.dof, self.coverage)
        results.add("t_factor", "k", "Coverage factor of the classical Type A uncertainty", "", k)
        simulated = refit(self.x, self.y, self.intercept, settings) if settings else None
        for i, j in enumerate(range(not self.intercept, len(self.x) + 1)):
            name, u, least = f"b{j}", fit.u_classical[i], floor * fit.sensitivities[i]
            b, unit = results.about(name, f"b{subscript(j)}"), units[name]
            asked = Traits(rounding=least, feature="coefficients")
            b.add("estimate", "estimate", "estimate", unit, fit.estimates[i], **asked)
            asked = Traits(rounding=least, feature="classical Type A", scale=u)
            b.add("u_classical", "u", "classical Type A uncertainty", unit, u, **asked)
            if simulated:
                rounding = simulated.rounding[i]
                results.simulate(f"{name}.estimate", simulated.estimates[i], rounding=rounding)
                results.simulate(f"{name}.u_classical", simulated.u_classical[i], rounding=rounding)
        if document:
            self._state(results, fit, k, units)
            results.figures.append(self._residual_plot(fit, units["y"]))
            self._test_assumptions(results, fit.residual_sd)
        return results

    def _state(self, results: Results, fit: Regression, k: float, units: Units) -> None:
        meaning, dof = expanded(k, self.coverage), fit.dof
        for i, j in enumerate(range(not self.intercept, len(self.x) + 1)):
            label, unit = f"b{subscript(j)}", units[f"b{j}"]
            b, u, c = fit.estimates[i], fit.u_classical[i], fit.sensitivities[i]
            source = "Scatter of y about the fit"
            term = Term(source, "normal", fit.residual_sd, units["y"], c, u, dof)
            results.budgets.append(budget(label, [term], Total(b, u, unit, k, k * u, dof)))
            basis = message("common.type-a-only", u=u, unit=unit, dof=dof)
            certificate = self.certificate(None if j else self.cmc)
            results.statements.append(certificate.statement(label, b, k * u, unit, meaning, basis))

    def _test_assumptions(self, results: Results, sd: float) -> None:
        """Test the residuals. A missing term is sought among 1 and the predictors' squares."""
        x, ones = np.array(self.x, dtype=float).T, np.ones((len(self.y), 1))
        centred = x - x.mean(axis=0)
        columns = np.hstack([ones, centred]) if self.intercept else x
        scaled = centred / np.maximum(np.abs(centred).max(axis=0), 1e-300)
        scatter.test_fit(results, columns, self.y, sd, np.hstack([ones, scaled**2]))
        results.leave_untested(message("regression.exact-predictors"))

    def _residual_plot(self, fit: Regression, unit: str) -> Figure:
        label, chosen = plots.thinned("Residuals", len(self.y))
        rows = ([*[1.0] * self.intercept, *(column[i] for column in self.x)] for i in chosen)
        fitted = [math.fsum(b * x for b, x in zip(fit.estimates, row, strict=True)) for row in rows]
        residuals = [self.y[i] - value for i, value in zip(chosen, fitted, strict=True)]
        ends, sd = (min(fitted), max(fitted)), fit.residual_sd
        return Figure(
            caption_code=message("regression.residuals"),
            x=Axis(label="Fitted y", unit=unit),
            y=Axis(label="y − fitted y", unit=unit),
            layers=[
                plots.layer("band", "analytic", "± S", ends, (sd, sd)),
                plots.layer("points", "second", label, fitted, residuals),
            ],
        )

    def draws_per_trial(self) -> int:
        return 1 + len(self.y) * (1 + len(self.x))

    @classmethod
    def unit_pattern(cls, data: Data, place: str, pattern: str) -> str | None:
        if place == "x":
            return None
        return f"{{{place.replace('.', '')}}}" if place.startswith("x.") else pattern

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        """Convert the table. The predictors have no role: their units go into the coefficients'."""
        converted = super().converted(data, labels, interpretation, coherent)
        y = converted.units.get("y", "")
        for role in [role for role in converted.units if role not in labels and role != "y"]:
            name, unit = f"b{int(role[1:]) + 1}", per(y, converted.units.pop(role))
            given = converted.units.setdefault(name, unit)
            if y and _clash(unit, given):
                cause = f"{name} comes in {unit or 'no unit'}, and its label is {given}"
                raise ProblemError("x", cause, f'set units.{name} = "{unit}"')
        if y and (converted.has_units or "y" not in labels):
            converted.units.setdefault("b0", y)
        return converted

    def audit(self, units: Units) -> list[Message] | None:
        if not (self.intercept and units["y"] and units["b0"]):
            return None
        clash = _clash(units["y"], units["b0"])
        return [message("regression.intercept-unit", unit=units["y"], clash=clash)] if clash else []

    def unit_roles(self) -> list[str]:
        return ["y", *(f"b{j}" for j in range(len(self.x) + 1))]


def _clash(unit: str, label: str) -> Message | None:
    """Say how a label does not fit a unit, if it does not."""
    audit = Audit({"it": unit, "its label": label})
    audit.check("its label", parse("it", None))
    return audit.findings[0] if audit.findings else None


PROBLEM = RegressionProblem
