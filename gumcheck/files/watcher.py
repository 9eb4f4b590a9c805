"""How a run tells of itself while it goes. This one is silent; the command line's prints."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

Advance = Callable[[int, str, float], None]  # an item's number from 0, its name, the fraction done


class Watcher:
    def tell(self, lines: Iterable[str]) -> None:
        """Part of the outcome."""

    def note(self, lines: Iterable[str]) -> None:
        """An aside, such as what the reading of a file assumed."""

    @contextmanager
    def progress(self, total: int) -> Iterator[Advance]:
        yield lambda *_: None
