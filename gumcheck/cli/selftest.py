"""``gumcheck selftest``."""

import json
from collections.abc import Iterator, Sequence

from gumcheck.cli.cases import load
from gumcheck.cli.console import progress, say, say_all
from gumcheck.faults import CATALOGUE
from gumcheck.faults.selftest import Outcome
from gumcheck.faults.selftest import selftest as plant_all
from gumcheck.loading.selection import select
from gumcheck.qualifying.questions import Plan


def selftest(
    cases: tuple[str, ...], as_json: bool, digits: int | None, seed: int, trials: int
) -> int:
    loaded = load(select(cases))
    with progress(len(loaded) + len(CATALOGUE)) as advance:
        outcomes = plant_all(loaded, Plan(seed, digits, trials), advance)
    if as_json:
        say(json.dumps({"faults": [_as_json(outcome) for outcome in outcomes]}, indent=1))
    else:
        say_all(_lines(outcomes))
    return 0 if all(outcome.cases for outcome in outcomes) else 1


def _as_json(outcome: Outcome) -> dict[str, object]:
    fault = outcome.fault
    return {
        "id": fault.id,
        "caught": bool(outcome.cases),
        "cases": outcome.cases,
        "kind": fault.kind,
        "title": fault.title,
        "clause": fault.clause,
        "fix": fault.fix,
        "failed_checks": outcome.failures,
        "named_first": outcome.named_first,
        "diagnosed_as": outcome.most_named,
    }


def _lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    width = max(len(outcome.fault.id) for outcome in outcomes)
    for outcome in outcomes:
        state = f"caught by {len(outcome.cases):3}" if outcome.cases else "NOT CAUGHT   "
        other = outcome.cases and outcome.most_named != outcome.fault.id
        named = f" (diagnosed as {outcome.most_named or 'nothing'})" if other else ""
        yield f"{state}  {outcome.fault.id:{width}}  {outcome.fault.title}{named}"
    caught = [outcome for outcome in outcomes if outcome.cases]
    right = sum(outcome.most_named == outcome.fault.id for outcome in caught)
    named_first, failures = (
        sum(getattr(o, key) for o in caught) for key in ("named_first", "failures")
    )
    yield (
        f"The true mistake is named first for {right} of {len(caught)} mistakes, "
        f"and in {named_first} of {failures} failed checks."
    )
    verdict = "PASS" if len(caught) == len(outcomes) else "FAIL"
    yield f"{verdict}: {len(caught)} of {len(outcomes)} mistakes are caught."
