"""The series and anova kinds, by ``suncal.datasets``."""

from typing import Any

import numpy as np
from suncal.datasets import dataset
from suncal.datasets.dataset_model import DataSetSummary

from gumcheck.adapters import Unsupported
from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import answers


def series(request: Table) -> dict[str, Answer]:
    _require_analytic(request)
    data = np.array(request["problem"]["data"])
    group = dataset.group_stats([data])
    results = {
        "mean": group.means[0],
        "sd": group.std_devs[0],
        "u": group.std_errs[0],
        "dof": group.degfs[0],
    }
    if "autocorrelation" in request["quantities"]:
        results["autocorrelation"] = dataset.autocorrelation(data)[1]
    return answers(request, results.get)


def anova(request: Table) -> dict[str, Answer]:
    _require_analytic(request)
    problem = request["problem"]
    results = _of_groups(problem) if "groups" in problem else _of_summaries(problem)
    return answers(request, results.get)


def _of_groups(problem: Table) -> dict[str, Answer]:
    """Analyse the groups, padded with NaN as suncal takes those of unequal size."""
    longest = max(map(len, problem["groups"]))
    data = np.array([[*g, *[np.nan] * (longest - len(g))] for g in problem["groups"]])
    test = dataset.anova(data, conf=read.coverage(problem))
    return _analysis(dataset.group_stats(data), dataset.pooled_stats(data), test)


def _of_summaries(problem: Table) -> dict[str, Answer]:
    counts = [problem["count"]] * len(problem["means"])
    result = DataSetSummary(problem["means"], problem["sds"], counts).calculate()
    results = _analysis(result.groups, result.pooled, result.anova)
    if read.coverage(problem) != 0.95:
        results["F_critical"] = Unsupported("summarised groups are tested at 95 % only")
    if not result.uncertainty.reprod_significant:
        results["u_pooled"] = result.uncertainty.stderr
        results["dof_pooled"] = result.uncertainty.stderr_degf
    return results


def _analysis(groups: Any, pooled: Any, test: Any) -> dict[str, Answer]:
    return {
        "mean": pooled.mean,
        "sd_means": pooled.reproducibility,
        "sd_within": pooled.repeatability,
        "u": dataset.group_stats([groups.means]).std_errs[0],
        "F": test.f,
        "F_critical": test.fcrit,
        "p_value": test.p,
        "dof_between": test.degf_msbet,
        "dof_within": test.degf_mswit,
    }


def _require_analytic(request: Table) -> None:
    if read.is_simulated(request):
        raise Unsupported("data sets are not resampled")
