"""The ``model`` kind: any measurement model."""

from gumcheck.kinds import latex
from gumcheck.kinds.base import written
from gumcheck.kinds.model import first_order, further, monte_carlo
from gumcheck.kinds.model.schema import ModelTable
from gumcheck.kinds.results import Results
from gumcheck.kinds.units import Units
from gumcheck.record.schema import DataTable, Equation
from refimpl.model import propagate
from refimpl.montecarlo import Settings

_MOST_ADAPTIVE_TRIALS = 20_000_000
_LISTED_APART = {"outputs", "intermediates", "inputs", "correlations"}


class ModelProblem(ModelTable):
    def solve(self, units: Units, settings: Settings | None) -> Results:
        results, model = Results(), self.model()
        budget = propagate(model)
        first_order.add(results, model, budget, units, self.digits)
        further.add(results, self, model, budget, units, warn=settings is None)
        if settings:
            monte_carlo.add(results, self, model, budget, units, settings)
        return results

    def equations(self) -> list[Equation]:
        formulas = self.model().formulas
        return [latex.equation(n, formulas[n]) for n in (*self.outputs, *self.intermediates)]

    def draws_per_trial(self) -> int:
        return 4 * len(self.inputs) + 20 * len(self.outputs)

    def default_trials(self) -> int:
        return super().default_trials() * (_MOST_ADAPTIVE_TRIALS // 10**6 if self.adaptive else 1)

    def unit_roles(self) -> list[str]:
        return [*self.outputs, *self.intermediates, *self.inputs]

    def input_tables(self, units: Units) -> list[DataTable]:
        rows = [[name, *stated.described(), units[name]] for name, stated in self.inputs.items()]
        columns = ["Input", "Distribution", "Parameters", "Unit"]
        tables = [DataTable(title="Inputs", columns=columns, rows=rows)]
        pairs = [[f"r({', '.join(c.between)})", written(c.r), ""] for c in self.correlations]
        [options] = self.tables_without(_LISTED_APART, units)
        if pairs or options.rows:
            update = {"title": "Correlations and options", "rows": [*pairs, *options.rows]}
            tables.append(options.model_copy(update=update))
        return tables
