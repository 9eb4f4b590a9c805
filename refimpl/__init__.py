"""The mathematics behind gumcheck: pure functions and frozen results.

Each subpackage is one method, with an analytic path and a simulation of the physical model that
shares no propagation formula with it. The public API is what a package lists in ``__all__``.
"""

from refimpl.errors import ProblemError

__all__ = ["ProblemError"]
