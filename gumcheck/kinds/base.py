"""What a kind of problem must provide."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    field_validator,
    model_validator,
)

from gumcheck.files.resources import catalogue
from gumcheck.files.tables import Data, Table, entry, invalid
from gumcheck.kinds.common.certificate import Certificate
from gumcheck.kinds.common.idle_keys import IdleKey
from gumcheck.kinds.common.quantities.fields import by_fields
from gumcheck.kinds.common.quantities.temperatures import Interpretation
from gumcheck.kinds.common.quantities.written import Converted
from gumcheck.kinds.common.results import Results, Subject
from gumcheck.kinds.common.units import Units
from gumcheck.record.messages import Message
from gumcheck.record.schema import DataTable, Equation, Method
from refimpl.errors import ProblemError, require_probability
from refimpl.formula import Formula
from refimpl.formula.parser import is_name
from refimpl.montecarlo import Settings
from refimpl.rounding import Rule

DEFAULT_TRIALS = 10**6
_FEWEST_DEFAULT_TRIALS = 2000
_DEFAULT_DRAWS = 10**9
MAX_POINTS = 1_000_000
OVERRANGE = 1.05  # a reading up to this many times the end of its range counts as within it
_SMALLEST, _LARGEST = 1e-100, 1e100
_MOST_VALUES_SHOWN, _MOST_ROWS_SHOWN = 100, 20


def _moderate(value: float) -> float:
    """Refuse a number whose variances and their products would leave double precision."""
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        cause = f"{value:g} is outside {_SMALLEST:g} to {_LARGEST:g} in size"
        raise invalid("", cause, "state the problem in other units")
    return value


Number = Annotated[float, AfterValidator(_moderate)]
Cmc = Annotated[float, Field(ge=0), AfterValidator(_moderate)]


def _one_or_many(value: Any) -> Any:
    """Check a list as a list and a number as a number, so that a fault is reported once."""
    wanted: Any = list[Number] if isinstance(value, list) else Number
    return TypeAdapter(wanted, config=Table.model_config).validate_python(value)


Numbers = Annotated[list[Number] | Number, BeforeValidator(_one_or_many)]
CMC = "Least U that may be stated (CMC)"
CERTIFICATE_KEYS = ("round_u", "cmc")


class Problem(Table):
    """The [problem] table of one kind."""

    KIND: ClassVar[str]  # as a case names it
    UNIT_ROLES: ClassVar[tuple[str, ...]] = ()
    MAIN_QUANTITIES: ClassVar[tuple[str, ...]] = ("u",)
    ASKS_FOR_SIMULATION: ClassVar[bool] = False  # whether a result can have a simulated feature
    # The keys that a tool may declare as its conventions.
    CONVENTIONS: ClassVar[tuple[str, ...]] = ()

    # The keys whose values lie on a scale: from °C to K they move by 273.15, and the rest do not.
    POINTS: ClassVar[tuple[str, ...]] = ()

    coverage: float = entry("Coverage probability", default=0.95)

    @field_validator("coverage")
    @classmethod
    def _is_probability(cls, coverage: float) -> float:
        try:
            require_probability(coverage)
        except ProblemError as error:
            raise invalid("", error.cause, error.remedy) from None
        return coverage

    @model_validator(mode="before")
    @classmethod
    def _has_a_use_for_certificate_keys(cls, data: Any) -> Any:
        for key in CERTIFICATE_KEYS if isinstance(data, dict) else ():
            if key in data and key not in cls.model_fields:
                remedy = "remove it: this kind states a limit or a risk, which is always rounded up"
                raise invalid(key, f"'{key}' is for an expanded uncertainty", remedy)
        return data

    @abstractmethod
    def solve(self, units: Units, settings: Settings | None, document: bool = False) -> Results:
        """Compute the analytic results and, given settings, the simulated ones.

        With ``document``, also what only an evaluation shows; other runs skip its cost.
        """

    def solve_for(self, names: Collection[str], units: Units, settings: Settings | None) -> Results:
        """Compute at least the results with these names; a kind may spare itself the rest."""
        return self.solve(units, settings)

    def part(self, data: Data, subject: Subject) -> Data:
        """Return the least of its table that gives the results of this subject."""
        return data

    def equations(self) -> list[Equation]:
        """Return the model, for typesetting: by default the equations of the kind's method."""
        return [Equation(**equation) for equation in catalogue(self.KIND)["equations"]]

    @abstractmethod
    def draws_per_trial(self) -> int:
        """Return about how many values one simulated trial handles."""

    def default_trials(self) -> int:
        """Return 10^6, or fewer where one trial is over 1000 draws."""
        affordable = _DEFAULT_DRAWS // max(1, self.draws_per_trial()) // 1000 * 1000
        return min(DEFAULT_TRIALS, max(_FEWEST_DEFAULT_TRIALS, affordable))

    @classmethod
    def conventions(cls) -> dict[str, tuple[str, ...]]:
        """Return each convention's choices, the default first."""
        return {key: get_args(cls.model_fields[key].annotation) for key in cls.CONVENTIONS}

    def results_following(self, keys: Collection[str]) -> list[str]:
        """Name the results that depend on this problem's ``keys`` among ``CERTIFICATE_KEYS``."""
        return []

    def idle_keys(self) -> Iterator[IdleKey]:
        """Yield each key that is given and has no effect on this problem."""
        return iter(())

    def features(self) -> list[str]:
        """List what the problem itself asks of a tool, beyond its kind."""
        return []

    def formulas(self) -> dict[str, Formula]:
        """Return the problem's formulas, parsed even if the problem is invalid."""
        return {}

    def restated(self, data: Data, takes: Collection[str], method: Method) -> tuple[Data, set[str]]:
        """Restate its table for a tool that ``takes`` those forms; return the forms still used."""
        formulas = self.formulas().values()
        return data, {formula.steps[i].operation for formula in formulas for i in formula.switches}

    def steps(self, results: Mapping[str, float]) -> dict[tuple[str, ...], float]:
        """Return the figures on the way to these results, to recognise a spreadsheet's cells."""
        return {}

    def main_quantities(self) -> list[str]:
        """Name what a tool is asked about an invalid problem, which has no results."""
        return list(self.MAIN_QUANTITIES)

    def reductions(self, data: dict[str, Any], subject: Subject) -> Iterator[dict[str, Any]]:
        """Yield smaller problems on which a result of ``subject`` might still fail."""
        return ({other: value for other, value in data.items() if other != key} for key in data)

    @classmethod
    def converted(
        cls, data: Data, labels: Mapping[str, str], interpretation: Interpretation, coherent: bool
    ) -> Converted:
        """Convert the table to bare numbers; with ``coherent``, in units that need no factor."""
        return by_fields(
            cls, data, labels, interpretation, cls.POINTS, partial(cls.unit_pattern, data)
        )

    @classmethod
    def unit_pattern(cls, data: Data, place: str, pattern: str) -> str | None:
        """Return the pattern of the unit at a place; None if its members differ in unit."""
        return pattern

    def audit(self, units: Units) -> list[Message] | None:
        """List how the labels of bare numbers do not fit; None if nothing can show it."""
        return None

    def unit_roles(self) -> list[str]:
        """List the keys that the case's [units] table may have."""
        return list(self.UNIT_ROLES)

    def input_tables(self, units: Units) -> list[DataTable]:
        """Tabulate the inputs that the case states, with their meaning and unit."""
        return self.tables_without((), units)

    def tables_without(self, keys: Collection[str], units: Units) -> list[DataTable]:
        rows = list(_rows(self, units, without=keys))
        columns, held = ["Input", "Value", "Unit"], ["input", "value", "unit"]
        return [DataTable(title="Inputs", section="inputs", columns=columns, keys=held, rows=rows)]


class Expanded(Problem):
    """A kind that states an expanded uncertainty. Each adds ``cmc``, in its own result's unit."""

    round_u: Rule = entry("Rounding of U", default="nearest")

    def declares_rounding(self) -> bool:
        return "round_u" in self.model_fields_set

    def certificate(self, cmc: float | None, digits: int = 2) -> Certificate:
        rule = self.round_u if "round_u" in self.model_fields_set else None
        return Certificate(rule, cmc or 0.0, digits)


def each(given: Sequence[float] | float, count: int) -> list[float]:
    """Return a number for each member of a series; a single number stands for them all."""
    return list(given) if isinstance(given, Sequence) else [given] * count


def require_names(table: str, names: Any) -> None:
    """Refuse a key that no formula or result name could hold."""
    for name in names:
        if not is_name(name):
            remedy = "use letters, digits and '_', starting with a letter"
            raise invalid(table, f"'{name}' cannot be a name", remedy)


def written(value: Any) -> str:
    """Write an input as text, with every digit that was given."""
    if isinstance(value, list):
        return _written_list(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")
    return str(value)


def _written_list(values: list[Any]) -> str:
    if values and isinstance(values[0], list):
        rows = [written(row) for row in values[:_MOST_ROWS_SHOWN]]
        return "\n".join(rows + ["and more in the record"] * (len(values) > _MOST_ROWS_SHOWN))
    if len(values) > 5 and len(set(values)) == 1:
        return f"{written(values[0])}, {len(values)} times"
    shown = ", ".join(map(written, values[:_MOST_VALUES_SHOWN]))
    more = len(values) - _MOST_VALUES_SHOWN
    return f"{shown}, and {more} more in the record" if more > 0 else shown


def _rows(
    table: Table, units: Units, prefix: str = "", without: Collection[str] = ()
) -> Iterator[list[str | float | None]]:
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        if name not in table.model_fields_set or name in without:
            continue
        meaning = str(field.description)
        if isinstance(value, Table):
            yield from _rows(value, units, f"{meaning}: ")
        elif isinstance(value, list) and value and isinstance(value[0], Table):
            for number, member in enumerate(value):
                yield from _rows(member, units, f"{meaning} {number}: ")
        elif isinstance(extra := field.json_schema_extra, dict):
            yield [prefix + meaning, written(value), units.fill(str(extra["unit"]))]
