"""``gumcheck qualify``."""

import secrets
import signal
from pathlib import Path

from gumcheck.cli import output
from gumcheck.cli.console import progress, say_all
from gumcheck.comparing import changes
from gumcheck.fresh import generated, varied
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.qualifying.handshake import check_handshake
from gumcheck.qualifying.questions import Plan
from gumcheck.qualifying.run import qualify as run_qualification
from gumcheck.qualifying.tool import choose_tool
from gumcheck.record import store
from gumcheck.rendering import terminal


def qualify(
    cases: tuple[str, ...],
    adapter: str | None,
    command: str | None,
    python: str | None,
    timeout: float,
    handshake: bool,
    digits: int | None,
    baseline: Path | None,
    out: Path | None,
    formats: frozenset[str] | None,
    fresh: int,
    seed: int | None,
    trials: int | None,
    workers: int | None,
) -> int:
    # A CI runner stops a job with SIGTERM; as an interrupt, it takes the tool's processes along.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with choose_tool(adapter, command, python, timeout) as tool:
        if handshake:
            works, lines = check_handshake(tool)
            say_all(lines)
            return 0 if works else 1
        # Problems from a known seed could be remembered too, so fresh ones get a new seed.
        seed = (secrets.randbelow(10**9) if fresh else 1) if seed is None else seed
        loaded = load_cases(select(cases))
        loaded += list(varied(loaded, fresh, seed) if cases else generated(fresh, seed))
        earlier = changes.read_outcomes(baseline) if baseline else None
        if earlier:
            earlier.require_overlap("qualify", [case.file.id for case in loaded])
        store.check_writable(out or output.REPORTS)
        with progress(len(loaded) + 1) as advance:
            record = run_qualification(
                tool, loaded, Plan(seed, digits, trials, workers, fresh), advance
            )
    complete = output.write(record, store.to_json(record), out or output.new_folder(), formats)
    say_all(terminal.run_summary(record))
    if earlier is None:
        return output.exit_code(record, complete)
    difference = changes.between(earlier, changes.outcomes_of(record))
    say_all(terminal.difference(difference))
    return 0 if complete and not difference.worse else 1
