"""Tell GTC's own checks of its arguments from accidents."""

from collections.abc import Iterator
from contextlib import contextmanager

from gumcheck.adapters import Refused
from gumcheck.adapters.libraries.answering import refusals


@contextmanager
def checked() -> Iterator[None]:
    """Refuse what GTC rejects: a bad number by ValueError, or a bad sequence by RuntimeError."""
    try:
        with refusals("GTC"):
            yield
    except RuntimeError as error:
        raise Refused(str(error)) from None
