"""The ``model`` kind: any measurement model."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from gumcheck.files.tables import Data
from gumcheck.kinds.base import CMC, written
from gumcheck.kinds.common import Results, Subject, Units, latex
from gumcheck.kinds.common.idle_keys import IdleKey, among
from gumcheck.kinds.common.quantities.named import audited
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.model import (
    conversion,
    equivalents,
    first_order,
    monte_carlo,
    observations,
    other_methods,
    statement,
    validation,
)
from gumcheck.kinds.model.basis import BasisChooser
from gumcheck.kinds.model.budget_steps import steps
from gumcheck.kinds.model.reductions import part, reductions
from gumcheck.kinds.model.schema import ModelTable
from gumcheck.kinds.model.workspace import Workspace
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import DataTable, Equation, Method
from refimpl import ProblemError
from refimpl.formula import Formula, parse
from refimpl.model import propagate
from refimpl.model.linearity import constant_outputs
from refimpl.montecarlo import Settings

_MOST_ADAPTIVE_TRIALS = 20_000_000
_LISTED_APART = {"outputs", "intermediates", "inputs", "correlations", "cmc"}


class ModelProblem(ModelTable):
    KIND = "model"
    ASKS_FOR_SIMULATION = True
    CONVENTIONS = ("dof_rounding", "sampling", "joint_dof", "copula", "round_u")

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        work = self._workspace(units)
        _, model, budget, _, results = work
        self._require_one_unit_for_one_cmc(units)
        first_order.add_results(work)
        constant = constant_outputs(model, budget)
        other_methods.add(work, unsimulated=() if settings else model.outputs.keys() - constant)
        propagated = monte_carlo.add(work, settings) if settings else {}
        chooser = BasisChooser(work, constant)
        for name in self.outputs:
            first, basis = budget[name], chooser.basis_of(name, propagated.get(name), units[name])
            results.budgets.append(first_order.budget_of(work, name))
            results.statements.append(statement.of(self, name, first, basis, units[name]))
            if document:
                chooser.test_fixed_k(name, basis)
            if twin := results.by_name[f"{name}.u"].simulated:
                sd = twin.statistic.value
                if outcome := validation.outcome(first, chooser.validations.get(name), sd):
                    results.first_order[name] = outcome
        if document:
            if chooser.validations:
                results.tables.append(validation.table(chooser.validations, units))
            observations.test_series(work)
            observations.test_pooled(results, self.inputs)
        return results

    def solve_for(self, names: Collection[str], units: Units, settings: Settings | None) -> Results:
        """Leave out statement, second order and unwanted pairs, if that leaves what is wanted."""
        if settings and (self.adaptive or self.regions):
            return self.solve(units, settings)
        work = self._workspace(units)
        first_order.add_results(work, names)
        if settings:
            monte_carlo.add_results(work, settings, names)
        ends = {f"{y}.{end}" for y in self.outputs for end in monte_carlo.ENDS}
        if set(names) - ends - work.results.by_name.keys():
            return self.solve(units, settings)
        return work.results

    def _workspace(self, units: Units) -> Workspace:
        model = self.model()
        return Workspace(self, model, propagate(model), units, Results())

    def part(self, data: Data, subject: Subject) -> Data:
        return part(data, subject)

    def _require_one_unit_for_one_cmc(self, units: Units) -> None:
        if isinstance(self.cmc, float) and len({units[name] for name in self.outputs}) > 1:
            example = f"cmc = {{ {next(iter(self.outputs))} = {written(self.cmc)} }}"
            cause = "one number cannot be the CMC of outputs in different units"
            raise ProblemError("cmc", cause, f"give it by output: {example}")

    def results_following(self, keys: Collection[str]) -> list[str]:
        by_rule = "round_u" in keys and self.round_u != "nearest"
        return [
            f"{name}.{part}_rounded"
            for name in self.outputs
            if by_rule or ("cmc" in keys and self.certificate_of(name).cmc)
            for part in ("estimate", "U")
        ]

    def equations(self) -> list[Equation]:
        formulas = self.formulas()
        return [latex.equation(n, formulas[n]) for n in (*self.outputs, *self.intermediates)]

    def idle_keys(self) -> Iterator[IdleKey]:
        used = {name for formula in self.formulas().values() for name in formula.names}
        used.update(*self.joint)
        for name, stated in self.inputs.items():
            if name not in used:
                yield IdleKey(f"inputs.{name}", message("model.in-no-formula"))
            elif stated.distribution == "constant":
                keys = among(
                    stated, "dof", "doubt", reason=message("model.is-exact"), misleads=False
                )
                yield from (key.under(f"inputs.{name}") for key in keys)
        parts = (part for stated in self.inputs.values() for part in stated.components or [stated])
        if not any(part.dof or part.doubt or part.data for part in parts):
            reason = message("model.no-dof")
            yield from among(self, "dof_rounding", "sampling", reason=reason, misleads=False)
        if not self.joint:
            yield from among(self, "joint_dof", reason=message("model.no-joint"), misleads=False)
        paired = (self.inputs[x] for pair, r in self._correlations().items() if r for x in pair)
        if all(x.distribution == "normal" and not (x.dof or x.doubt) for x in paired):
            yield from among(self, "copula", reason=message("model.no-copula"), misleads=False)

    def draws_per_trial(self) -> int:
        return 4 * len(self.inputs) + 20 * len(self.outputs)

    def default_trials(self) -> int:
        return super().default_trials() * (_MOST_ADAPTIVE_TRIALS // 10**6 if self.adaptive else 1)

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        return conversion.converted(data, labels, interpretation, coherent)

    def audit(self, units: Units) -> list[Message] | None:
        model = self.model()
        return audited(units.by_role, model.formulas, model.float_estimates.items())

    def unit_roles(self) -> list[str]:
        return [*self.outputs, *self.intermediates, *self.inputs]

    def input_tables(self, units: Units) -> list[DataTable]:
        rows = [[name, *stated.described(), units[name]] for name, stated in self.inputs.items()]
        columns = ["Input", "Distribution", "Parameters", "Unit"]
        tables = [
            DataTable(title="Inputs", section="inputs", columns=columns, unit_column=3, rows=rows)
        ]
        pairs = [[f"r({', '.join(c.between)})", written(c.r), ""] for c in self.correlations]
        [options] = self.tables_without(_LISTED_APART, units)
        least = {name: self.certificate_of(name).cmc for name in self.outputs}
        cmcs = [[f"{CMC}: {y}", written(cmc), units[y]] for y, cmc in least.items() if cmc]
        if listed := [*pairs, *options.rows, *cmcs]:
            update = {"title": "Correlations and options", "section": "", "rows": listed}
            tables.append(options.model_copy(update=update))
        return tables

    def features(self) -> list[str]:
        stated = [part for x in self.inputs.values() for part in x.components or [x]]
        features = {
            "an input with components": any(x.components for x in self.inputs.values()),
            "finite degrees of freedom": any(
                part.dof or part.doubt or part.distribution == "observations" for part in stated
            ),
            "an input by U and k": any(part.U for part in stated),
            "correlated inputs": self.correlations or self.correlation_matrix or self.covariance,
            "joint observations": self.joint,
            "intermediate quantities": self.intermediates,
            "several outputs": len(self.outputs) > 1,
            "a fixed coverage factor": self.k,
        }
        shapes = sorted({f"{part.described()[0]} input" for part in stated})
        return [*shapes, *(feature for feature, present in features.items() if present)]

    def formulas(self) -> dict[str, Formula]:
        try:
            return self.model().formulas
        except ProblemError:
            texts = self.intermediates | self.outputs
            return {name: parse(text, None, f"outputs.{name}") for name, text in texts.items()}

    def restated(self, data: Data, takes: Collection[str], method: Method) -> tuple[Data, set[str]]:
        data, forms = equivalents.restated(data, takes, simulated=method == "monte-carlo")
        return data, forms | super().restated(data, takes, method)[1]

    def steps(self, results: Mapping[str, float]) -> dict[tuple[str, ...], float]:
        return steps(self, results)

    def main_quantities(self) -> list[str]:
        return [f"{name}.{part}" for name in self.outputs for part in ("estimate", "u")]

    def reductions(self, data: dict[str, Any], subject: Subject) -> Iterator[dict[str, Any]]:
        return reductions(data, subject, self.model().float_estimates)


PROBLEM = ModelProblem
