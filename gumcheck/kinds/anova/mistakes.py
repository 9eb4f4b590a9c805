"""Mistakes in the analysis of variance."""

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import Faults, Values, correct_results

FAULTS = Faults()


@FAULTS.miscomputed("anova", "JCGM 100 H.3.6", "trap-anova-unbalanced")
def pooled_without_weights(data: Data) -> Values | None:
    """The variances within groups are averaged without regard to the groups' sizes.
    Weight each by its degrees of freedom."""
    if "groups" not in data:
        return None
    correct = correct_results("anova", data)
    within = np.mean([np.var(group, ddof=1) for group in data["groups"]])
    return {"sd_within": within**0.5, "F": correct["F"] * correct["sd_within"] ** 2 / within}


@FAULTS.miscomputed("anova", "JCGM 100 H.5.2.6", "gum-h5-anova")
def group_effect_ignored(data: Data) -> Values:
    """All readings are pooled as if independent, although they come in groups.
    With an effect between groups, u is the standard deviation of the mean of their means."""
    return {"u": correct_results("anova", data)["u_pooled"]}
