"""Keys that a case may give, and that have no effect on its problem."""

from typing import NamedTuple

from gumcheck.files.tables import Table
from gumcheck.record.messages import Message


class IdleKey(NamedTuple):
    """A key by its path in [problem], and the reason why it has no effect.

    It ``misleads`` if a reader would take the result to follow it. One that chooses a method with
    nothing to act on does not, since every choice gives this result.
    """

    path: str
    reason: Message
    misleads: bool = True

    def under(self, table: str) -> "IdleKey":
        return self._replace(path=f"{table}.{self.path}")


def among(table: Table, *keys: str, reason: Message, misleads: bool = True) -> list[IdleKey]:
    """List those of ``keys`` to which the table gives another value than their default."""
    fields = type(table).model_fields
    given = (key for key in keys if getattr(table, key) != fields[key].default)
    return [IdleKey(key, reason, misleads) for key in given]
