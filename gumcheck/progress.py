"""How a run tells of itself while it goes. This one only warns; the command line's prints."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

Advance = Callable[[int, str, float], None]  # an item's number from 0, its name, the fraction done


class Watcher:
    def tell(self, lines: Iterable[str]) -> None:
        """Show part of the outcome."""

    def note(self, lines: Iterable[str]) -> None:
        """Show an aside, such as what the reading of a file assumed."""

    def warn(self, lines: Iterable[str]) -> None:
        """Warn of what falls short of what was asked for, and is not in the record."""
        for line in lines:
            warnings.warn(line, stacklevel=2)

    @contextmanager
    def progress(self, total: int) -> Iterator[Advance]:
        yield lambda *_: None
