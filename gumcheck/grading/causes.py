"""Group a tool's failures by their cause, for the terminal, the pages and JUnit alike."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from gumcheck.record.schema import WRONG, Case, Check, Mistake

Symptom = Literal["wrong", "refused", "answered", "error", "timeout", "not-run"]
_SYMPTOMS = get_args(Symptom)


@dataclass(frozen=True)
class Cause:
    """The checks that went wrong for one reason. ``id`` is a mistake's, or else a symptom."""

    id: str
    mistake: Mistake | None
    checks: list[tuple[Case, Check]]

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(case.id for case, _ in self.checks))


def causes(cases: Sequence[Case], mistakes: Mapping[str, Mistake]) -> list[Cause]:
    """Count each check once, for the mistake that explains it best; the commonest come first."""
    groups: dict[str, list[tuple[Case, Check]]] = defaultdict(list)
    for case in cases:
        for check in (check for check in case.checks if check.status in WRONG):
            named = (name for name in check.diagnosis if name in mistakes)
            groups[next(named, _symptom(case, check))].append((case, check))
    order = sorted(
        groups, key=lambda n: (_SYMPTOMS.index(n) if n in _SYMPTOMS else -1, -len(groups[n]))
    )
    return [Cause(name, mistakes.get(name), groups[name]) for name in order]


def _symptom(case: Case, check: Check) -> str:
    if check.status != "fail":
        return check.status
    if case.invalid:
        return "answered"
    return "refused" if check.reported is None else "wrong"
