"""Type A statistics of a series, of groups, and of a linear regression.

Sums are exact for decimal data, so a large offset or an ill-conditioned design costs no digit. By
JCGM 100 eq. 3 to 5, the numbers 1 to 5 have the variance 10/4, and their mean u = √(2.5/5):

>>> series = statistics([1, 2, 3, 4, 5])
>>> series.mean, round(series.u, 4), series.dof
(3.0, 0.7071, 4)
"""

from refimpl.type_a.anova import Anova, Group, anova
from refimpl.type_a.regression import Regression, regression
from refimpl.type_a.series import SeriesStatistics, statistics

__all__ = ["Anova", "Group", "Regression", "SeriesStatistics", "anova", "regression", "statistics"]
