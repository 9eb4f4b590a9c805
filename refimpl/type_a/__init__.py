"""Type A statistics of a series, of groups, and of a linear regression.

Sums are exact for decimal data, so a large offset or an ill-conditioned design costs no digit.
"""

from refimpl.type_a.anova import Anova, Group, anova
from refimpl.type_a.regression import Regression, regression
from refimpl.type_a.series import SeriesStatistics, statistics

__all__ = ["Anova", "Group", "Regression", "SeriesStatistics", "anova", "regression", "statistics"]
