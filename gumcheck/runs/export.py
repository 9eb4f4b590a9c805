"""Write an answer sheet."""

from pathlib import Path

from gumcheck.evidence.store import check_writable
from gumcheck.files.encoding import create
from gumcheck.files.errors import bad_input
from gumcheck.files.watcher import Watcher
from gumcheck.grading.answers.questions import Plan, Question
from gumcheck.loading.fresh import default_seed, with_fresh
from gumcheck.record.schema import METHODS
from gumcheck.runs.cases import load
from gumcheck.tools.sheet.export import FORMATS, questions_of, sheet


def export(
    watcher: Watcher,
    cases: tuple[str, ...],
    out: Path | None,
    form: str | None,
    monte_carlo: bool,
    fresh: int,
    seed: int | None,
    trials: int | None,
) -> None:
    path, form = _target(out, form)
    seed = default_seed(fresh) if seed is None else seed
    plan = Plan(seed, trials=trials, fresh=fresh)
    loaded = with_fresh(load(cases, watcher) if cases else [], fresh, seed)
    questions: list[list[Question]] = []
    with watcher.progress(len(loaded)) as advance:
        for index, case in enumerate(loaded):
            advance(index, case.file.id, 0.0)
            if some := questions_of(case, METHODS if monte_carlo else ["analytic"], plan):
                questions.append(some)
    if not questions:
        raise bad_input("", "", "these cases have no analytic result", "add --monte-carlo")
    create(path, sheet(questions, plan, form))
    cells = sum(len(question.request.quantities) for some in questions for question in some)
    watcher.tell([f"Wrote {path}: {len(questions)} problem(s), {cells} answer(s) to fill in."])


def _target(out: Path | None, form: str | None) -> tuple[Path, str]:
    suffix = out.suffix.lower()[1:] if out else ""
    if out is None or out.is_dir() or not suffix:
        form = form or FORMATS[0]
        out = (out or Path()) / f"answers.{form}"
    elif suffix not in FORMATS or form not in (None, suffix):
        remedy = f"end its name with .{form}" if form else "end its name with .xlsx, .csv or .json"
        raise bad_input(out, "", "its name does not fit the format", remedy)
    if out.exists():
        raise bad_input(out, "", "it exists, and may hold answers", "choose another --out")
    check_writable(out.parent)
    return out, form or suffix
