"""The kinds of problem. Each gives refimpl's results their names, units, tables and figures."""

from gumcheck.kinds.accuracy_class import AccuracyClassProblem
from gumcheck.kinds.anova import AnovaProblem
from gumcheck.kinds.base import Problem
from gumcheck.kinds.calibration import CalibrationProblem
from gumcheck.kinds.impedance import ImpedanceProblem
from gumcheck.kinds.model import ModelProblem
from gumcheck.kinds.regression import RegressionProblem
from gumcheck.kinds.series import SeriesProblem
from gumcheck.kinds.window import WindowProblem
from gumcheck.kinds.worst_case import WorstCaseProblem

KINDS: dict[str, type[Problem]] = {
    "model": ModelProblem,
    "series": SeriesProblem,
    "anova": AnovaProblem,
    "regression": RegressionProblem,
    "window": WindowProblem,
    "worst-case": WorstCaseProblem,
    "accuracy-class": AccuracyClassProblem,
    "calibration": CalibrationProblem,
    "impedance": ImpedanceProblem,
}
