"""Mistakes in conformance probabilities, guard bands and risks."""

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results
from gumcheck.kinds.conformity import PROBLEM

FAULTS = Faults()
_SIDES = ("lower", "upper")
_FLAT = 8  # standard deviations, from which a distribution function shows no slope


def _one_sided(data: Data) -> dict[str, Values]:
    """Return the results with each limit by itself; none unless there are two."""
    if not data.keys() >= {*_SIDES} or "model" in data or "process" in data:
        return {}
    alone = {
        side: {k: v for k, v in data.items() if k != other}
        for side, other in zip(_SIDES, _SIDES[::-1], strict=True)
    }
    return {side: correct_results("conformity", table) for side, table in alone.items()}


@FAULTS.miscomputed("conformity", "JCGM 106 7.4", "jcgm106-7.4-oil")
def far_tail_left_out(data: Data) -> Values | None:
    """The conformance probability counts the nearer limit alone.
    Subtract the tails beyond both limits."""
    each = [results.get("p_conform") for results in _one_sided(data).values()]
    return {"p_conform": min(filter(None, each))} if any(each) else None


@FAULTS.miscomputed("conformity", "JCGM 106 7.7.5", "lab48-c-two-sided-u2")
def guard_band_for_one_tail(data: Data) -> Values:
    """A guard band for a specific risk is set for each limit by itself.
    Where u is large against the tolerance the far tail counts too: solve for both together."""
    each = _one_sided(data) if "risk" in data else {}
    names = ((side, f"{part}.{side}") for side in each for part in ("acceptance", "guard_band"))
    return {name: each[side][name] for side, name in names}


@FAULTS.miscomputed("conformity", "JCGM 106 8.3.2", "trap-conformity-guard-band-far-from-zero")
def guard_band_lost(data: Data) -> Values | None:
    """The search for a guard band starts too far from the limit, fails, and gives zero.
    Start it at a multiple of u from the limit, and report a search that fails as an error."""
    sides = [side for side in _SIDES if side in data]
    if not ("risk" in data and "u" in data and abs(data[sides[-1]]) / 20 > _FLAT * data["u"]):
        return None
    return {f"guard_band.{s}": 0.0 for s in sides} | {f"acceptance.{s}": data[s] for s in sides}


@FAULTS.misread("conformity", "JCGM 106 8.3.2.3", "ilac-g8-guard-band-1")
def guard_band_of_u(data: Data) -> None:
    """The guard band is a multiple of the standard uncertainty.
    It is a multiple of the expanded uncertainty U."""
    if "multiple" in data:
        data["multiple"] /= data.get("k", 2)


@FAULTS.misread("conformity", "JCGM 106 clause 7", "trap-conformity-expanded")
def expanded_taken_as_standard(data: Data) -> None:
    """The expanded uncertainty is used as the distribution's standard deviation.
    Divide it by its coverage factor."""
    if "U" in data:
        data.pop("coverage", None)
        data["k"] = 1


@FAULTS.misread("conformity", "JCGM 106 8.3.3, example 2", "jcgm106-8.3.3-nandrolone")
def conformance_by_normal(data: Data) -> None:
    """The degrees of freedom are left out of a probability or a guard band.
    Use Student's t."""
    if data.pop("dof", None) and data.get("distribution") == "student_t":
        del data["distribution"]


@FAULTS.misread("conformity", "JCGM 106 8.3.3, example 1", "jcgm106-8.3.3-speed")
def relative_u_at_the_limit(data: Data) -> None:
    """A relative uncertainty is taken at the tolerance limit.
    Take it at the reading, which for a guard band is the acceptance limit."""
    if "u_relative" in data and data.get("distribution") != "lognormal":
        data["u"] = data.pop("u_relative") * abs(data.get("upper") or data["lower"])


@FAULTS.miscomputed("conformity", "JCGM 106 9.5", "jcgm106-9.5.3-resistors")
def conditional_as_global(data: Data) -> Values | None:
    """The consumer's risk is given as a share of the accepted items.
    The global risk is a share of all the items."""
    if not PROBLEM.model_validate(data).has_process:
        return None
    return {"consumer_risk": correct_results("conformity", data).get("conditional_risk")}


@FAULTS.misread("conformity", "JCGM 106 9.5.4", "jcgm106-9.5.4-bearings")
def process_taken_as_normal(data: Data) -> None:
    """The process is taken as normal, with the right mean and standard deviation.
    The risks come from its tails: use its own distribution."""
    if (process := PROBLEM.model_validate(data).process) and process.distribution != "normal":
        own = process.build()
        mean, sd = float(own.estimate), own.standard_uncertainty
        data["process"] = {"distribution": "normal", "value": mean, "u": sd}


@FAULTS.miscomputed("conformity", "JCGM 106 7.3.3", "trap-conformity-small-risk")
def risk_by_subtraction(data: Data) -> Values | None:
    """A risk is computed as 1 less the conformance probability, and a small one loses its digits.
    Compute each tail for itself."""
    if "value" not in data:
        return None
    return {"p_nonconform": 1 - correct_results("conformity", data)["p_conform"]}


@FAULTS.miscomputed("conformity", "JCGM 106 8.1.1", "trap-conformity-on-the-limit")
def limit_in_binary(data: Data) -> Values | None:
    """A value on its acceptance limit is rejected, since the limit was rounded in binary.
    Round the limit to the digits of the data before comparing, and count the limit as inside."""
    if not data.keys() >= {"value", "u", "multiple"}:
        return None
    guard, value = data["multiple"] * data.get("k", 2) * data["u"], data["value"]
    lower, upper = data.get("lower", -float("inf")), data.get("upper", float("inf"))
    return {"accepted": lower + guard <= value <= upper - guard}


@FAULTS.miscomputed("conformity", "JCGM 106 7.6.2", "jcgm106-7.7.5-capability")
def capability_doubled(data: Data) -> Values | None:
    """The capability index is the whole tolerance over U.
    It is the whole tolerance over 4u, which is half of it over U."""
    if not data.keys() >= {"lower", "upper", "u"}:
        return None
    return {"capability": (data["upper"] - data["lower"]) / (2 * data["u"])}
