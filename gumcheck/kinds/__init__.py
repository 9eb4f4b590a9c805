"""The kinds of problem. Each gives refimpl's results their names, units, tables and figures."""

from gumcheck.kinds.accuracy_class import AccuracyClassProblem
from gumcheck.kinds.base import Problem
from gumcheck.kinds.calibration import CalibrationProblem
from gumcheck.kinds.impedance import ImpedanceProblem
from gumcheck.kinds.window import WindowProblem
from gumcheck.kinds.worst_case import WorstCaseProblem

KINDS: dict[str, type[Problem]] = {
    "window": WindowProblem,
    "worst-case": WorstCaseProblem,
    "accuracy-class": AccuracyClassProblem,
    "calibration": CalibrationProblem,
    "impedance": ImpedanceProblem,
}
