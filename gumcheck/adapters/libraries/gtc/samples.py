"""The series and anova kinds, by ``type_a``."""

from GTC import type_a

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table
from gumcheck.adapters.libraries.answering import answers
from gumcheck.adapters.libraries.gtc.checks import checked


def series(request: Table) -> dict[str, Answer]:
    data = request["problem"]["data"]
    with checked():
        mean = type_a.estimate(data)
    results = {"mean": mean.x, "sd": type_a.standard_deviation(data), "u": mean.u}
    return answers(request, (results | {"dof": mean.df}).get)


def anova(request: Table) -> dict[str, Answer]:
    """Answer only what follows from taking the groups' means as a sample (JCGM 100 H.5.2.6)."""
    means = _means(request["problem"])
    with checked():
        mean = type_a.estimate(means)
    results: dict[str, Answer] = {"mean": mean.x, "u": mean.u, "dof_between": mean.df}
    results["sd_means"] = type_a.standard_deviation(means)
    return answers(request, lambda name: results.get(name, Unsupported("no analysis of variance")))


def _means(problem: Table) -> list[float]:
    if "groups" in problem:
        sizes = [len(group) for group in problem["groups"]]
        if min(sizes) > 0 and max(sizes) > 1:
            return [type_a.mean(group) for group in problem["groups"]]
    elif problem["count"] > 1 and min(problem["sds"]) >= 0:
        return list(problem["means"])
    raise Unsupported("the library sees the means alone, not the spread within the groups")
