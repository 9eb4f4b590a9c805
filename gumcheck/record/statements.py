"""What an evaluation states, the budgets behind it, and the assumptions that it rests on."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from gumcheck.record.base import Part
from gumcheck.record.messages import Message
from gumcheck.record.roles import Role

Interval = Literal[
    "none", "exact", "expanded", "symmetric", "shortest", "limits", "at-least", "at-most"
]
Entry = float | Literal[""] | None  # "" where it does not apply; None where it is undefined
Dof = Annotated[Entry | Literal["∞"], BeforeValidator(lambda dof: "∞" if dof == math.inf else dof)]


class Stated(Part):
    """One row of the statement, as rounded. Without an interval it has no ends.

    ``coverage`` is the interval's coverage probability; None where it claims none. For a fixed
    ``k`` it is what the output's distribution gives. ``quoted`` is the result as it is printed,
    ``meaning`` says what that is, and ``basis`` how it was found.
    """

    name: str
    estimate: float
    low: float | None = None
    high: float | None = None
    role: Role | None = Field(None, repr=False)
    unit: str = Field("", repr=False)
    interval: Interval | None = Field(None, repr=False)
    coverage: float | None = Field(None, repr=False)
    k: float | None = Field(None, repr=False)
    quoted: str | Message = Field("", repr=False)
    meaning: Message | None = Field(None, repr=False)
    basis: list[Message] = Field([], repr=False)


class Assumption(Part):
    """Something that the statement rests on, and how the problem stands to it."""

    claim: str = ""
    outcome: Literal["holds", "allowed for", "fails", "not tested"]
    finding: str = ""
    claim_code: Message | None = None
    finding_code: Message | None = None


@dataclass(frozen=True)
class Term:
    """One source of uncertainty. ``u`` is in ``unit``, and ``contribution`` in the result's.

    In a budget of limits, ``u`` is the limit of its error. ``share`` is in percent.
    """

    source: str
    distribution: str
    u: float | None
    unit: str
    sensitivity: float | None
    contribution: float | None
    dof: Dof = math.inf
    estimate: Entry = 0.0
    share: float | None = None


@dataclass(frozen=True)
class Total:
    """The result that the terms add up to. In a budget of limits, ``u`` is its limit."""

    estimate: Entry
    u: float | None
    unit: str
    k: float | None
    U: float | None
    dof: Dof = ""


class Budget(Part):
    """Standard uncertainties that add in quadrature, or limits of error that add as they are.

    ``correlation`` is the covariances' share of the variance, in percent.
    """

    model_config = ConfigDict(revalidate_instances="always")

    name: str
    title: Message
    adds: Literal["variances", "limits"] = "variances"
    terms: list[Term]
    correlation: Entry = ""
    total: Total
