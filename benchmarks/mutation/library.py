"""A library behind its adapter, imported afresh in a child process, with one token changed."""

import importlib.machinery
import importlib.util
import json
import os
import pickle
import resource
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from gumcheck.adapters.registry import load_adapter
from gumcheck.adapters.serve import respond
from mutation.tokens import Mutant

_MEMORY = 6 * 2**30
Lines = set[tuple[str, int]]


@dataclass(frozen=True)
class Library:
    """A library. ``folders`` are those of ``package`` that are mutated; none means all of it."""

    adapter: str
    package: str
    folders: tuple[str, ...] = ()

    @property
    def root(self) -> Path:
        spec = importlib.util.find_spec(self.package)
        if spec is None or spec.origin is None:
            sys.exit(f"{self.package} is not installed")
        return Path(spec.origin).parent

    def source(self, file: str) -> str:
        return (self.root / file).read_text("utf-8")

    def load(self, mutant: Mutant | None = None) -> Callable[[dict[str, Any]], dict[str, Any]]:
        """Import the library afresh, in a child alone; return its function to answer requests."""
        own = [f"{self.package}.{folder}" for folder in self.folders] or [self.package]
        users = [f"gumcheck.kinds.{folder}" for folder in self.folders]
        stale = (*own, *users, "gumcheck.adapters.libraries")
        for name in [name for name in sys.modules if name.startswith(stale)]:
            del sys.modules[name]
        if mutant:
            _substitute(self.root / mutant.file, mutant.applied(self.source(mutant.file)))
        if self.folders:
            _renew_kinds(self.folders)
        adapter = load_adapter(self.adapter)
        return lambda request: respond(adapter, json.dumps(request).encode())

    @contextmanager
    def watching(self) -> Iterator[Lines]:
        """Record the lines of the library that run inside the block."""
        root, seen = f"{self.root}{os.sep}", set()
        inside = tuple(root + folder for folder in self.folders or [""])

        def on_line(frame: FrameType, event: str, _: object) -> Any:
            seen.add((frame.f_code.co_filename.removeprefix(root), frame.f_lineno))
            return on_line

        def on_call(frame: FrameType, event: str, _: object) -> Any:
            return on_line if frame.f_code.co_filename.startswith(inside) else None

        sys.settrace(on_call)
        threading.settrace(on_call)
        try:
            yield seen
        finally:
            sys.settrace(None)
            threading.settrace(None)


def _renew_kinds(folders: tuple[str, ...]) -> None:
    from gumcheck.kinds import KINDS, module_of

    KINDS.update({f.replace("_", "-"): module_of(f).PROBLEM for f in folders})


def _substitute(path: Path, source: str) -> None:
    code = compile(source, str(path), "exec", dont_inherit=True)
    loader = importlib.machinery.SourceFileLoader
    original = loader.get_code

    def get_code(self: Any, name: str) -> CodeType | None:
        return code if Path(self.path) == path else original(self, name)

    loader.get_code = get_code


def in_child(work: Callable[[], Any], seconds: int, otherwise: Any = None) -> Any:
    """Run ``work`` in a silent child; return ``otherwise`` if that dies or takes too long."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            warnings.simplefilter("ignore")
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
            signal.alarm(seconds)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(pickle.dumps(work()))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        content = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(content) if content else otherwise
