"""Find an adapter: bundled, by entry point, or as module:name."""

import importlib
import sys
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from gumcheck.adapters import Adapter

ENTRY_POINTS = "gumcheck.adapters"
LIBRARIES = ("gtc", "metrolopy", "statsmodels", "suncal", "uncertainties")
BUNDLED = {
    "reference": "gumcheck.adapters.reference:Reference",
    **{name: f"gumcheck.adapters.libraries.{name}:Tool" for name in LIBRARIES},
}
_REQUIRED = ("name", "version", "kinds", "methods", "solve")


class AdapterError(Exception):
    """The adapter cannot be found or loaded."""


def known_names() -> list[str]:
    return [*BUNDLED, *sorted(entry_points(group=ENTRY_POINTS).names)]


def load_adapter(name: str) -> Adapter:
    """Load the object named. A class is called with no arguments; a module may serve as it is."""
    try:
        tool = _find(name)
    except (ImportError, AttributeError) as error:
        remedy = f'install it with: pip install "gumcheck[{name}]"' if name in LIBRARIES else ""
        message = f"adapter '{name}' cannot be loaded ({error}). {remedy}"
        raise AdapterError(message.strip()) from None
    return as_adapter(tool, name)


def as_adapter(tool: Any, name: str) -> Adapter:
    adapter: Adapter = tool() if isinstance(tool, type) else tool
    if lacking := [attribute for attribute in _REQUIRED if not hasattr(adapter, attribute)]:
        raise AdapterError(f"adapter '{name}' lacks: {', '.join(lacking)}")
    return adapter


def _find(name: str) -> Any:
    if name not in BUNDLED:
        for entry in entry_points(group=ENTRY_POINTS, name=name):
            return entry.load()
        if ":" not in name:
            raise AdapterError(f"no adapter '{name}'; use module:name or one of {known_names()}")
        sys.path.insert(0, str(Path.cwd()))
    module, _, attribute = BUNDLED.get(name, name).partition(":")
    return getattr(importlib.import_module(module), attribute)
