"""What the commands do, as functions. Each returns a record, and raises InputError on bad input.

Nothing is printed, and nothing is written unless ``out`` names a folder.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from gumcheck.adapters import Adapter
from gumcheck.evidence import store
from gumcheck.evidence.laboratory import read_lab
from gumcheck.files.errors import InputError as InputError
from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.resources import FORMATS
from gumcheck.progress import Watcher
from gumcheck.record.schema import Command
from gumcheck.record.schema import Record as Record
from gumcheck.runs import evaluate as evaluating
from gumcheck.runs import qualify as qualifying
from gumcheck.runs import validate as validating
from gumcheck.runs.cases import load, load_one
from gumcheck.runs.output import Output, Unwritten
from gumcheck.runs.report import of_a_tool
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.tool import DEFAULT_TIMEOUT
from gumcheck.tools.selection import ToolSelection
from refimpl.montecarlo.engine import MIN_TRIALS

if TYPE_CHECKING:
    from pandas import DataFrame

File = str | PathLike[str]
OneCase = File | Mapping[str, Any]
Cases = OneCase | Iterable[OneCase] | None

_FEWEST_TRIALS, _MOST_TRIALS = 10**5, 10**9


class Written(TypedDict, total=False):
    """The options --out, --format, --lab and --brief."""

    out: File | None
    formats: str | Iterable[str] | None
    lab: File | None
    brief: bool


def validate(
    cases: Cases = None,
    *,
    trials: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    **written: Unpack[Written],
) -> Record:
    """Check analytic against Monte Carlo against published values.

    ``cases`` are ids, globs, files, folders or mappings; None means every bundled case.

    >>> record = validate("gum-h5-anova", trials=100_000)
    >>> record.verdict
    'pass'
    >>> record.to_frame().set_index("quantity").loc["mean", "status"]
    'reproduced'
    """
    plan, output = _plan(seed, trials, workers), _output("validate", **written)
    return validating.validate(load(_given(cases), output.watcher), plan, output).record


def evaluate(
    case: OneCase,
    *,
    trials: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    **written: Unpack[Written],
) -> Record:
    """Compute one problem's statement, budget and results. With ``trials=0`` none is simulated.

    >>> import numpy as np
    >>> record = evaluate({"kind": "series", "problem": {"data": np.array([1.0, 2.0, 3.0])}})
    >>> record.cases[0].statements
    [Stated(name='Mean', estimate=2.0, low=-0.5, high=4.5)]
    """
    plan = _plan(seed, trials, workers, fewest=MIN_TRIALS if trials else 0)
    output = _output("evaluate", **written)
    loaded = load_one(_given([case])[0], output.watcher)
    evaluation = evaluating.evaluate(loaded, plan, output.watcher, output.lab)
    return output.file(evaluation.record, [loaded]).record


def qualify(
    first: Cases | Adapter | type[Adapter] = None,
    /,
    cases: Cases = None,
    *,
    adapter: str | Adapter | type[Adapter] | None = None,
    command: str | None = None,
    answers: File | None = None,
    workbook: File | None = None,
    map: File | None = None,
    engine: str | None = None,
    python: File | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    digits: int | None = None,
    baseline: File | None = None,
    fresh: int = 0,
    trials: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **written: Unpack[Written],
) -> Record:
    """Grade a tool: ``qualify(adapter, cases)``, or ``qualify(cases, command=…)`` and the like.

    An adapter is a name, which runs in a process of its own, or an object, which runs in this one.

    >>> class Lazy:
    ...     name, version, kinds, methods = "Lazy", "1", ["series"], ["analytic"]
    ...     def solve(self, request):
    ...         return {"mean": request["problem"]["data"][0]}
    >>> qualify(Lazy(), "basics-series").verdict
    'fail'
    >>> qualify("basics-series", adapter="reference", trials=100_000).verdict
    'pass'
    """
    leading: Any = first
    if all(tool is None for tool in (adapter, command, answers, workbook)):
        adapter = leading
    elif leading is not None and cases is not None:
        raise bad_input("", "", "the cases, or the tool, are given twice", "give each once")
    elif cases is None:
        cases = leading
    paths = _path(answers), _path(workbook), _path(map)
    selection = ToolSelection(
        adapter, command, *paths, fspath(python) if python else None, timeout=timeout, engine=engine
    )
    _whole("fresh", fresh, 0, 10_000)
    used = qualifying.seed_for(seed, fresh, _path(baseline))
    plan, output = _plan(used, trials, workers, digits, fresh), _output("qualify", **written)
    named = [] if cases is None else load(_given(cases), output.watcher)
    with selection.opened(named, seed=seed, fresh=fresh or None, trials=trials) as tool:
        return qualifying.qualify(tool, named, plan, output, _path(baseline)).record


def audit(workbook: File, *, seed: int = 1, **written: Unpack[Written]) -> Record:
    """Find and check every budget in a workbook. ``record.audit`` has what was found."""
    from gumcheck.runs.audit import audit_workbook

    seed, output = _whole("seed", seed, 0, 2**63 - 1), _output("audit", **written)
    return audit_workbook(Path(workbook), seed, output.watcher).file(output).record


def read_record(path: File) -> Record:
    """Read a stored ``record.json``, given that or its folder.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     made = validate("basics-series", trials=100_000, out=folder, formats="json")
    ...     read_record(folder) == made
    True
    """
    return store.read_record(store.record_in(Path(path)))


def compare(records: Iterable[Record | File]) -> "DataFrame":
    """Put several qualifications side by side: a row for each tool and feature.

    >>> record = qualify("reference", "basics-series", trials=100_000)
    >>> sorted(set(compare([record])["outcome"]))
    ['pass']
    """
    from gumcheck.rendering.frames import comparison

    loaded = (run if isinstance(run, Record) else read_record(run) for run in records)
    return comparison([of_a_tool(run, f"records[{i}]") for i, run in enumerate(loaded)])


def _given(cases: Cases) -> list[str | Mapping[str, Any]]:
    """List the cases. An empty list is refused: it must not be taken for the whole suite."""
    if cases is None:
        return []
    several = isinstance(cases, Iterable) and not isinstance(cases, str | Mapping)
    listed: list[Any] = list(cases) if several else [cases]  # type: ignore[arg-type]
    if not listed or not all(isinstance(case, str | PathLike | Mapping) for case in listed):
        remedy = "give ids, files or mappings; None means every bundled case"
        raise bad_input("cases", "", "it holds no case, or something that is none", remedy)
    return [case if isinstance(case, Mapping) else fspath(case) for case in listed]


def _plan(
    seed: int,
    trials: int | None,
    workers: int | None,
    digits: int | None = None,
    fresh: int = 0,
    fewest: int = _FEWEST_TRIALS,
) -> Plan:
    return Plan(
        _whole("seed", seed, 0, 2**63 - 1),
        None if digits is None else _whole("digits", digits, 1, 15),
        None if trials is None else _whole("trials", trials, fewest, _MOST_TRIALS),
        None if workers is None else _whole("workers", workers, 1, 256),
        int(fresh),
    )


def _whole(name: str, value: Any, low: int, high: int) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not (is_whole and low <= int(value) <= high):
        raise bad_input(name, "", f"it is {value!r}", f"give a whole number from {low} to {high}")
    return int(value)


def _output(
    command: Command,
    out: File | None = None,
    formats: str | Iterable[str] | None = None,
    lab: File | None = None,
    brief: bool = False,
) -> Output:
    words = formats.split(",") if isinstance(formats, str) else formats or ()
    chosen = frozenset(word.strip().lower() for word in words)
    for word in sorted(chosen - set(FORMATS)):
        raise bad_input("formats", "", f"'{word}' is not a format", nearest(word, FORMATS))
    if out is not None:
        return Output.checked(Watcher(), command, Path(out), chosen or None, brief, _path(lab))
    if chosen or brief:
        raise bad_input("out", "", "'formats' and 'brief' need it", "name a folder")
    return Unwritten(Watcher(), None, None, lab=read_lab(Path(lab)) if lab else None)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)
