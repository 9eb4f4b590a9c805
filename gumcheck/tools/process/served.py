"""An adapter object in this process, spoken to exactly as one in a process of its own."""

import json
from dataclasses import dataclass

from gumcheck.adapters import Adapter
from gumcheck.adapters.serve import respond


@dataclass(frozen=True)
class Served:
    """An adapter in the place of a process. No timeout can stop it."""

    adapter: Adapter
    is_quiet: bool = True

    def exchange(self, line: bytes, timeout: float) -> bytes:
        return json.dumps(respond(self.adapter, line), default=str).encode()

    def take_errors(self, settle: bool = False) -> str:
        return ""

    def stop(self, gently: bool = False) -> None:
        pass
