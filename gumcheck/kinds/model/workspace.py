"""What every step of solving a model works on."""

from typing import NamedTuple

from gumcheck.kinds.common import Results, Units
from gumcheck.kinds.model.schema import ModelTable
from refimpl.model import Budget, Model


class Workspace(NamedTuple):
    """A problem as stated and as refimpl has it, its first-order budget, and the results so far."""

    problem: ModelTable
    model: Model
    budget: Budget
    units: Units
    results: Results
