"""How small a bias in a simulated u fails a run: smallest_bias.py [SEEDS [TRIALS]].

The tolerances are those of a whole run. A correct simulation's u is multiplied by 1 ± bias, and
nothing else is changed. Only the five cases with the sharpest check of u are simulated for each
seed, so a whole run detects at least this much.
"""

import sys

from gumcheck.grading import tolerances
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import build_question
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.record.protocol import Answer
from gumcheck.solving.case import solve_case
from gumcheck.solving.plan import Plan

BIASES = (0, 0.0005, 0.001, 0.0015, 0.002, 0.0025, 0.003, 0.005, 0.01)


def checks_of_u(question, values, factor, z):
    biased = {name: value and value * factor for name, value in values.items()}
    checks = grade(question, Answer(id="", results=biased), None, z)
    return [check for check in checks if check.quantity.split(".")[-1] == "u"]


def sharpness(question, z):
    checks = checks_of_u(question, question.run.results.monte_carlo, 1, z)
    return min((c.tolerance / c.reference for c in checks if c.reference), default=1)


def main(seeds=100, trials=None):
    plan = Plan(trials=trials)
    cases = load_cases(select([]))
    questions = [build_question(c, c.text.data["problem"], "monte-carlo", {}, plan) for c in cases]
    z = tolerances.multiple(sum(len(question.asked) for question in questions))
    sharpest = sorted((q for q in questions if q.asked), key=lambda q: sharpness(q, z))[:5]
    print(f"z = {z:.2f}")
    for question in sharpest:
        print(f"{question.run.case.file.id}: ±{sharpness(question, z):.3%}")
    runs = [
        [solve_case(q.run.case, seed, trials).results.monte_carlo for q in sharpest]
        for seed in range(2, 2 + seeds)
    ]
    for bias in BIASES:
        caught = sum(
            any(
                check.status == "fail"
                for question, values in zip(sharpest, run, strict=True)
                for check in checks_of_u(question, values, 1 + (-1) ** number * bias, z)
            )
            for number, run in enumerate(runs)
        )
        print(f"a bias of {bias:.2%} fails {caught} of {seeds} runs")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
