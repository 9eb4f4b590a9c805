"""The ``worst-case`` kind."""

from collections.abc import Mapping

from gumcheck.files.tables import Data
from gumcheck.kinds.base import written
from gumcheck.kinds.common import Results, Units, latex
from gumcheck.kinds.common.quantities.named import audited
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.worst_case import conversion
from gumcheck.kinds.worst_case.limits import add_limits
from gumcheck.kinds.worst_case.schema import WorstCaseTable
from gumcheck.record.messages import Message, message
from gumcheck.record.schema import DataTable, Equation
from refimpl.formula import Formula, parse
from refimpl.montecarlo import Settings


class WorstCaseProblem(WorstCaseTable):
    KIND = "worst-case"
    MAIN_QUANTITIES = ("estimate", "limit")

    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        results = Results()
        add_limits(results, self, units, settings, document)
        return results

    def equations(self) -> list[Equation]:
        return [latex.equation("X", self.formulas()["formula"], "simulated"), *super().equations()]

    def draws_per_trial(self) -> int:
        return (len(self.readings) + 2 * len(self.devices)) * (1 + len(self.arrangements))

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        return conversion.converted(data, labels, interpretation, coherent)

    def audit(self, units: Units) -> list[Message] | None:
        """Audit the formula, and each device's readings, which must share its limits' unit."""
        labels = {name: self.unit_of(name, units) for name in self.readings}
        labels["result"] = units.by_role.get("result", "")
        sums = [
            (message("worst-case.readings-of", device=device), parse(" + ".join(names), names))
            for device in self.devices
            if (names := self.readings_on(device))
        ]
        values = ((name, reading.value) for name, reading in self.readings.items())
        return audited(labels, {"result": parse(self.formula, self.readings)}, values, sums)

    def unit_roles(self) -> list[str]:
        return ["result", "reading", *self.readings, "readings.result", "readings.reading"]

    def input_tables(self, units: Units) -> list[DataTable]:
        readings = DataTable(
            title="Readings",
            columns=["Reading", "Value", "Unit", "Device", *(f"In {a}" for a in self.arrangements)],
            unit_column=2,
            rows=[
                [name, written(reading.value), self.unit_of(name, units), reading.device]
                + [moved.get(name, reading.device) for moved in self.arrangements.values()]
                for name, reading in self.readings.items()
            ],
        )
        stated = {name: d.model_dump(exclude_unset=True) for name, d in self.devices.items()}
        legend = "Limits (gains as fractions, the rest in the reading's unit)"
        devices = DataTable(
            title="Devices",
            columns=["Device and range", legend],
            rows=[
                [name, ", ".join(f"{key} = {written(value)}" for key, value in limits.items())]
                for name, limits in stated.items()
            ],
        )
        return [readings, devices]

    def formulas(self) -> dict[str, Formula]:
        return {"formula": parse(self.formula, None)}


PROBLEM = WorstCaseProblem
