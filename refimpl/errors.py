"""The error raised for a problem that cannot be solved as stated."""

from collections.abc import Iterator
from contextlib import contextmanager


class ProblemError(ValueError):
    """An impossible or ill-posed problem: which argument, what is wrong, and what to do."""

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.cause} ({self.remedy})"


def require(condition: object, place: str, cause: str, remedy: str) -> None:
    """Refuse the problem unless ``condition`` holds."""
    if not condition:
        raise ProblemError(place, cause, remedy)


def require_non_negative(**values: float) -> None:
    """Refuse a limit or a standard deviation below zero (or NaN), by its name."""
    for name, value in values.items():
        require(value >= 0, name, f"{value:g} is negative", "give zero or a positive number")


def require_probability(coverage: float) -> None:
    """Refuse a coverage probability outside the open interval from 0 to 1."""
    cause = f"{coverage:g} is not a probability between 0 and 1"
    require(0 < coverage < 1, "coverage", cause, "write 95 % as 0.95")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Place a refusal within one part of the problem."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{place}.{error.place}".strip("."), error.cause, error.remedy) from None
