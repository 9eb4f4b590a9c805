"""The process that an adapter's name or a command stands for."""

import os
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from gumcheck.adapters import launch, registry
from gumcheck.files.errors import bad_input, nearest
from gumcheck.tools.process.served import Served
from gumcheck.tools.process.tool import ProcessTool

_IMPORT_NAMES = {"gtc": "GTC"}


def choose_tool(
    adapter: object, command: str | None, python: str | None, timeout: float
) -> ProcessTool:
    """Return the tool that the options name. A command is split as by a shell, but none runs it."""
    if (adapter is None) == (command is None):
        raise bad_input("", "", "name one tool", "give either --adapter NAME or --command CMD")
    if adapter is not None:
        if not isinstance(adapter, str):
            return _served(adapter)
        if python is None:
            _require_installed(adapter)
        script = str(Path(launch.__file__))
        return ProcessTool(
            [python or sys.executable, script, adapter], f"--adapter {adapter}", timeout
        )
    if python is not None:
        raise bad_input("--python", "", "it is for --adapter", "put the interpreter in the command")
    try:
        words = shlex.split(str(command), posix=os.name != "nt")
    except ValueError as error:
        raise bad_input("--command", "", str(error).lower(), "check its quotes") from None
    if not words:
        raise bad_input("--command", "", "it is empty", "give the command that starts the tool")
    line = for_windows(str(command), words[0]) if os.name == "nt" else words
    return ProcessTool(line, f"--command {command!r}", timeout)


def for_windows(command: str, program: str) -> str:
    """Seek the program with every ending of PATHEXT: Windows itself tries only .exe."""
    path = shutil.which(program.strip('"'))
    return f'"{path}"{command.lstrip().removeprefix(program)}' if path else command


def _served(adapter: object) -> ProcessTool:
    try:
        served = Served(registry.as_adapter(adapter, name := type(adapter).__name__))
    except registry.AdapterError as error:
        raise bad_input("adapter", "", str(error), "see docs/qualifying.md") from None
    return ProcessTool(lambda: served, f"the Python object {getattr(adapter, '__name__', name)}")


def _require_installed(adapter: str) -> None:
    names = registry.known_names()
    if adapter not in names and ":" not in adapter:
        remedy = nearest(adapter, names, f"use module:name, or one of: {', '.join(names)}")
        raise bad_input("--adapter", "", f"there is no adapter '{adapter}'", remedy)
    if adapter in registry.LIBRARIES and not find_spec(_IMPORT_NAMES.get(adapter, adapter)):
        remedy = (
            f'in gumcheck\'s folder run pip install ".[{adapter}]", or name a Python with --python'
        )
        raise bad_input("--adapter", "", f"{adapter} is not installed", remedy)
