"""A problem's typed results, with what is needed to compare each with its simulation."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypedDict, Unpack

from gumcheck.record.messages import Message, message
from gumcheck.record.roles import LOCATIONS, Role
from gumcheck.record.schema import DataTable, Figure, FirstOrder, Method, Value
from gumcheck.record.statements import Assumption, Budget, Stated
from refimpl.errors import require
from refimpl.montecarlo import Intervals, Statistic

Subject = tuple[str, ...]


@dataclass(frozen=True)
class Expectation:
    """What a correct simulation converges to, where that is not the analytic result itself.

    It is ``exact`` unless it is a large run's figure; ``error`` is then its standard error.
    """

    value: float
    origin: str
    error: float = 0.0
    exact: bool = True


@dataclass(frozen=True)
class Simulated:
    """A simulated value, and how a correct simulation relates to the analytic result.

    Where the analytic result is an approximation whose error can only be bounded,
    ``second_order`` is the bound. ``at_most`` makes the comparison one-sided, against that value.
    """

    statistic: Statistic
    expected: Expectation | None = None
    second_order: float = 0.0
    rounding: float = 0.0
    at_most: float | None = None
    corners: bool = False  # found at the corners of an error box, and not by chance


class Traits(TypedDict, total=False):
    """The fields of a ``Result`` that a kind gives only where they apply."""

    subject: Subject
    feature: str
    simulated_feature: str
    needs: str
    exact: bool
    rounding: float
    scale: float
    u: float
    negligible: float


@dataclass(frozen=True)
class Result:
    """One number that a problem gives, and what it is. Its name only identifies it.

    ``subject`` names the quantities that it is of: ("y", "x") for the sensitivity of y to x, and
    none where the problem has one quantity. Every tool is asked for a result that has a feature.
    """

    name: str
    role: Role
    label: str
    unit: str
    analytic: float | None
    subject: Subject = ()
    feature: str = ""  # what it tests in a tool's analytic method
    simulated_feature: str = ""  # and in its simulation
    needs: str = ""  # a packed case asks for it only if the tool takes this word
    simulated: Simulated | None = None
    exact: bool = False  # a count, a class or a rounded figure
    rounding: float = 0.0  # bounds floating-point error in the value
    infinite: bool = False
    scale: float = 0.0  # its natural scale, against which a value near zero is judged
    u: float = 0.0  # of a location, such as an estimate
    negligible: float = 0.0  # an error that a tool is allowed, unless the case checks this result

    @property
    def expected(self) -> Expectation | None:
        return self.simulated.expected if self.simulated else None

    @property
    def reference(self) -> float | None:
        """What the simulation is held against."""
        if self.simulated and self.simulated.at_most is not None:
            return self.simulated.at_most
        return self.expected.value if self.expected else self.analytic

    @property
    def comparable(self) -> bool:
        """Whether both methods give a value, and the simulated one has a known error."""
        if self.reference is None or self.simulated is None:
            return False
        return self.simulated.statistic.standard_error is not None

    def feature_by(self, method: Method) -> str:
        return self.feature if method == "analytic" else self.simulated_feature

    def as_value(self) -> Value:
        statistic = self.simulated.statistic if self.simulated else None
        return Value(
            name=self.name,
            role=self.role,
            subject=list(self.subject),
            label=self.label,
            unit=self.unit,
            scale=self.scale,
            analytic=self.analytic,
            infinite=self.infinite,
            corners=bool(self.simulated and self.simulated.corners),
            monte_carlo=statistic.value if statistic else None,
            standard_error=statistic.standard_error if statistic else None,
        )


@dataclass
class Results:
    """Filled in by a kind: first the analytic results, then their simulated twins.

    A warning says that a result should not be relied on; page one of a report points to it.
    """

    by_name: dict[str, Result] = field(default_factory=dict)
    simulated_only: set[str] = field(default_factory=set)
    unsteady: set[str] = field(default_factory=set)  # a correct tool's simulation may differ
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    statements: list[Stated] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    first_order: dict[str, FirstOrder] = field(default_factory=dict)  # by output
    follows_certificate: bool = False  # a CMC or a rounding changed them, unknown to any tool
    trials: int | None = None  # where the kind chose how many to use
    budgets: list[Budget] = field(default_factory=list)
    tables: list[DataTable] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)

    def add(
        self,
        name: str,
        role: Role,
        label: str,
        unit: str,
        value: float | None,
        **traits: Unpack[Traits],
    ) -> None:
        """Add an analytic result; None where it is undefined, which a note should explain.

        Infinitely many degrees of freedom have no value, since JSON has no infinity.
        """
        cause = f"two results would both be called '{name}'"
        require(name not in self.by_name, "", cause, "rename what gives one of them its name")
        if role == "dof":
            traits.setdefault("exact", isinstance(value, int))
        infinite = role == "dof" and value == math.inf
        number = None if value is None or infinite else _finite(value)
        self.by_name[name] = Result(name, role, label, unit, number, infinite=infinite, **traits)

    def about(self, subject: str, label: str = "") -> "About":
        """Return a writer of the results of one quantity, whose label is by default its name."""
        return About(self, subject, label or subject)

    def add_simulated(
        self, name: str, role: Role, label: str, unit: str, **traits: Unpack[Traits]
    ) -> None:
        """Make room for a result that has no analytic twin."""
        self.add(name, role, label, unit, None, **traits)
        self.simulated_only.add(name)

    def add_flag(self, name: str, label: str, value: bool, subject: Subject = ()) -> None:
        """Add a yes or no that comes out of simulating. Only a check can say what it should be."""
        label = f"{label} (1) or not (0)"
        self.add_simulated(name, "decision", label, "", exact=True, subject=subject)
        self.simulate(name, Statistic(float(value), None), expected=Expectation(float(value), ""))

    def simulate(
        self,
        name: str,
        statistic: Statistic | None,
        *,
        expected: Expectation | None = None,
        second_order: float = 0.0,
        rounding: float = 0.0,
        at_most: float | None = None,
    ) -> None:
        """Give a result its simulated twin."""
        if statistic is None:
            return
        _finite(statistic.value + (statistic.standard_error or 0.0))
        result = self.by_name[name]
        rounding += result.rounding
        simulated = Simulated(statistic, expected, second_order, rounding, at_most)
        self.by_name[name] = replace(result, simulated=simulated)

    def search(
        self,
        name: str,
        value: float,
        *,
        second_order: float = 0.0,
        rounding: float = 0.0,
        at_most: float | None = None,
    ) -> None:
        """Give a limit its twin: the largest error at the corners of its box."""
        largest = Statistic(_finite(value), 0.0)
        twin = Simulated(largest, None, second_order, rounding, at_most, corners=True)
        self.by_name[name] = replace(self.by_name[name], simulated=twin)

    def simulate_intervals(
        self,
        prefix: str,
        of: str,
        unit: str,
        intervals: Intervals,
        subject: Subject = (),
        features: tuple[str, str] = ("", ""),
    ) -> None:
        """Add the ends of the symmetric and the shortest interval, unless they are there already.

        ``features`` are what each of the two intervals tests in a tool's simulation.
        """
        for is_shortest in (False, True):
            role: Role = "shortest-end" if is_shortest else "interval-end"
            traits = Traits(subject=subject, simulated_feature=features[is_shortest])
            for end, side in (("low", "lower"), ("high", "upper")):
                key = "shortest_" * is_shortest + end
                label = f"{of}: {'shortest' if is_shortest else 'symmetric'} interval, {side} end"
                if (name := prefix + key) not in self.by_name:
                    self.add_simulated(name, role, label, unit, **traits)
                if self.by_name[name].simulated is None:
                    self.simulate(name, getattr(intervals, key))

    def leave_uncompared(self, *names: str) -> None:
        """Show these simulated figures, but hold them against nothing."""
        for name in names:
            if (result := self.by_name.get(name)) and (simulated := result.simulated):
                shown = replace(simulated, statistic=simulated.statistic.without_error())
                self.by_name[name] = replace(result, simulated=shown)

    def allow_zeros(self, rounding: float, *roles: Role) -> None:
        """Allow rounding in the results of these roles that are zero, and so have no size."""
        for name, result in self.by_name.items():
            if result.analytic == 0 and result.role in roles:
                self.by_name[name] = replace(result, rounding=max(result.rounding, rounding))

    def note(self, code: str, /, **parameters: object) -> None:
        self.notes.append(message(code, **parameters))

    def warn(self, code: str, /, **parameters: object) -> None:
        self.warnings.append(message(code, **parameters))

    def assume(
        self, claim: Message, fails: Message | None = None, *, allowed_for: Message | None = None
    ) -> None:
        """Record an assumption that has been tested on the problem.

        ``fails`` says why the statement cannot be relied on, and ``allowed_for`` how it is right
        although the assumption does not hold.
        """
        outcome: Literal["fails", "allowed for", "holds"]
        outcome = "fails" if fails else "allowed for" if allowed_for else "holds"
        finding = fails or allowed_for
        self.assumptions.append(Assumption(claim_code=claim, outcome=outcome, finding_code=finding))
        if fails:
            self.warnings.append(fails)

    def leave_untested(self, claim: Message, why: Message | None = None) -> None:
        """Record an assumption that whoever signs has to answer for."""
        why = why or message("common.cannot-be-shown")
        untested = Assumption(claim_code=claim, outcome="not tested", finding_code=why)
        self.assumptions.append(untested)

    def derive_scales(self) -> None:
        """Give each result that has no natural scale the one that follows from its role.

        A correlation's is 1, and a covariance's the product of two uncertainties. A location's, or
        a part of an uncertainty's, is the uncertainty or limit of error of its subject: the
        analytic one or, where that is zero, the simulated.
        """
        own: dict[Subject, Result] = {}
        for result in self.by_name.values():
            if result.role in ("u", "limit") and (result.analytic, result.reference) != (
                None,
                None,
            ):
                own.setdefault(result.subject, result)
        sizes = {subject: main.analytic or main.reference or 0.0 for subject, main in own.items()}
        for name, result in self.by_name.items():
            main, u = own.get(result.subject[:1]), sizes.get(result.subject[:1], 0.0)
            if result.role == "correlation":
                self.by_name[name] = replace(result, scale=1.0)
            elif result.role == "covariance" and not result.scale:
                self.by_name[name] = replace(result, scale=u * sizes.get(result.subject[1:], 0.0))
            elif result.u or (result.role in LOCATIONS and not result.scale):
                self.by_name[name] = replace(result, u=result.u or u, scale=result.u or u)
            elif result.role in ("u", "u-component", "contribution") and result is not main:
                self.by_name[name] = replace(result, scale=result.scale or u)

    @property
    def analytic(self) -> dict[str, float | None]:
        results = self.by_name.items()
        return {name: r.analytic for name, r in results if name not in self.simulated_only}

    @property
    def monte_carlo(self) -> dict[str, float]:
        return {
            name: r.simulated.statistic.value for name, r in self.by_name.items() if r.simulated
        }


@dataclass(frozen=True)
class About:
    """Adds the results of one quantity, named ``subject.key`` and labelled ``label: meaning``."""

    results: Results
    subject: str
    label: str

    def add(
        self,
        key: str,
        role: Role,
        meaning: str,
        unit: str,
        value: float | None,
        **traits: Unpack[Traits],
    ) -> None:
        traits.setdefault("subject", (self.subject,))
        name, label = f"{self.subject}.{key}", f"{self.label}: {meaning}"
        self.results.add(name, role, label, unit, value, **traits)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return float(value) + 0.0  # never a negative zero
