"""Each mistake as an adapter: ``--adapter gumcheck.faults.planted:half-width-as-u``."""

from collections.abc import Mapping
from typing import Any

from gumcheck.adapters import Refused, Unsupported
from gumcheck.adapters.reference import Reference
from gumcheck.grading.answers.detection import mistaken_values
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.kinds.common.fault import Fault, MistakenRefusalError
from refimpl.montecarlo import Settings


class Planted(Reference):
    """The reference, but for one mistake."""

    def __init__(self, fault: Fault) -> None:
        self.name, self.kinds, self._fault = f"gumcheck with {fault.id}", (fault.kind,), fault

    def solve(self, request: Mapping[str, Any]) -> Mapping[str, float | Unsupported]:
        mistaken = {}
        if request["method"] in self._fault.methods:
            settings = Settings(request["trials"], request["seed"]) if request["trials"] else None
            try:
                mistaken = mistaken_values(self._fault, request["problem"], settings)
            except MistakenRefusalError as reason:
                raise Refused(str(reason)) from None
        try:
            return {**super().solve(request), **mistaken}
        except Refused:
            if mistaken:
                return mistaken
            raise


def __getattr__(name: str) -> Planted:
    if name not in CATALOGUE:
        raise AttributeError(f"there is no mistake '{name}'")
    return Planted(CATALOGUE[name])
