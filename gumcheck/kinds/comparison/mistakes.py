"""Mistakes in evaluating a comparison."""

import math

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from gumcheck.kinds.comparison import PROBLEM
from refimpl.arrays import Array
from refimpl.comparison.robust import step

FAULTS = Faults()


def _results(data: Data) -> tuple[Array, Array]:
    """Return the values and uncertainties of those in the mean; a ValueError if there are none."""
    problem = PROBLEM.model_validate(data)
    problem.require_possible()
    x, u = np.array([problem.values, problem.standard], dtype=float)[:, problem.included]
    return x, u


def _mean(name: str, x: Array, weights: Array) -> dict[str, float]:
    return {f"{name}.estimate": weights @ x / weights.sum(), f"{name}.u": weights.sum() ** -0.5}


@FAULTS.miscomputed("comparison", "Cox (2002), procedure A", "trap-comparison-own-part")
def weights_not_squared(data: Data) -> Values:
    """The results are weighted by 1/u.
    Weight them by 1/u²."""
    x, u = _results(data)
    return {"weighted.estimate": np.average(x, weights=1 / u)}


@FAULTS.miscomputed("comparison", "Cox (2002), procedure A", "trap-comparison-consistent")
def mean_rescaled_by_birge(data: Data) -> Values | None:
    """The weighted mean's uncertainty is multiplied by the Birge ratio, even where that is below 1.
    It is (Σ1/u²)^−½, whatever the scatter."""
    right = correct_results("comparison", data)
    return {"weighted.u": right["weighted.u"] * right["birge"]} if "birge" in right else None


@FAULTS.miscomputed("comparison", "DerSimonian and Laird (1986)", "trap-comparison-consistent")
def negative_tau_squared(data: Data) -> Values:
    """A negative estimate of τ² is used, so consistent results get too small an uncertainty.
    Set τ² to zero where χ² is below n − 1."""
    x, u = _results(data)
    w = u**-2.0
    excess = w @ (x - np.average(x, weights=w)) ** 2 - (x.size - 1)
    return _mean("dl", x, 1 / (u * u + excess / (w.sum() - w @ w / w.sum()))) if excess < 0 else {}


@FAULTS.miscomputed("comparison", "Paule and Mandel (1982)", "trap-comparison-small-units")
def paule_mandel_one_step(data: Data) -> Values | None:
    """The DerSimonian–Laird estimate is given as Paule–Mandel's.
    Iterate until χ² equals n − 1, with a relative criterion for stopping."""
    right = correct_results("comparison", data)
    return {f"pm.{key}": right.get(f"dl.{key}") for key in ("estimate", "u", "tau")}


@FAULTS.miscomputed("comparison", "Cox (2002), procedure A", "trap-comparison-offset", True)
def one_pass_chi_squared(data: Data) -> Values:
    """χ² is computed as Σw·x² − (Σw·x)²/Σw.
    Subtract the mean first."""
    x, u = _results(data)
    w = u**-2.0
    return {"chi2": w @ x**2 - (w @ x) ** 2 / w.sum()}


@FAULTS.miscomputed("comparison", "Cox (2002), procedure A", "trap-comparison-own-part")
def own_part_ignored(data: Data) -> Values:
    """A result is taken as independent of a mean that it is part of, so En comes out too small.
    Subtract the mean's variance from the result's."""
    problem, right = PROBLEM.model_validate(data), correct_results("comparison", data)
    wrong: dict[str, float] = {}
    for i in range(len(problem.values)) if problem.estimator in ("weighted", "dl", "pm") else ():
        if problem.included[i]:
            ratio = math.sqrt(1 + 2 * (right["reference.u"] / right[f"lab{i}.u_d"]) ** 2)
            powers = {"u_d": 1, "U_d": 1, "en": -1, "zeta": -1}
            wrong |= {f"lab{i}.{k}": right[f"lab{i}.{k}"] * ratio**p for k, p in powers.items()}
    return wrong


@FAULTS.misread("comparison", "Cox (2002), procedure A", "trap-comparison-excluded")
def exclusion_ignored(data: Data) -> None:
    """A result that was to be left out is still in the reference value.
    Leave it out of the mean, and add the mean's variance to its own."""
    data.pop("excluded", None)


@FAULTS.miscomputed("comparison", "ISO 13528 9.7", "iso13528-e4-scores")
def en_from_zeta(data: Data) -> Values:
    """En is taken as half of ζ, whatever coverage factor the participant used.
    Use each expanded uncertainty as it was reported."""
    right = correct_results("comparison", data)
    labs = (f"lab{index}" for index in range(len(data["values"])))
    return {f"{lab}.en": right[f"{lab}.zeta"] / 2 for lab in labs if f"{lab}.zeta" in right}


@FAULTS.miscomputed("comparison", "ISO 13528 C.2.2", "iso13528-e3-algorithm-a")
def mad_unscaled(data: Data) -> Values:
    """The median absolute deviation is used as a standard deviation.
    Multiply it by 1.483."""
    x = np.array(data["values"], dtype=float)
    return {"made": float(np.median(np.abs(x - np.median(x))))}


@FAULTS.miscomputed("comparison", "ISO 13528 C.3.1", "iso13528-e3-algorithm-a")
def algorithm_a_one_step(data: Data) -> Values | None:
    """Algorithm A stops after its first step.
    Repeat it, each time on the original results, until nothing changes."""
    right = correct_results("comparison", data)
    if "algorithm_a.sd" not in right or "excluded" in data:
        return None
    x, factors = np.array(data["values"], dtype=float), data.get("robust_factors", "iso")
    centre, sd = map(float, step(x, right["median.estimate"], right["made"], factors))
    u = 1.25 * sd / math.sqrt(x.size)
    return {"algorithm_a.estimate": centre, "algorithm_a.sd": sd, "algorithm_a.u": u}


@FAULTS.miscomputed("comparison", "ISO 13528 C.3.1", "trap-comparison-tied")
def tied_results_averaged(data: Data) -> Values | None:
    """Where over half of the results are equal, they are scored against their arithmetic mean.
    Outliers pull that mean. Score them against the median, with the given σ."""
    if not PROBLEM.model_validate(data).is_tied:
        return None
    mean = correct_results("comparison", data)["mean.estimate"]
    wrong = {"reference.estimate": mean}
    for index, value in enumerate(data["values"]):
        wrong |= {f"lab{index}.d": value - mean, f"lab{index}.z": (value - mean) / data["sigma_pt"]}
    return wrong
