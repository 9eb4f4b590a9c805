"""What a result is for. Whoever needs to know reads its role, and never its name."""

from typing import Literal

Role = Literal[
    "estimate",
    "interval-end",  # of a coverage interval
    "shortest-end",  # of a shortest interval, of which a flat distribution has many
    "end-error",  # of first order, at one end of its interval (JCGM 101 section 8)
    "u",  # a standard uncertainty. A subject's first is its own; others are by other methods
    "u-component",  # a part of one
    "U",
    "k",
    "dof",
    "sensitivity",
    "contribution",
    "sd",  # a scatter that is not its subject's uncertainty
    "variance",  # or a sum of squares
    "covariance",
    "correlation",
    "limit",  # of error
    "bound",  # a limit of error that holds beyond first order
    "error",  # or a correction, a residual or a degree of equivalence
    "acceptance-limit",
    "guard-band",
    "probability",
    "decision",  # 1 or 0
    "test-statistic",  # such as χ² or F, or its critical value
    "score",
    "ratio",  # such as an index, a class or a propagation coefficient
    "volume",  # of a coverage region
    "matrix-element",  # of a fit's design
    "count",
    "invalid-trials",  # how many left the domain of a function
    "formula",  # of a check, over other results
    "refusal",  # of an invalid problem
]

# These say where a quantity lies, so their errors are judged against its uncertainty too.
LOCATIONS: frozenset[Role] = frozenset({"estimate", "interval-end", "shortest-end", "end-error"})
UNCERTAINTIES: frozenset[Role] = frozenset({"u", "u-component", "U", "sd"})
