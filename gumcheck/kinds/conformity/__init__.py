"""The ``conformity`` kind: whether an item meets a tolerance, by what rule, and at what risk."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial

from gumcheck.files.tables import Data
from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.common.idle_keys import IdleKey, among
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.conformity import assumptions, conversion, figures, risks, statement
from gumcheck.kinds.conformity.assessment import assess
from gumcheck.kinds.conformity.schema import ConformityTable
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import DataTable, Equation, Method
from refimpl.formula import Formula
from refimpl.montecarlo import Settings

_OF_A_MODEL_ALONE = ("sampling", "interval", "adaptive", "second_order", "differences", "by_rows")


class ConformityProblem(ConformityTable):
    POINTS = ("lower", "upper", "value", "low", "high", "mode")
    KIND = "conformity"
    ASKS_FOR_SIMULATION = True

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results, case, unit = Results(), assess(self), units["value"]
        risks.add(results, self, case, unit, settings)
        assumptions.test(results, self, case)
        if document:
            if model := self.governed_model:
                of_model = model.solve(units, settings and settings.substream(1), document)
                results.budgets += of_model.budgets
                assumptions.add_of_model(results, model, of_model)
            else:
                assumptions.test_fixed_k(results, self, case)
            statement.add(results, self, case, unit)
            results.figures += figures.distributions(case, unit, settings)
        return results

    def declares_rounding(self) -> bool:
        return super().declares_rounding() or bool(self.model and self.model.declares_rounding())

    def equations(self) -> list[Equation]:
        of_item, of_process = super().equations()
        own = [of_item, of_process] if self.has_process else [of_item]
        return [*(self.model.equations() if self.model else ()), *own]

    def idle_keys(self) -> Iterator[IdleKey]:
        if not (self.model and (governed := self.governed_model)):
            return
        keys = [*self.model.idle_keys()]
        for key in sorted(self.model.model_fields_set):
            if getattr(self.model, key) != getattr(governed, key):
                keys.append(IdleKey(key, message("conformity.overridden")))
        if self.k and "coverage" in self.model.model_fields_set:
            keys.append(IdleKey("coverage", message("conformity.overridden")))
        if governed.k:
            reason = message("conformity.k-is-fixed")
            keys += among(self.model, "coverage", "dominant", reason=reason)
            keys += among(governed, "dof_rounding", reason=reason, misleads=False)
        reason = message("conformity.not-of-a-decision")
        keys += among(governed, *_OF_A_MODEL_ALONE, reason=reason, misleads=False)
        yield from {key.path: key.under("model") for key in keys}.values()

    def draws_per_trial(self) -> int:
        return self.model.draws_per_trial() if self.model else 20

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        by_fields = partial(super().converted, interpretation=interpretation, coherent=False)
        return conversion.converted(data, labels, interpretation, by_fields)

    def audit(self, units: Units) -> list[Message] | None:
        return self.model.audit(units) if self.model else None

    def unit_roles(self) -> list[str]:
        return ["value", *(self.model.unit_roles() if self.model else ())]

    def input_tables(self, units: Units) -> list[DataTable]:
        own = self.tables_without(("model",), units)
        tables = self.model.input_tables(units) if self.model else []
        return own + [
            t.model_copy(update={"title": f"The model: {t.title.lower()}"}) for t in tables
        ]

    def formulas(self) -> dict[str, Formula]:
        return self.model.formulas() if self.model else {}

    def restated(self, data: Data, takes: Collection[str], method: Method) -> tuple[Data, set[str]]:
        if not self.model:
            return data, set()
        model, ways = self.model.restated(data["model"], takes, method)
        return data | {"model": model}, ways

    def main_quantities(self) -> list[str]:
        if self.decision_rule != "simple":
            return ["guard_band.lower" if self.upper is None else "guard_band.upper"]
        return ["consumer_risk" if self.has_process else "p_conform"]

    def features(self) -> list[str]:
        process = self.process.distribution if self.process else "normal"
        features = {
            f"the rule {self.decision_rule}": not self.acceptance,
            "a measured item": self.value is not None or self.model,
            "two limits": self.lower is not None and self.upper is not None,
            "a t distribution": self.dof,
            "a relative uncertainty": self.u_relative,
            "a model's output": self.model,
            f"a {process} process": self.has_process,
        }
        return [feature for feature, present in features.items() if present]


PROBLEM = ConformityProblem
