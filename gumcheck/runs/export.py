"""Write an answer sheet."""

from collections.abc import Sequence
from pathlib import Path

from gumcheck.evidence.store import check_writable
from gumcheck.files.encoding import create
from gumcheck.files.errors import bad_input
from gumcheck.grading.answers.questions import Question, build_question
from gumcheck.kinds import TAKES
from gumcheck.loading.cases import Case
from gumcheck.progress import Watcher
from gumcheck.record.schema import METHODS, Method
from gumcheck.runs.cases import load
from gumcheck.runs.examiners.base import task_of
from gumcheck.solving.fresh import default_seed, with_fresh
from gumcheck.solving.plan import Plan
from gumcheck.solving.reuse import keeping_solutions
from gumcheck.tools.answer_sheet.export import FORMATS, written
from gumcheck.tools.answer_sheet.key import Key, problem_of


@keeping_solutions()
def export(
    watcher: Watcher,
    cases: tuple[str, ...],
    out: Path | None,
    form: str | None,
    monte_carlo: bool,
    fresh: int,
    seed: int | None,
    trials: int | None,
    takes: str = "",
) -> None:
    path, form = _target(out, form)
    words = _taken(takes)
    seed = default_seed(fresh) if seed is None else seed
    plan = Plan(seed, trials=trials, fresh=fresh)
    loaded = with_fresh(load(cases, watcher) if cases else [], fresh, seed)
    questions: list[list[Question]] = []
    with watcher.progress(len(loaded)) as advance:
        for index, case in enumerate(loaded):
            advance(index, case.file.id, 0.0)
            if of_case := questions_of(case, METHODS if monte_carlo else ["analytic"], plan, words):
                questions.append(of_case)
    if not questions:
        raise bad_input("", "", "these cases have no analytic result", "add --monte-carlo")
    asked = [question for of_case in questions for question in of_case]
    lacking = ",".join(sorted({word for question in asked for word in question.lacking}))
    remedy = f"if the software takes that, add --takes {','.join([*words, lacking])}"
    if not (shown := [question for question in asked if not question.lacking]):
        raise bad_input("", "", f"every one of these problems needs some of: {lacking}", remedy)
    create(path, sheet(questions, plan, form, words))
    problems = len({question.run.case.file.id for question in shown})
    cells = sum(len(question.request.quantities) for question in shown)
    lines = [f"Wrote {path}: {problems} problem(s), {cells} answer(s) to fill in."]
    if lacking:
        lines.append(f"What needs {lacking} is left out, and will count as unsupported; {remedy}.")
    watcher.tell(lines)


def questions_of(
    case: Case, methods: Sequence[Method], plan: Plan, takes: Sequence[str] = ()
) -> list[Question]:
    data = case.text.data["problem"]
    questions = (build_question(case, data, method, {}, plan, takes=takes) for method in methods)
    return [question for question in questions if question.request.quantities]


def sheet(
    questions: Sequence[Sequence[Question]], plan: Plan, form: str, takes: Sequence[str] = ()
) -> bytes:
    """Write a sheet. A question that is withheld is in the key alone, to count as unsupported."""
    key = Key(
        format=1,
        seed=plan.seed,
        fresh=plan.fresh,
        trials=plan.trials,
        takes=list(takes),
        problems=[problem_of([task_of(q) for q in of_case]) for of_case in questions],
    )
    shown = ([task_of(q) for q in of_case if not q.lacking] for of_case in questions)
    return written([tasks for tasks in shown if tasks], key, form)


def _taken(text: str) -> list[str]:
    words = text.replace(",", " ").lower().split()
    for word in words:
        if word not in TAKES:
            raise bad_input("", "--takes", f"'{word}' is not known", f"use: {','.join(TAKES)}")
    return words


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
