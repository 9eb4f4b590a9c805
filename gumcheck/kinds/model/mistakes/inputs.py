"""Mistakes in turning what is stated about an input into a distribution."""

import math
import statistics

from gumcheck.files.tables import Data
from gumcheck.kinds.model.mistakes.base import ModelFaults

FAULTS = ModelFaults()


def _scale_width(stated: Data, distribution: str | None, factor: float) -> None:
    if distribution not in (None, stated["distribution"]):
        return
    if "low" in stated and (point := stated.get("mode", stated.get("value"))) is not None:
        stated |= {end: point + (stated[end] - point) * factor for end in ("low", "high")}
    elif "low" in stated:
        low, high = stated.pop("low"), stated.pop("high")
        stated |= {"value": (low + high) / 2, "half_width": (high - low) / 2}
    if "half_width" in stated:
        stated["half_width"] *= factor


def _rename(stated: Data, old: str, new: str, *dropped: str) -> None:
    if stated["distribution"] == old:
        stated["distribution"] = new
        for key in dropped:
            stated.pop(key, None)


def _stretch_observations(stated: Data, factor: float) -> None:
    mean = statistics.fmean(stated["data"])
    stated["data"] = [mean + (value - mean) * factor for value in stated["data"]]


@FAULTS.of_each_input("JCGM 100 4.3.7", "trap-model-rectangular")
def half_width_as_u(stated: Data) -> None:
    """The half-width of a rectangular distribution is taken as its standard uncertainty.
    Divide it by √3."""
    _scale_width(stated, "rectangular", math.sqrt(3))


@FAULTS.of_each_input("JCGM 100 4.3.7", "trap-model-rectangular")
def half_width_as_width(stated: Data) -> None:
    """The half-width of a rectangular distribution is divided by √12.
    √12 goes with the whole width; divide the half-width by √3."""
    if "half_width" in stated:
        _scale_width(stated, "rectangular", 0.5)


@FAULTS.of_each_input("JCGM 100 4.3.7", "trap-model-rectangular-limits")
def width_as_half_width(stated: Data) -> None:
    """The distance between two limits is taken as the half-width.
    The half-width is (high − low)/2."""
    if "low" in stated:
        _scale_width(stated, None, 2)


@FAULTS.of_each_input("JCGM 100 4.3.9", "trap-model-triangular")
def triangular_as_rectangular(stated: Data) -> None:
    """A triangular distribution is treated as rectangular.
    Its standard deviation is a/√6."""
    _rename(stated, "triangular", "rectangular", "mode")


@FAULTS.of_each_input("JCGM 101 6.4.6", "trap-model-arcsine")
def arcsine_as_rectangular(stated: Data) -> None:
    """An arcsine distribution is treated as rectangular.
    Its standard deviation is a/√2."""
    _rename(stated, "arcsine", "rectangular")


@FAULTS.of_each_input("JCGM 101 6.4.6", "trap-model-arcsine")
def arcsine_halved(stated: Data) -> None:
    """An arcsine distribution's half-width is put into the formula for its whole width.
    The variance is (high − low)²/8, which is a²/2."""
    _scale_width(stated, "arcsine", 0.5)


@FAULTS.of_each_input("JCGM 100 4.3.9", "trap-model-trapezoidal")
def trapezoid_as_triangle(stated: Data) -> None:
    """The flat top of a trapezoidal distribution is ignored.
    Its variance is a²(1 + β²)/6."""
    _rename(stated, "trapezoidal", "triangular", "beta")


@FAULTS.of_each_input("JCGM 101 6.4.3", "trap-model-curvilinear")
def inexact_limits_ignored(stated: Data) -> None:
    """The doubt about a rectangular distribution's limits is ignored.
    Limits known to ±d add d²/9 to the variance."""
    _rename(stated, "curvilinear_trapezoid", "rectangular", "limit_half_width")


@FAULTS.of_each_input("JCGM 100 4.3.3", "trap-model-certificate")
def expanded_as_standard(stated: Data) -> None:
    """An expanded uncertainty is taken as a standard one.
    Divide it by the certificate's coverage factor."""
    if "k" in stated:
        stated["k"] = 1


@FAULTS.of_each_input("JCGM 100 4.3.3", "trap-model-certificate")
def certificate_k_assumed(stated: Data) -> None:
    """An expanded uncertainty is halved, whatever its coverage factor.
    Use the factor that the certificate states."""
    if "k" in stated:
        stated["k"] = 2


@FAULTS.of_each_input("JCGM 100 4.2.2", "trap-model-observations")
def n_for_n_minus_1(stated: Data) -> None:
    """The variance of observations is divided by n.
    Divide by n − 1. In numpy that is ddof=1, and in a spreadsheet STDEV.S."""
    if stated["distribution"] == "observations":
        _stretch_observations(stated, math.sqrt(1 - 1 / len(stated["data"])))


@FAULTS.of_each_input("JCGM 100 4.2.3", "trap-model-observations")
def sd_for_sd_of_mean(stated: Data) -> None:
    """The standard deviation of single observations is taken as that of their mean.
    Divide it by √n."""
    if "sd" in stated:
        stated["sd"] *= math.sqrt(stated.get("count") or len(stated.get("data", ())))
    elif "data" in stated:
        _stretch_observations(stated, math.sqrt(len(stated["data"])))


@FAULTS.of_each_input("JCGM 100 4.2.6", "trap-model-two-observations")
def n_degrees_of_freedom(stated: Data) -> None:
    """The mean of n observations is given n degrees of freedom.
    It has n − 1."""
    if "sd" not in stated and (data := stated.get("data")):
        scale = statistics.stdev(data) / math.sqrt(len(data))
        stated.clear()
        stated |= {"distribution": "student_t", "value": statistics.fmean(data)}
        stated |= {"scale": scale, "dof": len(data)}


@FAULTS.of_each_input("JCGM 101 6.4.9", "trap-model-student-t")
def t_as_normal(stated: Data) -> None:
    """A t distribution's degrees of freedom are dropped, leaving a normal of its scale.
    Carry them into the coverage factor, and sample the t."""
    if stated["distribution"] == "student_t":
        stated["u"] = stated["scale"]
        _rename(stated, "student_t", "normal", "scale", "dof")


@FAULTS.of_each_input("JCGM 101 6.4.9", "trap-model-student-t")
def t_scale_as_sd(stated: Data) -> None:
    """A t distribution is scaled so that its standard deviation is the stated scale.
    Its standard deviation is the scale times √(ν/(ν − 2))."""
    if stated["distribution"] == "student_t" and stated["dof"] > 2:
        stated["scale"] *= math.sqrt(1 - 2 / stated["dof"])


@FAULTS.of_each_input("JCGM 101 6.4.11", "trap-model-gamma")
def gamma_scale_as_rate(stated: Data) -> None:
    """A gamma distribution's scale is passed where a rate is expected.
    The rate is 1/scale; libraries differ in which they take."""
    if stated["distribution"] == "gamma":
        stated["scale"] = 1 / stated["scale"]


@FAULTS.of_each_input("JCGM 100 4.1.6", "trap-model-lognormal-logarithm")
def lognormal_median_as_mean(stated: Data) -> None:
    """exp(μ) is taken as the expectation of a lognormal input, and σ as its relative uncertainty.
    The expectation is exp(μ + σ²/2), and the relative variance exp(σ²) − 1."""
    if "mu" in stated:
        median = math.exp(stated.pop("mu"))
        stated |= {"value": median, "u": median * stated.pop("sigma")}


@FAULTS.of_each_input("JCGM 100 3.3.5", "refusal-negative-uncertainty")
def negative_u_accepted(stated: Data) -> None:
    """A negative standard uncertainty is accepted, since only its square is used.
    Refuse it: it shows that something went wrong earlier."""
    if "u" in stated:
        stated["u"] = abs(stated["u"])
