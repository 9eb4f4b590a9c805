"""What the kinds share. The names that nearly all of them need can be imported from here."""

from gumcheck.kinds.common.budgets import budget
from gumcheck.kinds.common.certificate import Certificate
from gumcheck.kinds.common.dice import Dice
from gumcheck.kinds.common.restating import Restated
from gumcheck.kinds.common.results import About, Expectation, Result, Results, Subject, Traits
from gumcheck.kinds.common.statements import Meaning, Quoted, expanded
from gumcheck.kinds.common.units import Units, per, power, times
from gumcheck.kinds.common.variation import Varied

__all__ = [
    "About",
    "Certificate",
    "Dice",
    "Expectation",
    "Meaning",
    "Quoted",
    "Restated",
    "Result",
    "Results",
    "Subject",
    "Traits",
    "Units",
    "Varied",
    "budget",
    "expanded",
    "per",
    "power",
    "times",
]
