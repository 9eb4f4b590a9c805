"""How often a correct implementation fails a whole run: false_alarms.py [SEEDS [TRIALS [FIRST]]].

Every bundled case is simulated once for each seed. That run is judged as `validate` would judge it.
It is also graded as a tool's answers, against the tolerances that the previous seed's run gives,
just as `qualify` measures them on a simulation that is independent of the tool's.
"""

import sys
from collections import defaultdict

import numpy as np
from scipy import stats

from gumcheck.grading import tolerances
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import question_of
from gumcheck.grading.records import build_record
from gumcheck.kinds.model import monte_carlo
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.record.protocol import Answer
from gumcheck.solving.case import solve_case


def remember_references():
    """Cache each model's references, which take most of the time and do not depend on the seed."""
    compute, known = monte_carlo.reference, {}

    def remembered(model, *others):
        key = repr(model)
        return known[key] if key in known else known.setdefault(key, compute(model, *others))

    monte_carlo.reference = remembered


def as_a_tool(runs, earlier, seed):
    questions = [question_of(r, r.case.text.data["problem"], "monte-carlo", seed) for r in earlier]
    z = tolerances.multiple(sum(len(question.asked) for question in questions))
    for run, question in zip(runs, questions, strict=True):
        if question.asked:
            for check in grade(question, Answer(id="", results=run.results.monte_carlo), None, z):
                yield run.case.file.id, check


def describe(name, scores):
    z = np.array(scores)
    beyond = ", ".join(f"{np.mean(abs(z) > k):.2g} ({2 * stats.norm.sf(k):.2g})" for k in (2, 3, 4))
    print(
        f"{name}: {z.size} values, mean {z.mean():.3f}, sd {z.std():.3f}, most {abs(z).max():.2f}"
    )
    print(f"  share beyond 2, 3 and 4 (normal): {beyond}")


def main(seeds=300, trials=50_000, first=1):
    remember_references()
    cases, scores, alarms = load_cases(select([])), defaultdict(list), defaultdict(set)
    earlier = [solve_case(case, first - 1, trials, workers=1) for case in cases]
    for seed in range(first, first + seeds):
        runs = [solve_case(case, seed, trials, workers=1) for case in cases]
        validated = [(c.id, check) for c in build_record(runs, seed).cases for check in c.checks]
        qualified = list(as_a_tool(runs, earlier, seed))
        for command, checks in (("validate", validated), ("qualify", qualified)):
            for case, check in checks:
                if check.status != "pass" if command == "qualify" else check.status == "fail":
                    alarms[command].add(seed)
                    print(f"seed {seed}, {command}: {case} {check.quantity} {check.status}")
        for _, check in qualified:
            if check.comparisons and "lattice" not in check.comparisons[0].basis:
                group = "shortest ends" if "shortest" in check.quantity else "all other figures"
                scores[group].append((check.reported - check.reference) / check.standard_error)
        earlier = runs
        print(f"seed {seed} done", file=sys.stderr, flush=True)
    for command in ("validate", "qualify"):
        print(f"{command}: {len(alarms[command])} false alarms in {seeds} runs of {trials} trials")
    for name, values in scores.items():
        describe(name, values)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
