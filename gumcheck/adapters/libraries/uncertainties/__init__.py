"""The uncertainties package as a tool under test: see docs/libraries/uncertainties.md."""

import uncertainties
from uncertainties.core import NegativeStdDev

from gumcheck.adapters import Refused
from gumcheck.adapters.libraries import Answer, Table
from gumcheck.adapters.libraries.answering import answers, refusals
from gumcheck.adapters.libraries.uncertainties.model import Propagation


class Tool:
    name = "uncertainties"
    version = str(uncertainties.__version__)
    kinds = ("model",)
    methods = ("analytic",)

    def solve(self, request: Table) -> dict[str, Answer]:
        try:
            with refusals("uncertainties"):
                return answers(request, Propagation(request).find)
        except NegativeStdDev as error:
            raise Refused(str(error)) from None
